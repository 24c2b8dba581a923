// Checks expressions over tables that may differ in code page. A part that reads one code page is
// worked out in it. Where two meet, the text is turned into UTF-8.

import { type Encoding, getEncoding } from '../codec/encoding';
import { foldName } from '../codec/schema';
import { checkSyntax } from '../expression/checker';
import { binary } from '../expression/operators';
import type { Syntax } from '../expression/parser';
import type { Scope } from '../expression/scope';
import { Site } from '../expression/site';
import { numberNode, op, opWith, type Term, term, textNode } from '../expression/term';
import { recode } from './recode';
import { sizeOf } from './text-shape';

const MOST_BYTES_PER_BYTE = 3;

function toUtf8(text: Term, from: Encoding): Term {
  const utf8 = getEncoding('utf-8');
  if (text.type !== 'C' || from === utf8 || text.field?.binary === true) return text;
  let node = recode(text.node, from, utf8);
  if (sizeOf(text.node).fixed) {
    // Letters that grow take the place of padding, as they would in a field of this width.
    const width = numberNode(text.length);
    const trimmed = op('trimRight', node);
    const padded = opWith('pad', [0], trimmed, width, textNode(' '));
    node = op('choose', op('less', op('length', trimmed), width), padded, trimmed);
  }
  return term('C', node, [text], text.length * MOST_BYTES_PER_BYTE);
}

export class SetChecker {
  readonly #base: Scope;
  readonly #scopes: readonly Scope[];
  readonly #source: string;
  readonly #mixed: Scope;
  readonly #found = new Map<Syntax, Scope | undefined>();

  /**
   * @param base - The scope of a part that reads no table.
   * @param own - Each table's own scope.
   */
  constructor(base: Scope, own: readonly Scope[], source: string) {
    this.#base = base;
    this.#source = source;
    this.#scopes = own.map(({ encoding, asciiCase }) => ({ ...base, encoding, asciiCase }));
    this.#mixed = {
      ...base,
      encoding: getEncoding('utf-8'),
      asciiCase: false,
      intercept: (syntax) => this.#checkWithinMixed(syntax),
    };
  }

  /** The scope to check `syntax` in. */
  scopeOf(syntax: Syntax): Scope {
    return this.#find(syntax) ?? this.#base;
  }

  #find(syntax: Syntax): Scope | undefined {
    // A chain of operators leans left without limit, so it is climbed in a loop.
    const chain = [syntax];
    for (let next = syntax; next.kind === 'binary' && !this.#found.has(next);)
      chain.push((next = next.left));
    for (const part of chain.reverse()) {
      if (!this.#found.has(part)) this.#found.set(part, this.#findOwn(part));
    }
    return this.#found.get(syntax);
  }

  #findOwn(syntax: Syntax): Scope | undefined {
    const common = (parts: readonly Syntax[]): Scope | undefined => {
      const [first, ...rest] = parts.flatMap((part) => this.#find(part) ?? []);
      const differs = (scope: Scope): boolean =>
        scope === this.#mixed || scope.encoding !== first?.encoding;
      return rest.some(differs) ? this.#mixed : first;
    };
    switch (syntax.kind) {
      case 'field': {
        const { tables, home = 0 } = this.#base;
        const alias = foldName(syntax.alias ?? '');
        const source = tables.findIndex((table) => table.alias === alias);
        return this.#scopes[source < 0 ? home : source];
      }
      case 'call':
        return common(syntax.args);
      case 'unary':
        return common([syntax.operand]);
      case 'binary':
        return common([syntax.left, syntax.right]);
      default:
        return undefined;
    }
  }

  #checkWithinMixed(syntax: Syntax): Term | undefined {
    const scope = this.#find(syntax);
    if (scope === undefined) return undefined;
    if (scope !== this.#mixed)
      return toUtf8(checkSyntax(syntax, this.#source, scope), scope.encoding);
    const check = (part: Syntax): Term => checkSyntax(part, this.#source, scope);
    const chain = [];
    let leftmost = syntax;
    for (; leftmost.kind === 'binary' && this.#find(leftmost) === scope; leftmost = leftmost.left)
      chain.push(leftmost);
    if (chain.length === 0) return undefined;
    return chain.reduceRight(
      (left, { operator, index, right }) =>
        binary(new Site(scope, operator, this.#source, index), operator, [left, check(right)]),
      check(leftmost),
    );
  }
}
