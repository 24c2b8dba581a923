// Which file a new tag goes in.

import fs from 'node:fs';
import path from 'node:path';

import type { IndexFormat } from '../../types/shapes';
import { withFile, XbaseError } from '../base/errors';
import { DIALECTS, type TableDialect } from '../files/dialect';
import { companionOf, type Folder, inCaseOf, stemOf } from '../files/folder';
import { readGroup } from '../files/group-file';
import { describeIndexFile, formatOf, holdsManyTags, type IndexFile } from '../files/index-files';
import type { TagSet } from './tag-set';

export interface Placement {
  readonly dialect: TableDialect;
  readonly file: string | undefined;
  /** Says whether an NTX file of that name would clash with another where the table will end up. */
  readonly isTaken?: (name: string) => boolean;
  /** The group file that is to list new NTX files, in place of the table's own. */
  readonly group?: string;
}

function namedFile(tags: TagSet, name: string, usual: IndexFormat): IndexFile {
  const { folder, path: table } = tags.owner;
  const wanted = path.resolve(
    path.dirname(table),
    formatOf(name) === undefined ? `${name}.${inCaseOf(table, usual)}` : name,
  );
  return describeIndexFile(table, folder.find(wanted) ?? wanted, formatOf(wanted)!);
}

/** A Clipper tag gets a file of its name. If another table has that, the table's name goes in front. */
function groupMember(tags: TagSet, name: string, request: Placement): IndexFile {
  const { folder, path: table } = tags.owner;
  const own = tags.find(name)?.file;
  if (own?.format === 'ntx') return own;
  const place = (stem: string): string =>
    path.join(path.dirname(table), inCaseOf(table, `${stem}.ntx`));
  const plain = place(name);
  const prefixed = place(`${stemOf(table)}_${name}`);
  const { group } = request;
  const members = readGroup(folder, group ?? table).map((member) => member.toLowerCase());
  const free = folder.find(plain) === undefined && request.isTaken?.(path.basename(plain)) !== true;
  const file =
    [plain, prefixed].find((known) => members.includes(known.toLowerCase())) ??
    (free ? plain : prefixed);
  const found = folder.find(file) ?? file;
  return group === undefined
    ? { path: found, format: 'ntx', production: true }
    : { path: found, format: 'ntx', production: false, group };
}

export function fileFor(tags: TagSet, name: string, request: Placement): IndexFile {
  if (request.group !== undefined) return groupMember(tags, name, request);
  const usual =
    tags.files.find((file) => file.production)?.format ?? DIALECTS[request.dialect].index;
  if (request.file !== undefined) return namedFile(tags, request.file, usual);
  const replaced = tags.find(name)?.file;
  if (replaced !== undefined) return replaced;
  return usual === 'ntx'
    ? groupMember(tags, name, request)
    : namedFile(tags, companionOf(tags.owner.path, usual), usual);
}

/** Opens a file that exists, so that tags are added to it. Returns whether it has to go instead. */
export function prepareFile(tags: TagSet, file: IndexFile, overwrite: boolean): boolean {
  if (tags.owner.folder.find(file.path) === undefined || tags.isOpen(file.path)) return false;
  const damaged = tags.faults.some((fault) => fault.path === file.path);
  if (holdsManyTags(file.format) && !damaged) {
    tags.open(file);
    return false;
  }
  if (overwrite) return true;
  throw new XbaseError(
    'FILE_EXISTS',
    `${file.path}: the file exists${damaged ? ' and cannot be read' : ''}. Give the overwrite option (--force) to replace it.`,
  );
}

/** The group file that lists `file`, or the table whose group file does. */
export function groupOf(
  tags: TagSet,
  { format, production, group }: IndexFile,
): string | undefined {
  return group ?? (format === 'ntx' && production ? tags.owner.path : undefined);
}

/** Runs `make` with `files` out of its way. They are removed if it returns, and put back if it throws. */
export function replacing(folder: Folder, files: readonly IndexFile[], make: () => void): void {
  const rename = (from: string, to: string): void => {
    withFile(from, 'rename the file', () => {
      fs.renameSync(from, to);
    });
  };
  const moved: string[] = [];
  try {
    for (const real of files.map((file) => folder.admit(file.path))) {
      rename(real, `${real}.xbold`);
      moved.push(real);
    }
    make();
  } catch (error) {
    for (const real of moved) rename(`${real}.xbold`, real);
    throw error;
  }
  for (const real of moved) folder.remove(`${real}.xbold`);
}
