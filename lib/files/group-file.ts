// A .cgp file lists a Clipper table's NTX files, one name to a line.

import path from 'node:path';

import { XbaseError } from '../base/errors';
import { companionOf, extensionOf, type Folder, inCaseOf, stemOf } from './folder';

/** The paths that the table's group file names. They need not exist. */
export function readGroup(folder: Folder, table: string): string[] {
  const group = folder.findCompanion(table, 'cgp');
  if (group === undefined) return [];
  const lines = folder
    .readSmall(group)
    .toString('latin1')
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
    return path.resolve(path.dirname(group), file.replaceAll('\\', '/'));
  });
}

/** Makes the table's group file name `members`, or removes it if there are none. */
export function writeGroup(folder: Folder, table: string, members: readonly string[]): void {
  const group = folder.findCompanion(table, 'cgp') ?? companionOf(table, 'cgp');
  const lines = members.map(
    (file) =>
      `${path.join(path.relative(path.dirname(group), path.dirname(file)), stemOf(file))}\r\n`,
  );
  if (members.length === 0) folder.remove(group);
  else folder.writeSmall(group, Buffer.from(lines.join(''), 'latin1'));
}
