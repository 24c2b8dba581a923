// The file of `--schema`: a list of fields, or what `info --json` prints.

import fs from 'node:fs';

import { arrayOf, checkArgument, NAME, OBJECT, oneOf } from '../../base/arguments';
import { located, withFile, XbaseError } from '../../base/errors';
import { type Dialect, DIALECT_NAMES } from '../../files/dialect';
import { checkFieldDefinition, type FieldDefinition } from '../../table/field-definition';
import type { TagDefinition } from '../../tags/tag-changes';

export interface DeclaredSchema {
  readonly fields: readonly FieldDefinition[];
  readonly tags?: readonly TagDefinition[];
  readonly dialect?: Dialect;
  readonly encoding?: string;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new XbaseError('INVALID_ARGUMENT', `a schema is JSON. ${(error as Error).message}.`);
  }
}

export function readSchemaFile(file: string): DeclaredSchema {
  const bytes = withFile(file, 'read the schema', () => fs.readFileSync(file));
  try {
    // Windows PowerShell saves what is redirected as UTF-16.
    const json = parse(bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8'));
    const schema = (Array.isArray(json) ? { fields: json } : json) as DeclaredSchema;
    checkArgument('The schema', schema, OBJECT);
    const { fields, tags = [], dialect, encoding } = schema;
    checkArgument('Its "fields"', fields, arrayOf(OBJECT));
    checkArgument('Its "tags"', tags, arrayOf(OBJECT));
    if (dialect !== undefined) checkArgument('Its "dialect"', dialect, oneOf(...DIALECT_NAMES));
    if (encoding !== undefined) checkArgument('Its "encoding"', encoding, NAME);
    return { fields: fields.map(checkFieldDefinition), tags, dialect, encoding };
  } catch (error) {
    throw located(error, file);
  }
}
