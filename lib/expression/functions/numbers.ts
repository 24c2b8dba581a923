import type { OpName } from '../../../types/opcodes';
import type { Site } from '../site';
import { literalTerm, numberTerm, op, opWith, type Term, term } from '../term';
import { define, type Definition, type Definitions, mostOf } from './definition';

export const WIDEST_NUMBER = 255;

/** The operand of `str`. In FoxPro and dBASE, decimals give way before the number overflows. */
export const STR_MODES = { plain: 0, decimalsGiveWay: 1, binary: 2 } as const;

function mathematical(name: OpName, decimals?: number): Definition {
  return define('N', (_, value) =>
    numberTerm(op(name, value.node), [value], decimals ?? value.decimals),
  );
}

/** Without a width, Clipper prints a number in its own width and decimals, and the others in ten places. */
function str({ scope }: Site, ...args: Term[]): Term {
  const value = args[0]!;
  const clipper = scope.flavour === 'clipper';
  const own = clipper && args.length === 1;
  const [
    ,
    width = literalTerm(own ? value.length : 10),
    decimals = literalTerm(own ? value.decimals : 0),
  ] = args;
  return term(
    'C',
    opWith(
      'str',
      [clipper ? STR_MODES.plain : STR_MODES.decimalsGiveWay],
      value.node,
      width.node,
      decimals.node,
    ),
    args,
    mostOf(width, WIDEST_NUMBER),
  );
}

export const NUMBER_FUNCTIONS: Definitions = {
  STR: define('N?NN', str),
  STRZERO: define('N?NN', (site, ...args) => {
    const text = str(site, ...args);
    return { ...text, node: op('zeroFill', text.node) };
  }),
  VAL: define('C', (_, text) =>
    term('N', op('val', text.node), [text], Math.max(Math.min(text.length, 20), 1)),
  ),
  ABS: mathematical('abs'),
  INT: mathematical('truncate', 0),
  FLOOR: mathematical('floor', 0),
  CEILING: mathematical('ceiling', 0),
  SQRT: mathematical('squareRoot', 2),
  EXP: mathematical('exp', 2),
  LOG: mathematical('log', 2),
  MOD: define('NN', (_, value, divisor) =>
    numberTerm(op('modulo', value.node, divisor.node), [value, divisor], 2),
  ),
  ROUND: define('N?N', (_, value, places = literalTerm(0)) =>
    numberTerm(op('round', value.node, places.node), [value, places], mostOf(places, 15)),
  ),
  MTON: define('N', (_, value) => numberTerm(value.node, [value], value.decimals)),
  BINTOC: define('N?N', (site, value, size = literalTerm(4)) => {
    const bytes = size.literal ?? 0;
    if (![1, 2, 4, 8].includes(bytes))
      site.fail('type', 'The size given to BINTOC must be 1, 2, 4 or 8.');
    return term('C', opWith('sortableBytes', [bytes], value.node), [value], bytes);
  }),
};
