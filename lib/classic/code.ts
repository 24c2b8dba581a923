import path from 'node:path';

import { Database, type DatabaseOptions } from '../api/database';
import { closeAtExit, forgetAtExit } from '../api/exit';
import type { Engine } from '../api/engine';
import type { Data4 } from './data';
import { errorText } from './error-text';
import { LocalHandle } from './handle';
import { Locks } from './locks';
import { defaultSettings } from './settings';
import type { CODE4, Flavour } from './types';

/** How a server sets up the engine instance of a client. */
export interface HostOptions {
  /** The folder that names are resolved against. Default: the working directory at the time. */
  dir?: string;
  /** Refuse every path that leads out of the folder. */
  confine?: boolean;
  /** Open every table shared and read-only, whatever the settings say. */
  readOnly?: boolean;
  /** The host owns the log, so the log functions do nothing. */
  served?: boolean;
  /** Laid over the options of the instance's database. */
  database?: DatabaseOptions;
  /** Takes each error's message. Default: standard error. */
  report?: (message: string) => void;
}

export const INDEX_EXTENSIONS = { fox: 'cdx', dbase: 'mdx', clipper: 'ntx' } as const;

/** Runs `step` for every item, also after a failure. The first failure is thrown at the end. */
export function forAll<T>(items: Iterable<T>, step: (item: T) => void): void {
  const failures: unknown[] = [];
  for (const item of [...items]) {
    try {
      step(item);
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** One user of the engine, with its settings, its sticky error and its open tables. */
export class Code4 extends LocalHandle implements CODE4 {
  readonly kind = 'CODE4';
  readonly code: Code4 = this;
  readonly flavour: Flavour;
  readonly host: HostOptions;
  readonly settings = defaultSettings();
  /** In the order in which they were opened. */
  readonly tables = new Set<Data4>();
  readonly locks = new Locks(this);
  /** Named expressions, by name in capitals. */
  readonly calculations = new Map<string, { readonly data: Data4; readonly source: string }>();
  /** Until `code4optStart` or `code4optSuspend`, only what can never be stale is cached. */
  caching: 'safe' | 'started' | 'suspended' = 'safe';
  opensDefaultLog = true;
  #database: Database | undefined;

  constructor(flavour: Flavour, host: HostOptions = {}) {
    super();
    this.flavour = flavour;
    this.host = host;
  }

  /** It is made when first needed, so that `memStartMax` can be set before. */
  get database(): Database {
    if (this.#database !== undefined) return this.#database;
    const { dir, confine, served } = this.host;
    // This goes first, so that changed buffers are written before their tables close.
    closeAtExit(this);
    return (this.#database = new Database(dir, {
      confine,
      cache: { memory: this.settings.memStartMax },
      log: served === true ? undefined : false,
      ...this.host.database,
    }));
  }

  get engine(): Engine {
    return this.database.engine;
  }

  get inTransaction(): boolean {
    return this.#database?.inTransaction ?? false;
  }

  resolve(name: string): string {
    return path.resolve(this.host.dir ?? '.', name);
  }

  /** Stores an error, shows it unless `errOff` is set, and returns its code. */
  fail(code: number, message: string): number {
    this.settings.errorCode = code;
    if (this.settings.errOff === 0) {
      const report = this.host.report ?? console.error;
      report(`xbasedb error ${code} (${errorText(code)}). ${message}`.trimEnd());
    }
    return code;
  }

  /** Undoes the transaction. Every table then has no current record. */
  rollBack(): void {
    for (const data of this.tables) data.forget();
    this.engine.transactions.rollback();
  }

  closeTables(): void {
    forAll(this.tables, (data) => {
      data.close();
    });
  }

  close(): void {
    try {
      if (this.inTransaction) this.rollBack();
      this.closeTables();
    } finally {
      this.closed = true;
      forgetAtExit(this);
      this.#database?.close();
    }
  }
}
