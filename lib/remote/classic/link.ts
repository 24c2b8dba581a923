import { closeAtExit, forgetAtExit } from '../../api/exit';
import { hasCode, type XbaseError } from '../../base/errors';
import type { Code4 } from '../../classic/code';
import { FUNCTIONS } from '../../classic/entry';
import { e4connect, e4message, e4net, e4struct } from '../../classic/error-codes';
import { Handle, type Link } from '../../classic/handle';
import {
  type Answer,
  decodeFrame,
  encodeCall,
  errorOf,
  type Failure,
  Kind,
  kindOf,
} from '../wire/frames';
import { CODE4_HANDLE, REPORTS } from '../wire/shapes';
import type { BlockingLine } from './blocking-line';

/** These go on working once the connection is lost, so that the program can see why and finish. */
const WITHOUT_SERVER = /^(code4errorCode|code4errOff|code4initUndo|error4.*)$/;

/** Carries the calls of one engine instance, and of all its handles, to a server. */
export class ServerLink implements Link {
  readonly #code: Code4;
  readonly #line: BlockingLine;
  readonly #handles = new Map<number, Handle>();
  readonly #ids = new WeakMap<object, number>();

  /** @throws {@link XbaseError} if the server will not start an engine instance. */
  constructor(code: Code4, line: BlockingLine, user: string | undefined) {
    this.#code = code;
    this.#line = line;
    this.#handles.set(CODE4_HANDLE, code);
    this.#ids.set(code, CODE4_HANDLE);
    this.#send('classic.start', [code.flavour, user], false);
    closeAtExit(this);
  }

  call(name: string, args: unknown[], failed: unknown): unknown {
    const code = this.#code;
    if (code.closed) return failed === -1 ? e4struct : failed;
    if (this.#line.lost !== undefined && args[0] === code && WITHOUT_SERVER.test(name))
      return this.#callHere(name, args);
    try {
      // Outside a transaction, almost any call may write the record buffer.
      const commits = name === 'code4tranCommit' || !this.#line.inTransaction;
      const sent = args.map((arg) =>
        arg instanceof Handle && !this.#ids.has(arg) ? Symbol('a handle of another CODE4') : arg,
      );
      const result = this.#send('classic.call', [name, failed, ...sent], commits);
      if (name === 'code4errOff' && args[1] !== undefined && Number(args[1]) >= 0)
        code.settings.errOff = Number(args[1]);
      return result;
    } catch (error) {
      if (!hasCode(error)) throw error;
      return this.#fail(name, error, failed);
    } finally {
      if (name === 'code4initUndo' && args[0] === code) this.#end();
    }
  }

  /** Writes changed record buffers when the program ends, as a stand-alone instance does. */
  close(): void {
    this.call('code4initUndo', [this.#code], -1);
  }

  #fail(name: string, error: XbaseError, failed: unknown): unknown {
    const code = this.#code;
    const message = `${name}: ${error.message}`;
    const lost = this.#line.lost !== undefined;
    const number = !lost ? e4message : error.code === 'OUTCOME_UNKNOWN' ? e4net : e4connect;
    if (lost && code.settings.errorCode < 0) return failed;
    code.fail(number, message);
    if (!lost) {
      // The sticky error is the server's to keep.
      code.settings.errorCode = 0;
      this.call('error4set', [code, number], -1);
    }
    return failed === -1 ? number : failed;
  }

  #callHere(name: string, args: unknown[]): unknown {
    this.#code.link = undefined;
    try {
      return FUNCTIONS.get(name)!(...args);
    } finally {
      this.#code.link = this;
      if (this.#code.closed) this.#end();
    }
  }

  #end(): void {
    forgetAtExit(this);
    this.#line.close();
    this.#handles.clear();
    this.#code.close();
  }

  #send(method: string, args: unknown[], commits: boolean): unknown {
    const line = this.#line;
    const call = encodeCall([method, 0, 0, args, false], line.messageBytes, (value) =>
      this.#ids.get(value),
    );
    const frame = line.exchange(call, commits);
    const [value, news] = decodeFrame(frame, (id) => this.#handleOf(id)) as Answer;
    for (const [id, state] of news) {
      if (id === REPORTS) console.error(state);
      else this.#handles.delete(id);
    }
    if (kindOf(frame) === Kind.failure) throw errorOf(value as Failure);
    return value;
  }

  #handleOf(id: number): Handle {
    let handle = this.#handles.get(id);
    if (handle === undefined) {
      this.#handles.set(id, (handle = new Handle(this)));
      this.#ids.set(handle, id);
    }
    return handle;
  }
}
