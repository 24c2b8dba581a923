import { XbaseError } from '../../base/errors';
import type { Method } from '../wire/methods';
import type { CallOptions, Connection, Handle } from './connection';

const abandoned = new FinalizationRegistry<RemoteHandle<unknown>>((handle) => {
  handle.release();
});

/** A table, cursor, scan or spool in the session, with the last that was heard of its state. */
export class RemoteHandle<State> implements Handle {
  readonly id: number;
  readonly connection: Connection;
  state: State;
  closed = false;
  onChange: (() => void) | undefined;
  /** What a call is refused with once the handle is closed. */
  closedMessage: string;
  readonly #parent: Handle | undefined;
  /** Why it could not be opened. */
  #failure: { error: unknown } | undefined;
  /** The calls that are queued or under way. It is not released before they are over. */
  #calls = 0;
  #unwanted = false;

  constructor(connection: Connection, state: State, closedMessage: string, parent?: Handle) {
    this.id = connection.newId();
    this.connection = connection;
    this.state = state;
    this.closedMessage = closedMessage;
    this.#parent = parent;
  }

  update(state: unknown): void {
    if (state === null) this.closed = true;
    else this.state = state as State;
    this.onChange?.();
  }

  assertUsable(): void {
    if (this.#failure !== undefined) throw this.#failure.error;
    this.#parent?.assertUsable();
    if (this.closed) throw new XbaseError('CLOSED', this.closedMessage);
  }

  /** Opens it by a call on its parent, to last no longer than `owner`. Calls on it may follow at once. */
  async open(owner: object, method: Method, args: unknown[], options?: CallOptions): Promise<void> {
    abandoned.register(owner, this);
    const { connection } = this;
    try {
      await this.#counted(
        connection.call(method, args, { ...options, target: this.#parent, made: this }),
      );
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }

  async call<Result>(method: Method, args: unknown[] = [], options?: CallOptions): Promise<Result> {
    const call = this.connection.call(method, args, { ...options, target: this });
    try {
      return (await this.#counted(call)) as Result;
    } catch (error) {
      // The call may have been sent before it was known that the handle would not open.
      throw this.#failure === undefined ? error : this.#failure.error;
    }
  }

  /** Closes it with `method`. That is no error if it is closed already, or the session is. */
  async close(method: Method): Promise<void> {
    if (this.closed || this.connection.line.refusal !== undefined) {
      this.closed = true;
      return;
    }
    try {
      await this.call(method);
    } catch (error) {
      if (!(error instanceof XbaseError && error.code === 'CLOSED')) throw error;
    }
  }

  release(): void {
    this.#unwanted = true;
    if (this.#calls === 0) this.connection.release(this.id);
  }

  async #counted(call: Promise<unknown>): Promise<unknown> {
    this.#calls++;
    try {
      return await call;
    } finally {
      this.#calls--;
      if (this.#unwanted) this.release();
    }
  }
}
