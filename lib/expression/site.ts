import { isDecimal } from '../codec/decimal';
import { MS_PER_DAY } from '../date/calendar';
import { parseInstant } from '../date/iso';
import { ExpressionError, type FaultKind } from './fault';
import type { Scope } from './scope';
import {
  literalTerm,
  nullTerm,
  numberNode,
  op,
  type Term,
  term,
  type Type,
  TYPE_NAMES,
} from './term';

/** The operator or function being checked: where it stands, and how to get operands of the right type. */
export class Site {
  constructor(
    readonly scope: Scope,
    readonly name: string,
    private readonly source: string,
    private readonly index: number,
  ) {}

  /** The source that an expression reads unless it names another. */
  get home(): number {
    return this.scope.home ?? 0;
  }

  fail(kind: FaultKind, reason: string): never {
    throw new ExpressionError(kind, reason, this.source, this.index);
  }

  mismatch(terms: readonly Term[]): never {
    const types = terms.map(({ type }) => TYPE_NAMES[type]).join(' and ');
    this.fail('type', `${this.name} cannot take ${types}. Convert with STR, VAL, DTOS or STOD.`);
  }

  /** Brings `terms` to one type, which must be among the letters of `allowed`. */
  unify(terms: readonly Term[], allowed = 'CNDTL'): readonly Term[] {
    const [left, right] = terms;
    if (terms.length === 2 && left!.type === right!.type && allowed.includes(left!.type))
      return terms;
    const firm = terms.filter(({ type, parameter }) => type !== 'X' && parameter === undefined);
    const first = (firm[0] ?? terms.find(({ type }) => type !== 'X'))?.type ?? (allowed[0] as Type);
    const timed = terms.some(
      ({ type, parameter }) => type === 'T' || (parseInstant(parameter) ?? 0) % MS_PER_DAY !== 0,
    );
    const type = first === 'D' && timed ? 'T' : first;
    if (!allowed.includes(type)) this.mismatch(terms);
    return terms.map((given) => convert(given, type) ?? this.mismatch(terms));
  }
}

export function instantTerm(instant: number, type: 'D' | 'T'): Term {
  return term(type, numberNode(type === 'D' ? Math.floor(instant / MS_PER_DAY) : instant));
}

/**
 * `given` as a term of `type`, or undefined. Only NULL, a date where a date-time is due, and a `?`
 * string that spells a date or a number change their type.
 */
export function convert(given: Term, type: Type): Term | undefined {
  if (given.type === type) return given;
  if (given.type === 'X') return nullTerm(type);
  if (given.type === 'D' && type === 'T')
    return term('T', op('multiply', given.node, numberNode(MS_PER_DAY)), [given]);
  if (given.parameter === undefined) return undefined;
  if (type === 'N')
    return isDecimal(given.parameter) ? literalTerm(Number(given.parameter)) : undefined;
  const instant = parseInstant(given.parameter);
  if (instant === undefined) return undefined;
  return type === 'T' || (type === 'D' && instant % MS_PER_DAY === 0)
    ? instantTerm(instant, type)
    : undefined;
}
