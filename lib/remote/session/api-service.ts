import { Database } from '../../api/database';
import { OBJECT } from '../../base/arguments';
import type { Call, News } from '../wire/frames';
import { type HandleKind, type Method, METHODS, traitsOf } from '../wire/methods';
import { expectWellFormed } from '../wire/values';
import type { SessionSettings } from './contract';
import { Handles } from './handles';
import { invoke, OPERATIONS } from './operations';
import { databaseOptions, serverOwnsLog } from './policy';
import { type Caller, forbiddenToReaders, type Service, unlisted } from './service';

/** Progress is sent in steps no smaller than this, since the work waits for each to be heard. */
const PROGRESS_STEP = 0.01;

/** Offers one `Database`, with its tables, cursors and queries. */
export class ApiService implements Service {
  readonly #settings: SessionSettings;
  readonly #caller: Caller;
  readonly #handles: Handles;
  #database: Database | undefined;

  constructor(settings: SessionSettings, caller: Caller) {
    this.#settings = settings;
    this.#caller = caller;
    this.#handles = new Handles(settings.served?.handles ?? Infinity);
  }

  get inTransaction(): boolean {
    return this.#database?.inTransaction === true;
  }

  resolve(id: number): unknown {
    return this.#handles.get(id, 'table', 'spool');
  }

  run([name, id, made, args, hears]: Call, frame: Uint8Array): unknown {
    if (!Object.hasOwn(METHODS, name)) throw unlisted(name);
    const method = name as Method;
    if (method === 'db.start') return this.#start(args[0]);
    const database = this.#database;
    expectWellFormed(database !== undefined, 'the session has not been started');
    const [kind, member] = method.split('.') as [HandleKind, string];
    const { writes, locks, logs, progressAt, ripples } = traitsOf(method);
    const { served } = this.#settings;
    if (served?.readOnly && (writes ?? locks))
      throw forbiddenToReaders(writes ? 'changes' : 'locks');
    if (served && logs) throw serverOwnsLog();
    const handles = this.#handles;
    const target = kind === 'db' ? database : handles.get(id, kind);
    if (progressAt !== undefined) args[progressAt] = this.#withProgress(args[progressAt], hears);
    try {
      const operation = OPERATIONS[method];
      if (operation === undefined) return invoke(target, member, args);
      const caller = this.#caller;
      return operation(target as never, args, { id, made, frame, handles, caller, served });
    } finally {
      if (kind === 'cursor') handles.touch(id);
      if (ripples !== undefined) handles.touchAll(ripples);
    }
  }

  takeNews(): News {
    this.#handles.touchAll('scan');
    return this.#handles.takeNews();
  }

  close(): void {
    // What a vanished client left in its cursors may be half an edit.
    if (this.#settings.served !== undefined) {
      for (const { pending } of this.#database?.engine.cores ?? [])
        for (const edit of pending) edit.discard();
    }
    this.#handles.removeWhere(() => true);
    this.#database?.close();
  }

  #start(options: unknown): string {
    expectWellFormed(this.#database === undefined, 'the session has been started already');
    this.#database = new Database(this.#settings.dir, databaseOptions(this.#settings, options));
    return this.#database.dir;
  }

  /** Options that are wrong are left so, for the method to refuse. */
  #withProgress(options: unknown = {}, hears: boolean): unknown {
    if (!OBJECT.accepts(options)) return options;
    const given = options as { onProgress?: unknown };
    let last = -1;
    const onProgress = (done: number): void => {
      this.#caller.checkInterrupt();
      if (hears && (done >= last + PROGRESS_STEP || (done === 1 && last < 1)))
        this.#caller.report((last = done));
    };
    return { ...given, onProgress: given.onProgress === undefined ? onProgress : given.onProgress };
  }
}
