import path from 'node:path';

import type { IndexIdentity, KeyValue, StoredTag } from '../../types/shapes';
import { hasCode, located, XbaseError } from '../base/errors';
import { show, suggest } from '../base/wording';
import { foldName } from '../codec/schema';
import { ExpressionError } from '../expression/fault';
import type { Scope } from '../expression/scope';
import { type Folder, stemOf } from '../files/folder';
import { holdsManyTags, type IndexFault, type IndexFile } from '../files/index-files';
import { native } from '../native';
import { type KeyPlan, keyRule, planStoredTag } from './key-plan';
import { toKeyValue } from './key-value';

/** `'reject'` refuses a duplicate key. `'first'` keeps only the first record that has it. */
export type Uniqueness = 'first' | 'reject';

export interface OpenTag {
  readonly id: number;
  readonly name: string;
  readonly expression: string;
  readonly filter: string;
  /** Changed by {@link TagSet.setUnique} alone. */
  unique: Uniqueness | false;
  /** It was found to have left out no duplicate, and cannot until `unique` changes. */
  complete?: boolean;
  readonly stored: StoredTag;
  readonly file: IndexFile;
  /** Undefined if its keys cannot be computed. It can then only be walked. */
  readonly plan: KeyPlan | undefined;
  /** Why it cannot be kept current. */
  readonly hindrance: string | undefined;
}

/** What a tag set needs of its table. */
export interface TagOwner {
  readonly handle: number;
  readonly path: string;
  readonly folder: Folder;
  readonly scope: Scope;
  /** What a tag's unique bit means. */
  readonly unique: Uniqueness;
  warn(message: string): void;
}

/** A table's open index files and their tags. */
export class TagSet {
  readonly owner: TagOwner;
  /** Indexes that should be open and are not. Writing would leave them behind. */
  faults: IndexFault[] = [];
  #all: readonly OpenTag[] = [];
  #byName = new Map<string, OpenTag>();
  /** By the path that the engine knows them by. */
  readonly #files = new Map<string, IndexFile>();

  constructor(owner: TagOwner) {
    this.owner = owner;
  }

  /** File by file, in the order in which they were made. */
  get all(): readonly OpenTag[] {
    return this.#all;
  }

