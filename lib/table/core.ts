import type { MemoFormat, StoredHeader } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import type { Encoding } from '../codec/encoding';
import type { Guess } from '../codec/guess';
import { RowWriter } from '../codec/row-writer';
import { foldName, type Schema } from '../codec/schema';
import { DEFAULT_EPOCH } from '../date/calendar';
import type { Scope } from '../expression/scope';
import { DIALECTS, type TableDialect } from '../files/dialect';
import { type Folder, stemOf } from '../files/folder';
import type { TableEncoding } from '../files/table-encoding';
import { TagSet } from '../tags/tag-set';
import type { OpenOptions } from './options';
import { Sharing } from './sharing';
import { Warnings } from './warnings';

/** Changes that a cursor has not yet written. */
export interface PendingEdit {
  flush(): void;
  discard(): void;
}

/** What is learnt while opening a table. */
export interface TableFacts {
  readonly handle: number;
  readonly path: string;
  readonly folder: Folder;
  readonly options: OpenOptions;
  readonly header: StoredHeader;
  readonly dialect: TableDialect;
  readonly text: TableEncoding;
  readonly schema: Schema;
  /** Undefined if the table has no memo file open. */
  readonly memo: { readonly path: string; readonly format: MemoFormat } | undefined;
}

/** One table that the engine has open. All handles to it in one database share this. */
export class TableCore {
  /** Goes up whenever the `version` of any table in this thread does. */
  static changes = 0;
  readonly handle: number;
  readonly path: string;
  readonly facts: TableFacts;
  readonly schema: Schema;
  readonly encoding: Encoding;
  /** For expressions on this table alone. */
  readonly scope: Scope;
  readonly tags: TagSet;
  readonly sharing: Sharing;
  /** Whether no other user can write for as long as it is open. */
  readonly alone: boolean;
  readonly warnings: Warnings;
  readonly guess: Guess | undefined;
  readonly pending = new Set<PendingEdit>();
  /** Goes up whenever the records get new numbers. */
  generation = 0;
  #version = 0;
  #writer: RowWriter | undefined;

  constructor(facts: TableFacts) {
    const { handle, path, folder, options, header, schema } = facts;
    const { encoding, guessed } = facts.text;
    this.handle = handle;
    this.path = path;
    this.facts = facts;
    this.schema = schema;
    this.encoding = encoding;
    this.sharing = new Sharing(handle, options);
    this.alone = (options.access ?? 'shared') !== 'shared';
    this.warnings = new Warnings(path);
    this.scope = {
      tables: [{ alias: foldName(stemOf(path)), schema }],
      encoding,
      asciiCase: guessed,
      flavour: header.style === 'clipper' ? 'clipper' : DIALECTS[facts.dialect].flavour,
      epoch: options.epoch ?? DEFAULT_EPOCH,
    };
    const warn = (message: string): void => {
      this.warnings.add(message);
    };
    this.tags = new TagSet({
      handle,
      path,
      folder,
      scope: this.scope,
      unique: options.unique ?? 'first',
      warn,
    });
    this.guess = guessed ? this.warnings.guess(encoding.name) : undefined;
  }

  /** Goes up whenever records that were read ahead may be out of date. */
  get version(): number {
    return this.#version;
  }

  set version(version: number) {
    this.#version = version;
    TableCore.changes++;
  }

  get writer(): RowWriter {
    const { encoding, guess } = this;
    return (this.#writer ??= new RowWriter(this.schema, {
      encoding,
      guess,
      terminatedMemos: this.facts.memo?.format === 'dbt3',
    }));
  }

  /** @throws {@link XbaseError} unless the table's files may be changed. */
  assertChangeable(): void {
    if (this.facts.options.readOnly === true) {
      throw new XbaseError(
        'READ_ONLY',
        `${this.path}: the table is open read-only. Open it without readOnly to change it.`,
      );
    }
    if (this.facts.dialect === 'dbase7') {
      throw new XbaseError(
        'UNSUPPORTED',
        `${this.path}: dBASE 7 tables can be read but not changed. Make a copy in another dialect with "xbasedb convert".`,
      );
    }
  }

  /**
   * Call before changing records.
   *
   * @throws {@link XbaseError} unless that is allowed and every index will follow.
   */
  beforeWrite(): void {
    this.assertChangeable();
    const { faults, all } = this.tags;
    if (faults.length > 0 && this.facts.options.allowStaleIndexes !== true) {
      throw new XbaseError(
        'STALE_INDEX',
        `${this.path}: ${faults[0]!.message}, so a write would leave the index out of date. Restore it, make its tags again with createTags, ` +
          'or open the table with { allowStaleIndexes: true } and reindex afterwards.',
      );
    }
    for (const { hindrance, name, file } of all) {
      if (hindrance === undefined) continue;
      throw new XbaseError(
        'STALE_INDEX',
        `${file.path}: a write would leave tag ${name} out of date: ${hindrance} Remove the tag with dropTag, or open the table with ` +
          '{ autoOpen: false, allowStaleIndexes: true } and have its own program reindex it afterwards.',
      );
    }
    this.version++;
  }

  /** Writes what cursors hold. */
  flushPending(): void {
    for (const edit of this.pending) edit.flush();
  }
}
