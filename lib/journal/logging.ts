// Which log a database keeps, and what goes into it.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import {
  anyOf,
  BOOLEAN,
  checkArgument,
  checkOptions,
  NAME,
  oneOf,
  type Rules,
  STRING,
} from '../base/arguments';
import { XbaseError } from '../base/errors';
import type { Folder } from '../files/folder';
import { native } from '../native';
import type { TableCore } from '../table/core';

export const DEFAULT_LOG = 'history.xblog';

export interface JournalOptions {
  /** `'process'` commits without a sync: safe if the process dies, but not if the machine does. Default `'full'`. */
  durability?: 'full' | 'process';
  /**
   * A log to keep the history of changes in, made if it is missing. `true` means `history.xblog`.
   * By default that file is used if it exists, and `false` turns that off.
   */
  log?: string | boolean;
  /** Who the log says made the changes. Default: the system's name for the user. */
  user?: string;
}

export interface OpenLogOptions {
  /** Make a new log. */
  create?: boolean;
  /** With `create`, replace a file that is there. */
  overwrite?: boolean;
  user?: string;
}

export const JOURNAL_RULES: Rules<JournalOptions> = {
  durability: oneOf('full', 'process'),
  log: anyOf(NAME, BOOLEAN),
  user: STRING,
};

let systemUser: string | undefined;

function defaultUser(): string {
  try {
    return (systemUser ??= os.userInfo().username);
  } catch {
    return ''; // A container's user often has no name.
  }
}

/** A database's log. */
export class Log {
  readonly #database: number;
  readonly #folder: Folder;
  readonly #durable: boolean;
  #user: string;
  #file: string | undefined;
  /** Whether to look for the default log when a table is opened for writing. */
  #automatic: boolean;

  constructor(database: number, folder: Folder, options: JournalOptions) {
    const { durability = 'full', log, user = defaultUser() } = options;
    this.#database = database;
    this.#folder = folder;
    this.#durable = durability === 'full';
    this.#user = user;
    this.#automatic = log === undefined;
    native.transactionConfigure(database, this.#durable, user);
    if (log !== undefined && log !== false) this.#open(log === true ? DEFAULT_LOG : log, 'either');
  }

  get file(): string | undefined {
    return this.#file;
  }

  open(name = DEFAULT_LOG, options?: OpenLogOptions): void {
    checkArgument("The log's name", name, NAME);
    const {
      create = false,
      overwrite = false,
      user = this.#user,
    } = checkOptions('openLog()', options, { create: BOOLEAN, overwrite: BOOLEAN, user: STRING });
    if (this.#file !== undefined)
      throw new XbaseError('BUSY', `${this.#file}: this log is open. Call closeLog() first.`);
    native.transactionConfigure(this.#database, this.#durable, user);
    this.#user = user;
    if (create) this.#open(name, overwrite ? 'replace' : 'new');
    else this.#open(name, 'existing');
  }

  close(): void {
    native.logClose(this.#database);
    this.#file = undefined;
    this.#automatic = false;
  }

  /** Call before a table is written to, outside a transaction. `wanted` makes the log if need be. */
  openAutomatically(wanted: boolean): void {
    if (!this.#automatic || this.#file !== undefined) return;
    if (wanted || fs.existsSync(path.join(this.#folder.root, DEFAULT_LOG)))
      this.#open(DEFAULT_LOG, 'either');
  }

  #open(name: string, how: Parameters<typeof native.logOpen>[2]): void {
    const place = path.resolve(this.#folder.root, name);
    const file = this.#folder.find(place) ?? place;
    native.logOpen(this.#database, this.#folder.admit(file), how);
    this.#file = file;
  }
}

/** Whether the table's changes outside transactions go to a log. */
export function isLogging(core: TableCore): boolean {
  return native.tableLogging(core.handle);
}

export function setLogging(core: TableCore, on: boolean): void {
  checkArgument('logging', on, BOOLEAN);
  if (!on && core.facts.options.logging === 'always') {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${core.path}: the table was opened with logging: 'always', so that cannot be turned off.`,
    );
  }
  core.flushPending();
  native.tableLogging(core.handle, on);
}
