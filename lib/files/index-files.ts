// Which index files go with a table.

import path from 'node:path';

import type { IndexFormat } from '../../types/shapes';
import { hasCode, XbaseError } from '../base/errors';
import { either } from '../base/wording';
import { companionOf, extensionOf, type Folder } from './folder';
import { readGroup } from './group-file';

const INDEX_FORMATS: readonly IndexFormat[] = ['cdx', 'mdx', 'ntx', 'idx', 'ndx'];

export interface IndexFile {
  readonly path: string;
  readonly format: IndexFormat;
  /** The table's own program opens it unasked: a CDX or MDX of its name, or a group's member. */
  readonly production: boolean;
  /** The group file that lists it, where that is not the table's own. */
  readonly group?: string;
}

/** An index that the table should have open and has not. */
export interface IndexFault {
  readonly path: string;
  readonly message: string;
}

export function holdsManyTags(format: IndexFormat): boolean {
  return format === 'cdx' || format === 'mdx';
}

export function formatOf(file: string): IndexFormat | undefined {
  const extension = extensionOf(file);
  return extension === 'dcx' ? 'cdx' : INDEX_FORMATS.find((format) => format === extension);
}

export function describeIndexFile(table: string, file: string, format: IndexFormat): IndexFile {
  return {
    path: file,
    format,
    production:
      holdsManyTags(format) && companionOf(table, format).toLowerCase() === file.toLowerCase(),
  };
}

/** The indexes named after the table, and those in its group file. */
export function findOwnIndexes(
  folder: Folder,
  table: string,
): { files: IndexFile[]; faults: IndexFault[] } {
  const files: IndexFile[] = [];
  const faults: IndexFault[] = [];
  try {
    for (const member of readGroup(folder, table)) {
      const found = folder.find(member);
      if (found !== undefined) files.push({ path: found, format: 'ntx', production: true });
      else
        faults.push({
          path: member,
          message: `its group file names ${path.basename(member)}, which is missing`,
        });
    }
  } catch (error) {
    if (!hasCode(error, 'UNSUPPORTED', 'CORRUPT')) throw error;
    faults.push({ path: companionOf(table, 'cgp'), message: error.message.replace(/\.$/, '') });
  }
  for (const format of INDEX_FORMATS) {
    const found = folder.findCompanion(table, format);
    if (found !== undefined) files.push(describeIndexFile(table, found, format));
  }
  return { files, faults };
}

/**
 * An index that the caller names. It is looked for beside the table, then from the database's
 * folder, then from the working directory. The extension may be left out.
 */
export function findNamedIndex(folder: Folder, table: string, name: string): IndexFile {
  const names =
    formatOf(name) === undefined ? INDEX_FORMATS.map((format) => `${name}.${format}`) : [name];
  for (const base of [path.dirname(table), folder.root, ...(folder.confined ? [] : ['.'])]) {
    for (const candidate of names) {
      const found = folder.find(path.resolve(base, candidate));
      if (found !== undefined) return describeIndexFile(table, found, formatOf(found)!);
    }
  }
  const hint =
    names.length > 1
      ? ` Its name must end in ${either(INDEX_FORMATS.map((format) => `.${format}`))}.`
      : '';
  throw new XbaseError(
    'FILE_NOT_FOUND',
    `${path.resolve(path.dirname(table), name)}: there is no such index file.${hint}`,
  );
}
