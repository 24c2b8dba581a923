import { XbaseError } from '../../base/errors';
import type { News } from '../wire/frames';
import type { HandleKind } from '../wire/methods';
import { expectWellFormed } from '../wire/values';
import { tooManyHandles } from './service';

/** Something that the client knows by number. */
export interface Entry {
  readonly kind: HandleKind;
  readonly value: object;
  /** The handle that this one is forgotten with. */
  readonly parent?: number;
  /** What the client keeps a copy of. */
  readonly state?: () => unknown;
  readonly release?: () => void;
}

/** A session's handles, and what its client has yet to hear of them. */
export class Handles {
  readonly #entries = new Map<number, Entry>();
  readonly #byKind = new Map<HandleKind, Set<number>>();
  /** Each handle's state as last sent. */
  readonly #sent = new Map<number, string>();
  readonly #touched = new Set<number>();
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  /** Adds what `make` gives, and does not call it if there is no room. */
  add<Made extends Entry>(id: number, make: () => Made): Made {
    expectWellFormed(id > 0 && !this.#entries.has(id), 'it reuses the number of a handle');
    if (this.#entries.size >= this.#most) throw tooManyHandles(this.#most);
    const entry = make();
    this.#entries.set(id, entry);
    this.#idsOf(entry.kind).add(id);
    this.touch(id);
    return entry;
  }

  /** @throws {@link XbaseError} `CLOSED` */
  get(id: number, ...kinds: HandleKind[]): object {
    const entry = this.#entries.get(id);
    if (entry === undefined) throw new XbaseError('CLOSED', 'The handle is closed. Open another.');
    expectWellFormed(kinds.includes(entry.kind), 'it gives a handle of the wrong kind');
    return entry.value;
  }

  remove(id: number): void {
    const entry = this.#entries.get(id);
    if (entry === undefined) return;
    this.#entries.delete(id);
    this.#idsOf(entry.kind).delete(id);
    this.#sent.delete(id);
    this.touch(id);
    if (entry.kind === 'table') {
      for (const [child, { parent }] of this.#entries) if (parent === id) this.remove(child);
    }
    entry.release?.();
  }

  /** Forgets a handle that the client has let go of. A table has to be closed. */
  release(id: number): void {
    if (this.#entries.get(id)?.kind !== 'table') this.remove(id);
  }

  removeWhere(gone: (entry: Entry) => boolean): void {
    for (const [id, entry] of this.#entries) if (gone(entry)) this.remove(id);
  }

  /** Notes that a handle's state may have changed. */
  touch(id: number): void {
    this.#touched.add(id);
  }

  touchAll(kind: HandleKind): void {
    for (const id of this.#idsOf(kind)) this.touch(id);
  }

  takeNews(): News {
    const news: News = [];
    for (const id of this.#touched) {
      const entry = this.#entries.get(id);
      const state = entry === undefined ? null : entry.state?.();
      if (state === undefined) continue;
      const text = JSON.stringify(state);
      if (text === this.#sent.get(id)) continue;
      if (entry !== undefined) this.#sent.set(id, text);
      news.push([id, state]);
    }
    this.#touched.clear();
    return news;
  }

  #idsOf(kind: HandleKind): Set<number> {
    let ids = this.#byKind.get(kind);
    if (ids === undefined) this.#byKind.set(kind, (ids = new Set()));
    return ids;
  }
}
