// Source text for writing a plain row: an object whose every property is a field, spelt as in the
// header. Any other row is for the slower way, which knows how to word an error.

import { literal } from './codegen';
import type { FieldWriter } from './field-writers';
import type { Field } from './schema';

/** A field such as `constructor` would be found on every object. */
export function canBePlain(fields: readonly Field[]): boolean {
  return !fields.some(({ key }) => key in Object.prototype || key.startsWith('$'));
}

/** The names that the text of {@link writeCall} needs, beside a field writer's parameters. */
export function writeBindings(
  fields: readonly Field[],
  writers: readonly FieldWriter[],
): Record<string, FieldWriter> {
  return Object.fromEntries(fields.map(({ index }) => [`write${index}`, writers[index]!]));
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
  fields: readonly Field[],
  write: (field: Field) => string,
  giveUp: string,
  after: (field: Field) => string = () => '',
): string {
  const steps = fields.map(
    (field) => `
      value = row[${literal(field.key)}];
      if (value !== undefined) {
        given++;
        if (value !== null) { ${write(field)} }
      }
      ${after(field)}`,
  );
  return `
    if (typeof row !== 'object' || row === null) ${giveUp}
    let value, given = 0;
    ${steps.join('')}
    if (given === 0) ${giveUp}
    for (const key in row) given--;
    if (given !== 0) ${giveUp}`;
}
