import fs from 'node:fs';
import path from 'node:path';

import { withFile, XbaseError } from '../base/errors';

function isFile(file: string): boolean {
  return (
    withFile(file, 'look at the file', () =>
      fs.statSync(file, { throwIfNoEntry: false }),
    )?.isFile() === true
  );
}

const MOST_LINKS = 40;

function linkAt(file: string): string | undefined {
  try {
    return fs.readlinkSync(file);
  } catch {
    return undefined;
  }
}

/** `file` with its links followed, also those that lead to nothing yet. */
function followLinks(file: string, budget = { links: MOST_LINKS }): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    if (path.dirname(file) === file) return file;
    const parent = followLinks(path.dirname(file), budget);
    const place = path.join(parent, path.basename(file));
    const link = linkAt(place);
    if (link === undefined) return place;
    if (budget.links-- === 0)
      throw new XbaseError('IO', `${file}: the path leads round a loop of symbolic links.`);
    return followLinks(path.resolve(parent, link), budget);
  }
}

/** The file's name without its folder and extension. */
export function stemOf(file: string): string {
  return path.parse(file).name;
}

/** A file's extension in lower case, without the point. */
export function extensionOf(file: string): string {
  return path.extname(file).slice(1).toLowerCase();
}

/** `text` in the letter case of the table's extension. */
export function inCaseOf(table: string, text: string): string {
  return /^\.[^a-z]*[A-Z][^a-z]*$/.test(path.extname(table))
    ? text.toUpperCase()
    : text.toLowerCase();
}

/** FoxPro keeps databases, forms, classes, reports, labels, menus and projects in tables too. */
const SPECIAL_COMPANIONS = new Map([
  ['dbc.fpt', 'dct'],
  ['dbc.cdx', 'dcx'],
  ...['sc', 'vc', 'fr', 'lb', 'mn', 'pj'].map((kind) => [`${kind}x.fpt`, `${kind}t`] as const),
]);

/** The path that a table's companion file has, or should get. */
export function companionOf(table: string, extension: string): string {
  const own = SPECIAL_COMPANIONS.get(`${extensionOf(table)}.${extension}`) ?? extension;
  return path.join(path.dirname(table), `${stemOf(table)}.${inCaseOf(table, own)}`);
}

/** A database's folder. Every path passes through here before it is opened or created. */
export class Folder {
  readonly root: string;
  readonly #boundary: string | undefined;

  /** @param confined - Refuse every path that leads out of `root`. */
  constructor(root: string, confined: boolean) {
    this.root = path.resolve(root);
    if (!withFile(this.root, 'open the folder', () => fs.statSync(this.root)).isDirectory()) {
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${this.root}: this is a file, but a Database is a folder. Use openTable for one table.`,
      );
    }
    this.#boundary = confined ? followLinks(this.root) : undefined;
  }

  get confined(): boolean {
    return this.#boundary !== undefined;
  }

  /**
   * The path to open `file` by, with links followed so that a rewrite replaces the file itself.
   *
   * @throws {@link XbaseError} `ACCESS_DENIED` if it lies outside a confined folder.
   */
  admit(file: string): string {
    const real = followLinks(file);
    if (this.#boundary === undefined) return real;
    const relative = path.relative(this.#boundary, real);
    if (relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative)) return real;
    throw new XbaseError('ACCESS_DENIED', `${file}: the path leads outside the database's folder.`);
  }

  /** The file of that name in any letter case. The exact spelling wins, and then that of the stem. */
  find(file: string): string | undefined {
    const folder = path.dirname(file);
    this.admit(folder);
    if (fs.existsSync(file)) return isFile(this.admit(file)) ? file : undefined;
    if (!fs.existsSync(folder)) return undefined;
    const wanted = path.basename(file).toLowerCase();
    const names = withFile(folder, 'list the folder', () => fs.readdirSync(folder)).filter(
      (name) => name.toLowerCase() === wanted,
    );
    const rank = (name: string): number => Number(stemOf(name) !== stemOf(file));
    return names
      .sort()
      .sort((a, b) => rank(a) - rank(b))
      .map((name) => path.join(folder, name))
      .find((found) => isFile(this.admit(found)));
  }

  findCompanion(table: string, extension: string): string | undefined {
    return this.find(companionOf(table, extension));
  }

  /** The table file that `name` means, if there is one. `.dbf` may be left out. */
  findTable(name: string): string | undefined {
    const file = path.resolve(this.root, name);
    return (
      (path.extname(file) === '' ? undefined : this.find(file)) ??
      this.find(`${file}.dbf`) ??
      this.find(file)
    );
  }

  /** Where a new table called `name` goes. */
  placeTable(name: string): string {
    const file = path.resolve(this.root, name);
    const named = /^\.[a-z]{3}$/i.test(path.extname(file)) ? file : `${file}.dbf`;
    return this.find(named) ?? named;
  }

  /** Reads a small file that sits beside a table. */
  readSmall(file: string): Buffer {
    const real = this.admit(file);
    return withFile(file, 'read the file', () => {
      if (fs.statSync(real).size > 2 ** 16)
        throw new XbaseError(
          'CORRUPT',
          `${file}: the file is too large to be what its name says. Move it away.`,
        );
      return fs.readFileSync(real);
    });
  }

  /** Undefined if the file is empty or cannot be read. */
  firstByte(file: string): number | undefined {
    const real = this.admit(file);
    let descriptor;
    try {
      descriptor = fs.openSync(real, 'r');
      const byte = Buffer.alloc(1);
      return fs.readSync(descriptor, byte) === 1 ? byte[0] : undefined;
    } catch {
      return undefined;
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  }

  /** Replaces a small file in one step. */
  writeSmall(file: string, contents: Uint8Array): void {
    const real = this.admit(file);
    const fresh = `${real}.xbnew`;
    withFile(file, 'write the file', () => {
      fs.rmSync(fresh, { force: true });
      fs.writeFileSync(fresh, contents, { flag: 'wx', flush: true });
      fs.renameSync(fresh, real);
    });
  }

  remove(file: string): void {
    this.admit(file);
    withFile(file, 'remove the file', () => {
      fs.rmSync(file, { force: true });
    });
  }
}
