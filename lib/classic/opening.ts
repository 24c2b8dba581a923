// Opening, creating and removing tables.

import { randomBytes } from 'node:crypto';
import os from 'node:os';
import path from 'node:path';

import { getEncoding } from '../codec/encoding';
import { Schema } from '../codec/schema';
import type { Scope } from '../expression/scope';
import type { Dialect } from '../files/dialect';
import { extensionOf, stemOf } from '../files/folder';
import { DEFAULT_ENCODING } from '../files/table-encoding';
import { createTable } from '../table/create';
import {
  checkFieldDefinition,
  type FieldDefinition,
  layOutHeader,
} from '../table/field-definition';
import type { OpenOptions } from '../table/options';
import { applyCaching } from './caching';
import type { Code4 } from './code';
import { LOG4TRANS, r4noCreate, r4noOpen } from './constants';
import { Data4 } from './data';
import { candidatesOf, toFieldDefinitions, toNewTags } from './definitions';
import * as codes from './error-codes';
import { classicRules } from './expression';
import { adoptNewTags, adoptOpenedTags } from './index-changes';
import { ensureLog } from './log';
import { Refusal, refuse, toRefusal, type Translation, translating } from './refusal';
import { TextCodec } from './text-codec';
import type { FIELD4INFO, TAG4INFO } from './types';

const ACCESS = ['shared', 'exclusive', 'deny-write'] as const;
const LOGGING = ['transactions', 'on', 'always'] as const;
const VISUAL_FOXPRO = 30;

/** What a failure to build tags means. */
export const TAG_FAILURES: Translation = {
  LIMIT: codes.e4index,
  UNSUPPORTED: codes.e4index,
  INVALID_ARGUMENT: codes.e4tagInfo,
};

/** Runs `work`. With the setting `errOpen` off, a file that cannot be opened is no error. */
export function opening<T>(code: Code4, work: () => T, special?: Translation): T {
  try {
    return work();
  } catch (error) {
    const refusal = toRefusal(error, { LOCKED: codes.e4access, IO: codes.e4open, ...special });
    const quiet: number[] = [codes.e4fileFind, codes.e4open, codes.e4access, codes.e4permiss];
    throw code.settings.errOpen === 0 && quiet.includes(refusal.code)
      ? new Refusal(r4noOpen)
      : refusal;
  }
}

/** Runs `work`. With the setting `errCreate` off, a file that cannot be created is no error. */
export function creating<T>(code: Code4, work: () => T, special?: Translation): T {
  const refused = code.settings.errCreate === 0 ? r4noCreate : codes.e4create;
  return translating(
    {
      FILE_EXISTS: refused,
      FILE_NOT_FOUND: refused,
      ACCESS_DENIED: refused,
      LOCKED: refused,
      IO: refused,
      ...special,
    },
    work,
  );
}

function optionsOf(code: Code4): OpenOptions {
  const { settings, host } = code;
  if (settings.log !== LOG4TRANS) ensureLog(code);
  return {
    readOnly: host.readOnly === true || settings.readOnly === 1,
    access: host.readOnly === true ? 'shared' : ACCESS[settings.accessMode],
    autoOpen: settings.autoOpen === 1,
    allowStaleIndexes: true,
    ...(host.served !== true && { logging: LOGGING[settings.log] }),
  };
}

/** Gives a table that was just opened the settings. If `finish` throws, it is closed again. */
function prepare(data: Data4, finish: () => void): Data4 {
  try {
    data.core.sharing.configure({ lockTimeout: data.code.locks.timeout() });
    if (data.twins.length === 1) applyCaching(data);
    finish();
    return data;
  } catch (error) {
    data.close();
    throw error;
  }
}

function requireOwnIndexes({ code, core }: Data4): void {
  const { folder } = core.facts;
  const [fault] = core.tags.faults;
  if (fault !== undefined)
    refuse(
      folder.find(fault.path) === undefined ? codes.e4fileFind : codes.e4index,
      `${core.path}: ${fault.message}.`,
    );
  if (
    code.flavour === 'clipper' &&
    core.tags.all.length === 0 &&
    folder.findCompanion(core.path, 'cgp') === undefined
  )
    refuse(
      codes.e4open,
      `${core.path}: it has no group file. Set code4autoOpen to 0 to open it without one.`,
    );
}

export function openClone(original: Data4): Data4 {
  const { code, core, view } = original;
  const data = new Data4(code, code.database.open(core.path, view.options));
  return Object.assign(data, { alias: original.alias, afterClose: original.afterClose });
}