  get files(): IndexFile[] {
    return [...this.#files.values()];
  }

  find(name: string): OpenTag | undefined {
    return this.#byName.get(name) ?? this.#byName.get(foldName(name));
  }

  /** @throws {@link XbaseError} `UNKNOWN_TAG` */
  get(name: unknown): OpenTag {
    const tag = typeof name === 'string' ? this.find(name) : undefined;
    if (tag !== undefined) return tag;
    const advice = suggest(
      typeof name === 'string' ? name : '',
      this.#all.map((known) => known.name),
    );
    throw new XbaseError(
      'UNKNOWN_TAG',
      `${this.owner.path}: there is no tag ${show(name)}. ${advice}`,
    );
  }

  /** `key` in the form that the engine seeks. */
  keyValue(tag: OpenTag, key: unknown): KeyValue {
    try {
      if (tag.plan === undefined)
        throw new XbaseError(
          'UNSUPPORTED',
          `it can be walked but not searched: ${tag.hindrance ?? ''}`,
        );
      return toKeyValue(key, tag.plan, tag.stored, this.owner.scope.encoding);
    } catch (error) {
      throw located(error, `${tag.file.path}, tag ${tag.name}`);
    }
  }

  /** The `tag`, `from` and `to` options of a read, as the engine takes them. */
  range({ tag: name, from, to }: { tag?: string; from?: unknown; to?: unknown }): {
    tag: OpenTag | undefined;
    from: KeyValue | undefined;
    to: KeyValue | undefined;
  } {
    const tag = name === undefined ? undefined : this.get(name);
    const end = (key: unknown): KeyValue | undefined => {
      if (key === undefined) return undefined;
      if (tag !== undefined) return this.keyValue(tag, key);
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${this.owner.path}: from and to are keys, so they need the tag option.`,
      );
    };
    return { tag, from: end(from), to: end(to) };
  }

  isOpen(file: string): boolean {
    return this.#files.has(this.owner.folder.admit(file));
  }

  identityOf({ path: file, format, production }: IndexFile): IndexIdentity {
    const bytes = (name: string): Buffer =>
      this.owner.scope.encoding.tryEncode(foldName(name)) ?? Buffer.from(name);
    return {
      format,
      production,
      name: bytes(stemOf(file)),
      tableName: bytes(stemOf(this.owner.path)),
    };
  }

  /** Does nothing if the file is open already. */
  open(file: IndexFile): void {
    if (this.isOpen(file.path)) return;
    native.indexOpen(this.owner.handle, this.owner.folder.admit(file.path), this.identityOf(file));
    this.refresh([file]);
  }

  close(file: IndexFile): void {
    native.indexClose(this.owner.handle, this.owner.folder.admit(file.path));
    this.refresh();
  }

  /** Says what a unique tag does with duplicates from now on. A candidate tag always refuses them. */
  setUnique(tag: OpenTag, unique: Uniqueness): void {
    if (!tag.stored.unique || tag.unique === unique) return;
    if (tag.plan !== undefined)
      native.tagBind(this.owner.handle, tag.id, keyRule(tag.plan, unique));
    tag.unique = unique;
    tag.complete = false;
  }

  addFault(fault: IndexFault): void {
    this.faults.push(fault);
    this.owner.warn(`${fault.message}.`);
  }

  /**
   * Catches up with the engine after files were opened or tags made or dropped.
   *
   * @param added - Files that may be new to it.
   * @param rejecting - The names of tags that are to refuse duplicates.
   */
  refresh(added: readonly IndexFile[] = [], rejecting: readonly string[] = []): void {
    const known = new Map([
      ...added.map((file) => [this.owner.folder.admit(file.path), file] as const),
      ...this.#files,
    ]);
    const before = new Map(
      this.#all.filter((tag) => !this.#isAmong(rejecting, tag)).map((tag) => [tag.id, tag]),
    );
    this.#files.clear();
    const fresh: OpenTag[] = [];
    this.#all = native.tableIndexes(this.owner.handle).flatMap((index) => {
      const file = known.get(index.path)!;
      this.#files.set(index.path, file);
      return index.tags.map(
        (stored) =>
          before.get(stored.id) ?? fresh[fresh.push(this.#bind(stored, file, rejecting)) - 1]!,
      );
    });
    // Of two tags with one name, the first is found.
    const names = (tag: OpenTag): string[] => [
      tag.name,
      foldName(tag.name),
      this.#text(tag.stored.name),
    ];
    this.#byName = new Map(
      [2, 1, 0].flatMap((i) => this.#all.toReversed().map((tag) => [names(tag)[i]!, tag] as const)),
    );
    const open = this.files.map((file) => file.path.toLowerCase());
    this.faults = this.faults.filter((fault) => !open.includes(fault.path.toLowerCase()));
    for (const tag of fresh) {
      if (tag.hindrance !== undefined)
        this.owner.warn(
          `tag ${tag.name} of ${path.basename(tag.file.path)} cannot be kept current: ${tag.hindrance}`,
        );
    }
  }

  #text(bytes: Buffer): string {
    return this.owner.scope.encoding.decode(bytes).trim();
  }

  #isAmong(names: readonly string[], { name, stored }: Pick<OpenTag, 'name' | 'stored'>): boolean {
    return names.includes(name) || names.includes(this.#text(stored.name));
  }

  #bind(stored: StoredTag, file: IndexFile, rejecting: readonly string[]): OpenTag {
    const { owner } = this;
    const name = holdsManyTags(file.format) ? this.#text(stored.name) : foldName(stemOf(file.path));
    const expression = this.#text(stored.expression);
    const filter = this.#text(stored.filter);
    const rejects = stored.candidate || this.#isAmong(rejecting, { name, stored });
    const unique = rejects ? 'reject' : stored.unique && owner.unique;
    const tag = { id: stored.id, name, expression, filter, unique, stored, file };
    try {
      const plan = planStoredTag(file.format, expression, filter, stored, owner.scope);
      native.tagBind(owner.handle, stored.id, keyRule(plan, unique === false ? 'none' : unique));
      return {
        ...tag,
        plan,
        hindrance: stored.unwritable === '' ? undefined : `${stored.unwritable}.`,
      };
    } catch (error) {
      if (!hasCode(error)) throw error;
      const hindrance =
        error instanceof ExpressionError
          ? `${show(filter === '' ? expression : `${expression} FOR ${filter}`)}: ${error.reason}`
          : error.message;
      return { ...tag, plan: undefined, hindrance };
    }
  }
}
