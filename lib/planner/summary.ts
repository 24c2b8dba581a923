import type { NativeTotal } from '../../types/queries';
import type { FieldReader } from '../codec/field-readers';
import { compileRowReader, type Row } from '../codec/row-reader';
import { native } from '../native';
import type { Expression } from './expressions';
import type { Request } from './request';
import { Run } from './run';
import { COUNT_SIZE, planGroup, planTotal, readCount, type TotalKind } from './totals';

export interface Group {
  readonly key: string;
  readonly expression: Expression;
}

export interface Total {
  readonly key: string;
  readonly kind: TotalKind;
  /** Undefined for the number of rows. */
  readonly expression: Expression | undefined;
}

export interface Summary {
  readonly groups: readonly Group[];
  readonly totals: readonly Total[];
}

/** `request` without an order that cannot change which rows it has. */
export function unordered(request: Request): Request {
  const cut = request.limit !== undefined || (request.offset ?? 0) > 0;
  return cut ? request : { ...request, order: [] };
}

/** A row for each group, in the order of the groups. */
export function summarize(request: Request, { groups, totals }: Summary): Row[] {
  const { set } = request;
  const columns: [string, FieldReader][] = [];
  let size = 0;
  const addColumn = (key: string, read: FieldReader, offset: number): void => {
    columns.push([key, (bytes, at) => read(bytes, at + offset, 0)]);
  };
  const by = groups.flatMap(({ key, expression }) => {
    const slot = set.checked(() => planGroup(set, expression));
    addColumn(key, slot.read, size);
    size += slot.size;
    return slot.keys;
  });
  const countAt = size;
  size += COUNT_SIZE;
  const gathered = totals.flatMap(({ key, kind, expression }): NativeTotal[] => {
    if (expression === undefined) {
      addColumn(key, readCount, countAt);
      return [];
    }
    const [total, slot] = set.checked(() => planTotal(set, kind, expression));
    addColumn(key, slot.read, size);
    size += slot.size;
    return [total];
  });
  const bytes = Run.once(unordered(request), (run) =>
    native.querySummarize(run.handle, by, gathered),
  );
  const read = compileRowReader(columns);
  return Array.from({ length: bytes.length / size }, (_, group) => read(bytes, group * size, 0));
}
