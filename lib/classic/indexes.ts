// The handles of a table's indexes and tags.

import { foldName } from '../codec/schema';
import { companionOf } from '../files/folder';
import type { IndexFile } from '../files/index-files';
import { native } from '../native';
import type { OpenTag } from '../tags/tag-set';
import { handleOf } from './arguments';
import type { Code4 } from './code';
import { r4candidate, r4unique, r4uniqueContinue } from './constants';
import type { Data4 } from './data';
import { e4parm } from './error-codes';
import { LocalHandle } from './handle';
import { refuse } from './refusal';
import type { INDEX4, TAG4 } from './types';

/** A CDX or MDX file, a group of NTX files, or one NTX file on its own. */
export class Index4 extends LocalHandle implements INDEX4 {
  readonly kind = 'INDEX4';
  readonly code: Code4;

  /** @param path - Of the file, or of the group file. */
  constructor(
    readonly data: Data4,
    readonly path: string,
  ) {
    super();
    this.code = data.code;
  }

  get tags(): Tag4[] {
    return this.data.indexes.tags.filter(({ index }) => index === this);
  }

  get files(): IndexFile[] {
    return [...new Map(this.tags.map(({ open }) => [open.file.path, open.file])).values()];
  }
}

export class Tag4 extends LocalHandle implements TAG4 {
  readonly kind = 'TAG4';
  readonly code: Code4;
  readonly data: Data4;
  #cursor: number | undefined;

  constructor(
    readonly index: Index4,
    public open: OpenTag,
  ) {
    super();
    this.data = index.data;
    this.code = index.code;
  }

  /** An NTX file need not be named after its tag. */
  get name(): string {
    const { name, stored } = this.open;
    return foldName(this.data.core.encoding.decode(stored.name).trim() || name);
  }

  get cursor(): number {
    return (this.#cursor ??= native.cursorOpen(this.data.core.handle, this.open.id));
  }

  close(): void {
    if (this.#cursor !== undefined) native.cursorClose(this.data.core.handle, this.#cursor);
    this.closed = true;
  }
}

export class OpenIndexes {
  /** In the order of `d4tagNext`. */
  tags: readonly Tag4[] = [];
  selected: Tag4 | undefined;
  readonly #data: Data4;
  /** The unique mode of each tag, by its id. All handles to the table share it. */
  readonly #modes: Map<number, number>;
  #byPath = new Map<string, Index4>();

  /** @param twin - Those of another handle to the same open table. */
  constructor(data: Data4, twin: OpenIndexes | undefined) {
    this.#data = data;
    this.#modes = twin === undefined ? new Map<number, number>() : twin.#modes;
    this.#catchUp();
  }

  get all(): Index4[] {
    return [...this.#byPath.values()];
  }

  /** The selected tag, or else the first. */
  get default(): Tag4 | undefined {
    return this.selected ?? this.tags[0];
  }

  /** 0 for a tag that is not unique. */
  modeOf({ open }: Tag4): number {
    if (open.unique === false) return 0;
    const usual = open.unique === 'first' ? r4uniqueContinue : r4unique;
    return this.#modes.get(open.id) ?? (open.stored.candidate ? r4candidate : usual);
  }

  setMode(tag: Tag4, mode: number): void {
    this.#data.core.tags.setUnique(tag.open, mode === r4uniqueContinue ? 'first' : 'reject');
    this.#modes.set(tag.open.id, mode);
  }

  /** Catches up with the engine, for every handle to the table. Returns the tags that are new. */
  refresh(): Tag4[] {
    const before = this.tags;
    for (const { indexes } of this.#data.twins) indexes.#catchUp();
    return this.tags.filter((tag) => !before.includes(tag));
  }

  close(): void {
    this.#adopt([], new Map());
  }

  #pathOf({ path, format, production, group }: IndexFile): string {
    return (
      group ?? (format === 'ntx' && production ? companionOf(this.#data.core.path, 'cgp') : path)
    );
  }

  #catchUp(): void {
    const byPath = new Map<string, Index4>();
    const tags = this.#data.core.tags.all.map((open) => {
      const path = this.#pathOf(open.file);
      const key = path.toLowerCase();
      const index = byPath.get(key) ?? this.#byPath.get(key) ?? new Index4(this.#data, path);
      byPath.set(key, index);
      const known = this.tags.find((tag) => tag.open.id === open.id && tag.index === index);
      return Object.assign(known ?? new Tag4(index, open), { open });
    });
    const inOrder = [...byPath.values()].flatMap((index) => {
      const own = tags.filter((tag) => tag.index === index);
      const byName = own[0]!.open.file.format === 'cdx';
      return byName
        ? own.sort((a, b) => Buffer.compare(a.open.stored.name, b.open.stored.name))
        : own;
    });
    this.#adopt(inOrder, byPath);
  }

  #adopt(tags: readonly Tag4[], byPath: Map<string, Index4>): void {
    for (const tag of this.tags) if (!tags.includes(tag)) tag.close();
    for (const [path, index] of this.#byPath) index.closed = !byPath.has(path);
    this.tags = tags;
    this.#byPath = byPath;
    if (this.selected?.closed === true) this.selected = undefined;
    this.#data.placed = undefined;
    this.#data.ahead.drop();
  }
}

/** `tag`, which must be an open tag of `data`. */
export function tagOf(data: Data4, tag: unknown): Tag4 {
  const handle = handleOf('The tag', tag, Tag4, data);
  if (handle.data !== data)
    refuse(e4parm, `tag ${handle.name} belongs to another table than ${data.alias}.`);
  return handle;
}
