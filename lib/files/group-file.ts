// A .cgp file lists a Clipper table's NTX files, one name to a line.

import { isUtf8 } from 'node:buffer';
import path from 'node:path';

import { XbaseError } from '../base/errors';
import { companionOf, extensionOf, type Folder, inCaseOf, stemOf } from './folder';

/** The paths that the table's group file names. They need not exist. */
export function readGroup(folder: Folder, table: string): string[] {
  const group = folder.findCompanion(table, 'cgp');
  if (group === undefined) return [];
  const bytes = folder.readSmall(group);
  const lines = bytes
    .toString(isUtf8(bytes) ? 'utf8' : 'latin1')
    .split('\x1A')[0]!
    .split(/[\r\n]+/);
  const names = lines.map((line) => line.trim()).filter((line) => line !== '');
  if (names.some((name) => /\p{Cc}/u.test(name))) {
    throw new XbaseError(
      'UNSUPPORTED',
      `${group}: this is not a group file in text form. Replace it with one that names an NTX file on each line.`,
    );
  }
  return names.map((name) => {
    const file = extensionOf(name) === 'ntx' ? name : `${name}.${inCaseOf(table, 'ntx')}`;
    // A full path is from the machine where the folder once was, more often than not.
    const near = path.win32.isAbsolute(file)
      ? path.join(path.dirname(group), path.win32.basename(file))
      : undefined;
    return near !== undefined && (folder.find(near) !== undefined || !path.isAbsolute(file))
      ? near
      : path.resolve(path.dirname(group), file.replaceAll('\\', '/'));
  });
}

/** Makes the table's group file name `members`, or removes it if there are none. */
function writeGroup(folder: Folder, table: string, members: readonly string[]): void {
  const group = folder.findCompanion(table, 'cgp') ?? companionOf(table, 'cgp');
  const lines = members.map(
    (file) =>
      `${path.join(path.relative(path.dirname(group), path.dirname(file)), stemOf(file))}\r\n`,
  );
  if (members.length === 0) folder.remove(group);
  else folder.writeSmall(group, Buffer.from(lines.join('')));
}

function isSame(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Adds those of `files` that the table's group file does not name yet. */
export function joinGroup(folder: Folder, table: string, files: readonly string[]): void {
  const members = readGroup(folder, table);
  const fresh = files.filter((file) => !members.some((member) => isSame(member, file)));
  if (fresh.length > 0) writeGroup(folder, table, [...members, ...fresh]);
}

export function leaveGroup(folder: Folder, table: string, file: string): void {
  writeGroup(
    folder,
    table,
    readGroup(folder, table).filter((member) => !isSame(member, file)),
  );
}
