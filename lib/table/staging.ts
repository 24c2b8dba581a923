import fs from 'node:fs';
import path from 'node:path';

import { hasCode, withFile, XbaseError } from '../base/errors';
import type { Folder } from '../files/folder';
import { findOwnIndexes } from '../files/index-files';
import { native } from '../native';

const SIDE_FILES = ['fpt', 'dbt', 'cpg', 'cgp'];
const PREFIX = '.xbasedb-new-';
/** The file that a staging folder's user holds open for as long as it lives. */
const OWNER = '.owner';
/** A folder gets its owner file at once, so one that has had none for this long never will. */
const OWNERLESS_MS = 60_000;

/** Removes the staging folders, among the `names` in `dir`, whose users have died. */
export function sweepStagings(dir: string, names: readonly string[]): void {
  for (const name of names.filter((found) => found.startsWith(PREFIX))) {
    const inside = path.join(dir, name);
    try {
      const status = fs.lstatSync(inside);
      if (!status.isDirectory()) continue;
      const owner = path.join(inside, OWNER);
      if (fs.existsSync(owner)) native.fileHold(owner, false)();
      else if (Date.now() - status.mtimeMs < OWNERLESS_MS) continue;
      fs.rmSync(inside, { recursive: true });
    } catch {
      // It is in use, or is another user's to remove.
    }
  }
}

/** A hidden folder beside a table's place, where its files are built before they move there. */
export class Staging {
  /** The table's path inside. */
  readonly table: string;
  readonly #folder: Folder;
  readonly #target: string;
  readonly #overwrite: boolean;
  readonly #release: () => void;

  /** @throws {@link XbaseError} `FILE_EXISTS` */
  constructor(folder: Folder, target: string, overwrite: boolean) {
    this.#folder = folder;
    this.#target = target;
    this.#overwrite = overwrite;
    const dir = folder.admit(path.dirname(target));
    native.tableFinishMoves(folder.admit(target), true);
    this.#oldFiles();
    const inside = withFile(target, 'create the table', () => {
      sweepStagings(dir, fs.readdirSync(dir));
      return fs.mkdtempSync(path.join(dir, PREFIX));
    });
    this.table = path.join(inside, path.basename(target));
    try {
      this.#release = native.fileHold(path.join(inside, OWNER), true);
    } catch (error) {
      fs.rmSync(inside, { recursive: true, force: true });
      throw this.unmask(error);
    }
  }

  /** Whether a file of that name at the table's place belongs to something else. */
  isTaken(name: string): boolean {
    const found = this.#folder.find(path.join(path.dirname(this.#target), name));
    return found !== undefined && !this.#oldFiles().includes(found);
  }

  /** Moves the files to their place, and removes what is left of a table that was there. */
  install(database: number): void {
    const folder = this.#folder;
    const inside = path.dirname(this.table);
    const first = path.basename(this.table);
    const names = [
      first,
      ...withFile(inside, 'list the folder', () => fs.readdirSync(inside)).filter(
        (name) => name !== first && name !== OWNER,
      ),
    ];
    const places = names.map((name) => {
      const place = path.join(path.dirname(this.#target), name);
      if (this.isTaken(name))
        throw new XbaseError(
          'FILE_EXISTS',
          `${place}: the file exists and is not this table's. Move it away, or use another name.`,
        );
      return folder.find(place) ?? place;
    });
    const moves = names.map((name, i) => ({
      from: path.join(inside, name),
      to: folder.admit(places[i]!),
    }));
    native.tableInstall(
      database,
      moves,
      this.#oldFiles().filter((file) => !places.includes(file)),
      this.#overwrite,
    );
  }

  /** Makes an error speak of the table's place, and not of the hidden folder. */
  unmask(error: unknown): unknown {
    if (!hasCode(error)) return error;
    const inside = path.dirname(this.table);
    return error.message.includes(inside)
      ? new XbaseError(error.code, error.message.split(inside).join(path.dirname(this.#target)))
      : error;
  }

  discard(): void {
    this.#release();
    fs.rmSync(path.dirname(this.table), { recursive: true, force: true });
  }

  /** The files that a table at the target has, or that a new one would take for its own. */
  #oldFiles(): string[] {
    const folder = this.#folder;
    const sides = SIDE_FILES.map((extension) => folder.findCompanion(this.#target, extension));
    const indexes = findOwnIndexes(folder, this.#target).files.map((file) => file.path);
    const files = [...new Set([folder.find(this.#target), ...sides, ...indexes])].filter(
      (file) => file !== undefined,
    );
    if (files.length > 0 && !this.#overwrite) {
      throw new XbaseError(
        'FILE_EXISTS',
        `${files[0]!}: the file exists. Give the overwrite option (--force) to replace it, or use another name.`,
      );
    }
    return files;
  }
}