export function openData(code: Code4, name: string): Data4 {
  const { folder } = code.engine;
  const file = code.resolve(name);
  const found = folder.findTable(file);
  const same = found === undefined ? undefined : folder.admit(found);
  const first = [...code.tables].find(({ core }) => folder.admit(core.path) === same);
  if (first !== undefined && code.settings.singleOpen === 1)
    refuse(codes.e4instance, `${first.core.path}: use d4openClone, or set code4singleOpen to 0.`);
  if (first !== undefined)
    return Object.assign(openClone(first), { alias: stemOf(first.core.path) });
  const data = new Data4(code, code.database.open(file, optionsOf(code)));
  return prepare(data, () => {
    if (code.settings.autoOpen === 1) requireOwnIndexes(data);
    adoptOpenedTags(data.indexes.tags);
  });
}

function dialectOf({ flavour, settings }: Code4): Dialect {
  if (flavour === 'fox') return settings.compatibility === VISUAL_FOXPRO ? 'vfp' : 'foxpro';
  return flavour === 'dbase' ? 'dbase4' : 'clipper';
}

/** The scope that a table with these fields will have. */
function futureScope(code: Code4, file: string, fields: readonly FieldDefinition[]): Scope {
  const encoding = getEncoding(DEFAULT_ENCODING);
  const header = translating({ INVALID_ARGUMENT: codes.e4data, LIMIT: codes.e4recordLen }, () =>
    layOutHeader(fields.map(checkFieldDefinition), dialectOf(code), encoding, true),
  );
  let recordLength = 1;
  const placed = header.fields.map((field) => {
    recordLength += field.length;
    return { ...field, name: Buffer.from(field.name), offset: recordLength - field.length };
  });
  const schema = new Schema({ version: header.version, recordLength, fields: placed }, encoding);
  return {
    ...classicRules(code),
    tables: [{ alias: stemOf(file), schema }],
    encoding,
    asciiCase: false,
  };
}

/** Every file of the table that is open now, and its group and code page files. */
function filesOf({ core, indexes }: Data4): string[] {
  const { folder, memo } = core.facts;
  const groups = indexes.all
    .map((index) => index.path)
    .filter((file) => extensionOf(file) === 'cgp');
  const beside = [
    folder.findCompanion(core.path, 'cpg'),
    ...groups.map((file) => folder.find(file)),
  ];
  return [core.path, memo?.path, ...core.tags.files.map((file) => file.path), ...beside].filter(
    (file) => file !== undefined,
  );
}

function removeFiles(code: Code4, files: readonly string[]): void {
  const { e4remove } = codes;
  translating({ LOCKED: e4remove, IO: e4remove, ACCESS_DENIED: e4remove }, () => {
    // This fails while another user has the table open.
    code.database.open(files[0]!, { access: 'exclusive', autoOpen: false, lockTimeout: 0 }).close();
    for (const file of files) code.engine.folder.remove(file);
  });
}

/** What to do once the table's last handle has closed, for its files to go. */
function remover(data: Data4): () => void {
  const files = filesOf(data);
  return () => {
    removeFiles(data.code, files);
  };
}

/** @param name - `''` for a temporary table with a name of its own. */
export function createData(
  code: Code4,
  name: string,
  fieldInfos: readonly FIELD4INFO[],
  tagInfos: readonly TAG4INFO[],
): Data4 {
  const { settings, host, flavour } = code;
  if (host.readOnly === true) refuse(codes.e4write, 'tables can only be read.');
  const file =
    name === ''
      ? path.join(host.dir ?? os.tmpdir(), `T${randomBytes(6).toString('hex')}`)
      : code.resolve(name);
  const dialect = dialectOf(code);
  const codec = new TextCodec(settings, getEncoding(DEFAULT_ENCODING));
  const fields = toFieldDefinitions(fieldInfos, dialect, codec);
  const tags = toNewTags(tagInfos, futureScope(code, file, fields), codec);
  const wanted = {
    fields,
    tags: tags.map(({ definition }) => definition),
    overwrite: settings.safety === 0,
    memoBlockSize:
      flavour === 'dbase' ? Math.ceil(settings.memSizeMemo / 512) * 512 : settings.memSizeMemo,
    fill: undefined,
    codeBase: { candidates: candidatesOf(tags) },
  };
  const table = creating(
    code,
    () => {
      const { handle, folder } = code.engine;
      const target = folder.placeTable(file);
      createTable(handle, folder, target, wanted, { dialect });
      return code.database.open(target, { ...optionsOf(code), readOnly: false, autoOpen: true });
    },
    TAG_FAILURES,
  );
  const data = new Data4(code, table);
  if (name === '' || settings.createTemp === 1) data.afterClose = remover;
  return prepare(data, () => {
    adoptNewTags(data.indexes.tags, tags);
  });
}

export function removeData(data: Data4): void {
  const { code, core } = data;
  if (code.inTransaction)
    refuse(codes.e4transViolation, `${core.path}: the table cannot be removed now.`);
  if (data.twins.length > 1) refuse(codes.e4remove, `${core.path}: close its clones first.`);
  core.assertChangeable();
  data.buffer.changed = false;
  data.afterClose = remover;
  data.close();
}
