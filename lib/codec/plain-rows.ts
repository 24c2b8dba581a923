// Source text for writing a plain row: an object whose every property is a field, spelt as expected,
// or `$recno` or `$deleted`. Any other row is for the slower way, which knows how to word an error.

import { literal } from './codegen';
import type { FieldWriter } from './field-writers';
import { DELETED_MARK } from './row-reader';
import type { Field } from './schema';

/** The rows that are expected. */
export interface RowShape {
  readonly fields: readonly Field[];
  /** The property for each of the fields. */
  readonly keys: readonly string[];
  /** Undefined for any, if the keys are the header's. Only those may name a prototype's getters. */
  readonly prototype: object | null | undefined;
}

/** A property such as `constructor` would be found on every object. */
export function canBePlain({ fields, keys, prototype }: RowShape): boolean {
  const inherited = prototype ?? Object.prototype;
  return ![...keys, ...fields.map(({ key }) => key)].some(
    (key) => key in inherited || key.startsWith('$'),
  );
}

/** Tells whether a row has no properties but these, and is no collection. */
function onlyKeys(keys: readonly string[]): (row: object) => boolean {
  const known = new Set(keys);
  // Most rows have the properties of the row before, and in the same order.
  const last = [...keys];
  return (row) => {
    let place = 0;
    for (const key in row) {
      if (key !== last[place] && !known.has(key)) return false;
      last[place++] = key;
    }
    return !(Symbol.iterator in row);
  };
}

/** The names that the text of {@link plainRowSource} needs, beside a field writer's parameters. */
export function writeBindings(
  { fields, keys, prototype }: RowShape,
  writers: readonly FieldWriter[],
): Record<string, unknown> {
  return {
    prototype,
    hasNoOthers: onlyKeys([...keys, '$recno', '$deleted']),
    ...Object.fromEntries(fields.map(({ index }) => [`write${index}`, writers[index]!])),
  };
}

/** A statement that gives `value` to the field's own writer. */
export function writeCall({ index }: Field): string {
  return `write${index}(value, bytes, at, memos);`;
}

/**
 * Statements that write `row`. Unless it is plain they run `giveUp`, with the record half written.
 *
 * @param write - Gives statements that write `value`, which is neither null nor undefined.
 * @param after - Gives statements that follow those for a field, whatever its value.
 */
export function plainRowSource(
  { fields, keys, prototype }: RowShape,
  write: (field: Field) => string,
  giveUp: string,
  after: (field: Field) => string = () => '',
): string {
  const steps = fields.map(
    (field, i) => `
      value = row[${literal(keys[i]!)}];
      if (value !== undefined) {
        given++;
        if (value !== null) { ${write(field)} }
      }
      ${after(field)}`,
  );
  return `
    if (typeof row !== 'object' || row === null) ${giveUp}
    ${prototype === undefined ? '' : `if (Object.getPrototypeOf(row) !== prototype) ${giveUp}`}
    let value, given = 0;
    ${steps.join('')}
    if (given === 0) ${giveUp}
    for (const key in row) given--;
    if (given > 0 || (${prototype === undefined ? 'given < 0 &&' : ''} !hasNoOthers(row))) ${giveUp}
    if ('$deleted' in row && row.$deleted === true) bytes[at] = ${DELETED_MARK};`;
}
