// Opening and closing tables, and facts about them.

import { show } from '../../base/wording';
import { native } from '../../native';
import { refresh } from '../../table/locks';
import { optionalText, text, whole } from '../arguments';
import { applyCaching } from '../caching';
import { Code4 } from '../code';
import { OPT4ALL, OPT4EXCLUSIVE, r4success } from '../constants';
import { Data4 } from '../data';
import { toFieldInfo } from '../definitions';
import { entry } from '../entry';
import { e4fieldName } from '../error-codes';
import type { Field4 } from '../field';
import { createData, openClone, openData, opening, removeData } from '../opening';
import { refuse } from '../refusal';
import type { DATA4, FIELD4, FIELD4INFO, TAG4INFO } from '../types';

function create(
  code: Code4,
  name: string | null,
  fields: readonly FIELD4INFO[] | null,
  tags?: readonly TAG4INFO[] | null,
): DATA4 {
  return createData(code, optionalText("The table's name", name).trim(), fields ?? [], tags ?? []);
}

/** Creates a table and opens it. `tags` form its production index. Without a name it is temporary. */
export const d4create = entry('d4create', Code4, null, create);

/** The same as `d4create`. */
export const d4createCB = entry('d4createCB', Code4, null, create);

/** `d4create` without tags. */
export const d4createData = entry(
  'd4createData',
  Code4,
  null,
  (code, name: string | null, fields: readonly FIELD4INFO[] | null) => create(code, name, fields),
);

/** Opens a table. It has no current record until it is moved. */
export const d4open = entry('d4open', Code4, null, (code, name: string): DATA4 =>
  opening(code, () => openData(code, text("The table's name", name).trim())),
);

/** A second handle to the table, with a place and a record buffer of its own. */
export const d4openClone = entry('d4openClone', Data4, null, (data): DATA4 => openClone(data));

/** Writes a changed buffer, unlocks and closes. It closes even if the buffer is refused. */
export const d4close = entry(
  'd4close',
  Data4,
  -1,
  (data) => {
    data.close();
    return r4success;
  },
  'run',
);

/** Closes the table, and deletes it with its memo file and open indexes. */
export const d4remove = entry('d4remove', Data4, -1, (data) => {
  removeData(data);
  return r4success;
});

export const d4alias = entry('d4alias', Data4, '', (data) => data.alias);

export const d4aliasSet = entry('d4aliasSet', Data4, undefined, (data, alias: string) => {
  data.alias = text('The alias', alias).trim();
});

export const d4fileName = entry('d4fileName', Data4, '', ({ core }) => core.path);

/** Counts marked records too, and sees other users' appends. */
export const d4recCount = entry('d4recCount', Data4, -1, ({ core }) =>
  native.recordCount(core.handle),
);

/** Includes the byte of the deletion mark. */
export const d4recWidth = entry('d4recWidth', Data4, -1, ({ core }) => core.schema.recordLength);

export const d4numFields = entry('d4numFields', Data4, -1, ({ fields }) => fields.length);

/** The fields, in the form that `d4create` takes. */
export const d4fieldInfo = entry('d4fieldInfo', Data4, null, (data) =>
  data.fields.map(({ field }) => toFieldInfo(field, data.text)),
);

function findField(data: Data4, name: string): Field4 | undefined {
  const { core, code, fields } = data;
  const wanted = core.schema.find(data.text.toEngine(text("The field's name", name).trim()));
  if (wanted === undefined && code.settings.errFieldName === 1)
    refuse(e4fieldName, `${core.path}: there is no field ${show(name)}.`);
  return fields.find(({ field }) => field === wanted);
}

export const d4field = entry(
  'd4field',
  Data4,
  null,
  (data, name: string): FIELD4 | null => findField(data, name) ?? null,
);

/** The field at a position, counted from 1. */
export const d4fieldJ = entry(
  'd4fieldJ',
  Data4,
  null,
  ({ fields }, position: number): FIELD4 =>
    fields[whole("The field's position", position, 1, fields.length) - 1]!,
);

/** A field's position, counted from 1. */
export const d4fieldNumber = entry(
  'd4fieldNumber',
  Data4,
  -1,
  (data, name: string) => findField(data, name)?.number ?? e4fieldName,
);

/** The whole record buffer: the deletion mark, then the fields. */
export const d4record = entry('d4record', Data4, '', (data) => data.text.decode(data.buffer.bytes));

function optimize(data: Data4, what: 'read' | 'write', mode: number): number {
  const checked = whole('The mode', mode, OPT4EXCLUSIVE, OPT4ALL);
  for (const twin of data.twins) twin.optimize[what] = checked;
  applyCaching(data);
  return r4success;
}

/** Sets when this table's reads are cached. */
export const d4optimize = entry('d4optimize', Data4, -1, (data, mode: number) =>
  optimize(data, 'read', mode),
);

/** Sets when this table's writes are cached. */
export const d4optimizeWrite = entry('d4optimizeWrite', Data4, -1, (data, mode: number) =>
  optimize(data, 'write', mode),
);

/** Forgets cached pages, so that other users' changes show. */
export const d4refresh = entry('d4refresh', Data4, -1, ({ view }) => {
  refresh(view);
  return r4success;
});
