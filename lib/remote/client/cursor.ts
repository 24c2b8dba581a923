import type { SeekOptions } from '../../api/cursor';
import type { FieldName, ReadOptions, Shaped, Writable } from '../../api/types';
import type { Value } from '../../codec/field-readers';
import type { Row } from '../../codec/row-reader';
import type { Key } from '../../tags/key-value';
import type { CursorState } from '../wire/shapes';
import type { RemoteHandle } from './handle';

/** Something that can be called at once, and awaited to learn that it has opened. */
export type Opening<T> = T & Promise<T>;

export function opening<T extends object>(object: T, opened: Promise<unknown>): Opening<T> {
  const methods = ['then', 'catch', 'finally'] as const;
  const ready = (): Promise<T> =>
    opened.then(() => {
      // While it has a `then`, no promise can be fulfilled with it.
      for (const name of methods) Reflect.deleteProperty(object, name);
      return object;
    });
  for (const name of methods) {
    const value = (...args: [never]): unknown =>
      (ready() as Record<typeof name, (...args: [never]) => unknown>)[name](...args);
    Object.defineProperty(object, name, { value, configurable: true });
  }
  // If it is never awaited, its calls give the error.
  opened.catch(() => undefined);
  return object as Opening<T>;
}

/** The state of a cursor that has not opened yet. */
export const UNPLACED: CursorState = { deleted: false, recno: 0, bof: false, eof: false };

/** What both kinds of cursor have. The properties are as of the last call that settled. */
export class AsyncPlace {
  /** @internal */
  protected readonly handle: RemoteHandle<CursorState>;

  /** @internal */
  constructor(handle: RemoteHandle<CursorState>) {
    this.handle = handle;
  }

  get recno(): number {
    return this.handle.state.recno;
  }

  get bof(): boolean {
    return this.handle.state.bof;
  }

  get eof(): boolean {
    return this.handle.state.eof;
  }

  top(): Promise<boolean> {
    return this.handle.call('cursor.top');
  }

  bottom(): Promise<boolean> {
    return this.handle.call('cursor.bottom');
  }

  skip(steps?: number): Promise<boolean> {
    return this.handle.call('cursor.skip', [steps]);
  }

  close(): Promise<void> {
    return this.handle.close('cursor.close');
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** A `QueryCursor` whose methods give promises. */
export class AsyncQueryCursor<R extends object = Row> extends AsyncPlace {
  row(): Promise<R> {
    return this.handle.call('cursor.row');
  }

  get<Name extends FieldName<R>>(name: Name): Promise<R[Name]>;
  get(name: string): Promise<Value>;
  get(name: string): Promise<unknown> {
    return this.handle.call('cursor.get', [name]);
  }
}

/** A `Cursor` whose methods give promises. */
export class AsyncCursor<R extends object = Row> extends AsyncPlace {
  get deleted(): boolean {
    return this.handle.state.deleted;
  }

  go(recno: number): Promise<boolean> {
    return this.handle.call('cursor.go', [recno]);
  }

  seek(key: Key, options?: SeekOptions): Promise<boolean> {
    return this.handle.call('cursor.seek', [key, options]);
  }

  seekNext(key: Key, options?: SeekOptions): Promise<boolean> {
    return this.handle.call('cursor.seekNext', [key, options]);
  }

  get<Name extends FieldName<R>>(name: Name): Promise<R[Name]> {
    return this.handle.call('cursor.get', [name]);
  }

  row<const O extends ReadOptions<R> = object>(options?: O): Promise<Shaped<R, O>> {
    return this.handle.call('cursor.row', [options]);
  }

  set<Name extends FieldName<R>>(name: Name, value: Writable<R[Name]>): Promise<void> {
    return this.handle.call('cursor.set', [name, value]);
  }

  flush(): Promise<void> {
    return this.handle.call('cursor.flush');
  }

  discard(): Promise<void> {
    return this.handle.call('cursor.discard');
  }
}
