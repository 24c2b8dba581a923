// Turns JavaScript values into trees of MessagePack's scalars and arrays, and back, losing nothing
// that the engine would tell apart. An array's first item says what it stands for. Buffers and long
// text stay out of the tree, and follow it as plain bytes.

import { types } from 'node:util';

import { show } from '../../base/wording';

const LIST = 0;
const UNDEFINED = 1;
const DATE = 2;
const BIGINT = 3;
const BYTES = 4;
const UTF8 = 5;
const UTF16 = 6;
const HANDLE = 7;
const MINUS_ZERO = 8;
/** Something that no call takes. It arrives as a symbol, which is refused as the original would be. */
const FOREIGN = 9;
/** From here on, an object with the keys of the message's first shape, second shape and so on. */
const FIRST_SHAPE = 16;

const DEEPEST = 16;
const LONG_TEXT = 1024;
const LONGEST_BIGINT = 4096;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The number by which the other side knows an object, if it is a handle. */
export type Identify = (value: object) => number | undefined;
export type Resolve = (id: number) => unknown;

/** The other side broke the protocol. */
export class Malformed extends Error {}

export function expectWellFormed(holds: boolean, what: string): asserts holds {
  if (!holds) throw new Malformed(what);
}

export class Flattener {
  readonly shapes: string[][] = [];
  readonly tail: Uint8Array[] = [];
  readonly #identify: Identify | undefined;
  readonly #within: object[] = [];

  constructor(identify: Identify | undefined) {
    this.#identify = identify;
  }

  flatten(value: unknown): unknown {
    switch (typeof value) {
      case 'boolean':
        return value;
      case 'number':
        return Object.is(value, -0) ? [MINUS_ZERO] : value;
      case 'string':
        if (LONE_SURROGATE.test(value)) return this.#attach(UTF16, Buffer.from(value, 'utf16le'));
        return value.length > LONG_TEXT ? this.#attach(UTF8, Buffer.from(value)) : value;
      case 'undefined':
        return [UNDEFINED];
      case 'bigint':
        return value.toString().length > LONGEST_BIGINT
          ? [FOREIGN, 'a huge BigInt']
          : [BIGINT, value.toString()];
      case 'object':
        return value === null ? null : this.#object(value);
      default:
        return [FOREIGN, show(value)];
    }
  }

  #attach(tag: number, bytes: Uint8Array): unknown {
    this.tail.push(bytes);
    return [tag, bytes.length];
  }

  #object(value: object): unknown {
    const id = this.#identify?.(value);
    if (id !== undefined) return [HANDLE, id];
    if (this.#within.length === DEEPEST || this.#within.includes(value))
      return [FOREIGN, 'a value nested too deeply'];
    const list = Array.isArray(value);
    if (!list && (Symbol.iterator in value || Object.prototype.toString.call(value) !== PLAIN)) {
      if (types.isUint8Array(value)) return this.#attach(BYTES, value);
      return types.isDate(value) ? [DATE, value.getTime()] : [FOREIGN, show(value)];
    }
    this.#within.push(value);
    const flat: unknown[] = [LIST];
    if (list) {
      for (const item of value) flat.push(this.flatten(item));
    } else {
      const keys = [];
      for (const key in value) {
        keys.push(key);
        flat.push(this.flatten(value[key as keyof object]));
      }
      flat[0] = FIRST_SHAPE + this.#shapeOf(keys);
    }
    this.#within.pop();
    return flat;
  }

  /** Only the latest few are compared, which is enough for rows and the rows joined to them. */
  #shapeOf(keys: string[]): number {
    const { shapes } = this;
    for (let at = shapes.length - 1; at >= 0 && at >= shapes.length - DEEPEST; at--) {
      const shape = shapes[at]!;
      if (shape.length === keys.length && keys.every((key, i) => key === shape[i])) return at;
    }
    return shapes.push(keys) - 1;
  }
}

const PLAIN = '[object Object]';

function isShape(shape: unknown): shape is string[] {
  return Array.isArray(shape) && shape.every((key) => typeof key === 'string');
}

/** Trusts nothing that it is given. */
export class Reviver {
  readonly #shapes: readonly string[][];
  /** An object of each shape. Copying it makes even `__proto__` an ordinary property. */
  readonly #blanks: Record<string, unknown>[] = [];
  readonly #tail: Buffer;
  readonly #resolve: Resolve | undefined;
  #at = 0;

  constructor(shapes: unknown, tail: Buffer, resolve: Resolve | undefined) {
    expectWellFormed(Array.isArray(shapes) && shapes.every(isShape), 'its keys are not text');
    this.#shapes = shapes;
    this.#tail = tail;
    this.#resolve = resolve;
  }

  revive(flat: unknown, depth = 0): unknown {
    const type = typeof flat;
    if (type === 'string' || type === 'number' || type === 'boolean' || flat === null) return flat;
    expectWellFormed(Array.isArray(flat) && depth <= DEEPEST, 'it holds a value of no known kind');
    const items = flat as unknown[];
    const [tag, first] = items;
    if (tag === LIST) return items.slice(1).map((item) => this.revive(item, depth + 1));
    if (typeof tag === 'number' && tag >= FIRST_SHAPE)
      return this.#object(tag - FIRST_SHAPE, items, depth);
    if (tag === UNDEFINED) return undefined;
    if (tag === MINUS_ZERO) return -0;
    if (typeof first === 'string') {
      if (tag === FOREIGN) return Symbol(first);
      if (tag === BIGINT && first.length <= LONGEST_BIGINT && /^-?\d+$/.test(first))
        return BigInt(first);
    } else if (typeof first === 'number') {
      if (tag === DATE) return new Date(first);
      if (tag === UTF8) return this.#take(first).toString();
      if (tag === UTF16) return this.#take(first).toString('utf16le');
      if (tag === HANDLE && this.#resolve !== undefined) return this.#resolve(first);
      // A small value that is kept should not keep a large message alive.
      if (tag === BYTES)
        return first * 2 < this.#tail.length ? Buffer.from(this.#take(first)) : this.#take(first);
    }
    throw new Malformed('it holds a value of no known kind');
  }

  #object(shape: number, items: unknown[], depth: number): object {
    const keys = this.#shapes[shape];
    expectWellFormed(keys?.length === items.length - 1, 'an object does not match its keys');
    const object = {
      ...(this.#blanks[shape] ??= Object.fromEntries(keys.map((key) => [key, null]))),
    };
    for (let i = 0; i < keys.length; i++) object[keys[i]!] = this.revive(items[i + 1], depth + 1);
    return object;
  }

  #take(length: number): Buffer {
    expectWellFormed(
      Number.isInteger(length) && length >= 0 && length <= this.#tail.length - this.#at,
      'it is cut short',
    );
    return this.#tail.subarray(this.#at, (this.#at += length));
  }
}
