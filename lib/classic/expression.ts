// Expressions under the classic rules, run on the tables' record buffers.

import type { HeldRecord } from '../../types/expressions';
import type { Program } from '../../types/shapes';
import { checkExpression } from '../expression/checker';
import { compile } from '../expression/compiler';
import type { Scope } from '../expression/scope';
import type { Term } from '../expression/term';
import { native } from '../native';
import { sourcesOf } from '../planner/graph';
import type { Code4 } from './code';
import type { Data4 } from './data';
import { LocalHandle } from './handle';
import { epochOf } from './settings';
import type { EXPR4 } from './types';

const FLAVOURS = { fox: 'foxpro', dbase: 'dbase', clipper: 'clipper' } as const;

/** What is laid over a table's own scope. */
export function classicRules({
  settings,
  flavour,
  calculations,
}: Code4): Pick<Scope, 'classic' | 'epoch' | 'flavour'> {
  const named = [...calculations].filter(([, { data }]) => !data.closed);
  return {
    flavour: FLAVOURS[flavour],
    epoch: epochOf(settings.epoch),
    classic: {
      dateFormat: settings.dateFormat,
      memoLength: settings.memSizeMemoExpr,
      calculations: new Map(
        named.map(([name, { data, source }]) => [name, { alias: data.alias, source }]),
      ),
    },
  };
}

export function heldRecord({ core, buffer, recno }: Data4): HeldRecord {
  const memos = Array.from(buffer.newMemos, ([{ offset }, bytes]) => ({ offset, bytes }));
  return { table: core.handle, record: buffer.bytes, recno: Math.max(recno, 0), memos };
}

/** An expression on one table. It can read any other open table by its alias. */
export class Expr4 extends LocalHandle implements EXPR4 {
  readonly kind = 'EXPR4';
  readonly code: Code4;
  readonly term: Term;
  readonly #program: Program;
  /** The evaluator's sources. Its own table stands in for one that it does not read. */
  readonly #tables: Data4[];

  constructor(
    readonly data: Data4,
    readonly source: string,
  ) {
    super();
    this.code = data.code;
    const others = [...this.code.tables].filter((other) => other !== data);
    const describe = ({ alias, core }: Data4): Scope['tables'][0] => ({
      alias,
      schema: core.schema,
    });
    this.term = checkExpression(data.text.toEngine(source), {
      ...data.core.scope,
      ...classicRules(this.code),
      tables: [describe(data), ...others.map(describe)],
    });
    this.#program = compile(this.term.node);
    const used = sourcesOf(this.term.node).add(0);
    this.#tables = [data, ...others]
      .slice(0, Math.max(...used) + 1)
      .map((table, i) => (used.has(i) ? table : data));
    for (const table of this.#tables) table.dependants.add(this);
  }

  /** Text comes as bytes, NULL as null, and anything else as the evaluator's number. */
  evaluate(): number | Buffer | null {
    return native.expressionRun(this.#program, this.#tables.map(heldRecord));
  }

  close(): void {
    this.closed = true;
    for (const table of this.#tables) table.dependants.delete(this);
  }
}
