import { checkArgument, oneOf } from '../../base/arguments';
import { Code4, INDEX_EXTENSIONS } from '../../classic/code';
import { FUNCTIONS } from '../../classic/entry';
import { e4authorize, e4numFiles } from '../../classic/error-codes';
import { Handle, LocalHandle } from '../../classic/handle';
import '../../classic/index';
import type { Flavour } from '../../classic/types';
import type { Call, News } from '../wire/frames';
import { CODE4_HANDLE, REPORTS } from '../wire/shapes';
import { expectWellFormed } from '../wire/values';
import type { SessionSettings } from './contract';
import { forbiddenToReaders, type Service, tooManyHandles, unlisted } from './service';

/** A read-only table refuses changes itself. These make or remove files, or keep writers out. */
const FORBIDDEN_TO_READERS =
  /^(d4create.*|d4remove|i4create|i4tagAdd|i4tagRemove|d4lock.*|relate4lock.*|code4lock|code4optAll)$/;
/** Fields, indexes and tags are as many as the open tables have, so they do not count as handles. */
const COUNTED_KINDS = ['DATA4', 'RELATE4', 'EXPR4'];
const OPENS_COUNTED = /^(d4create.*|d4open.*|relate4init|relate4createSlave|expr4parse)$/;

/** Stands for a handle that was closed and has been forgotten. */
class Forgotten extends LocalHandle {
  readonly kind = 'handle';
  readonly code: Code4;
  override closed = true;

  constructor(code: Code4) {
    super();
    this.code = code;
  }
}

/** Offers one engine instance of `xbasedb/classic`. Here the server numbers the handles. */
export class ClassicService implements Service {
  readonly #served: NonNullable<SessionSettings['served']>;
  readonly #code: Code4;
  readonly #handles = new Map<number, LocalHandle>();
  readonly #ids = new WeakMap<Handle, number>();
  #lastId = CODE4_HANDLE - 1;
  #news: News = [];

  constructor({ dir, served }: SessionSettings, [flavour, user]: unknown[]) {
    expectWellFormed(served !== undefined, 'only a server offers the classic API');
    checkArgument('The flavour', flavour, oneOf(...Object.keys(INDEX_EXTENSIONS)));
    this.#served = served;
    this.#code = new Code4(flavour as Flavour, {
      dir,
      confine: true,
      served: true,
      readOnly: served.readOnly,
      database: { ...served.database, ...(typeof user === 'string' && { user }) },
      report: (message) => this.#news.push([REPORTS, message]),
    });
    this.identify(this.#code);
  }

  get inTransaction(): boolean {
    return this.#code.inTransaction;
  }

  readonly identify = (value: object): number | undefined => {
    if (!(value instanceof LocalHandle)) return undefined;
    let id = this.#ids.get(value);
    if (id === undefined) this.#ids.set(value, (id = ++this.#lastId));
    this.#handles.set(id, value);
    return id;
  };

  resolve(id: number): unknown {
    return this.#handles.get(id) ?? new Forgotten(this.#code);
  }

  run([method, , , [name, failed, ...args]]: Call): unknown {
    // The database is made now, before a setting can choose the size of its cache.
    if (method === 'classic.start') return this.#code.database.dir;
    const call = method === 'classic.call' ? FUNCTIONS.get(name as string) : undefined;
    if (call === undefined) throw unlisted(method === 'classic.call' ? name : method);
    if (this.#served.readOnly) this.#code.settings.readLock = 0;
    const refusal = this.#refusalOf(name as string);
    if (refusal === undefined) return call(...args);
    const [code, { message }] = refusal;
    if (this.#code.settings.errorCode < 0) return failed;
    this.#code.fail(code, `${name as string}: ${message}`);
    return failed === -1 ? code : failed;
  }

  takeNews(): News {
    const news = this.#news;
    this.#news = [];
    return news;
  }

  close(): void {
    // What a vanished client left in its record buffers may be half an edit.
    for (const data of this.#code.tables) data.forget();
    this.#code.close();
  }

  #refusalOf(name: string): [code: number, why: Error] | undefined {
    const { readOnly, handles } = this.#served;
    if (readOnly && FORBIDDEN_TO_READERS.test(name))
      return [e4authorize, forbiddenToReaders('changes and locks')];
    if (name === 'i4open' || name === 't4open' || name.startsWith('i4create')) this.#sweep();
    if (OPENS_COUNTED.test(name) && this.#sweep() >= handles)
      return [e4numFiles, tooManyHandles(handles)];
    return undefined;
  }

  /** Forgets the handles that are closed, and returns how many of the rest count against the limit. */
  #sweep(): number {
    let counted = 0;
    for (const [id, handle] of this.#handles) {
      if (handle.closed) {
        this.#handles.delete(id);
        this.#news.push([id, null]);
      } else if (COUNTED_KINDS.includes(handle.kind)) counted++;
    }
    return counted;
  }
}
