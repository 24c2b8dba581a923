// Finds the rows of a JSON file that wraps them in an object, such as {"data": [...], "total": 2}.

import { XbaseError } from '../../base/errors';
import { either, show, suggest } from '../../base/wording';
import { BYTES, byteSet } from '../ascii';
import { chunksOf, headOf, type Input } from './input';

const { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, COLON, CR, LF, OPEN_ARRAY, OPEN_OBJECT, QUOTE } =
  BYTES;
const BLANKS = byteSet(' \t\r\n');
/** An object with more arrays than this, or with one nested deeper, is no wrapper. */
const MOST_ARRAYS = 256;
const DEEPEST = 16;
const LONGEST_KEY = 1024;

type Span = readonly [start: number, end: number];

/** An array that only objects enclose. */
interface Member {
  /** The keys that lead to it, with their quotes. */
  readonly keys: readonly Span[];
  readonly start: number;
  readonly line: number;
  end: number;
  /** The first byte after its bracket that is not blank. */
  first: number | undefined;
}

/** The arrays of the input, if it is one object and nothing else. The syntax is not checked. */
function membersOf(input: Input): Member[] {
  const members: Member[] = [];
  const keys: Span[] = [];
  let open: Member | undefined;
  let [position, line, previous, textStart, textEnd] = [input.start - 1, 1, 0, 0, 0];
  /** How many objects are open outside `open`, and how many brackets from it inwards. */
  let [objects, brackets] = [0, 0];
  let [inText, escaped, over] = [false, false, false];
  for (const chunk of chunksOf(input)) {
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i]!;
      position++;
      if (inText) {
        inText = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
        textEnd = position + 1;
        continue;
      }
      if (byte === CR || (byte === LF && previous !== CR)) line++;
      previous = byte;
      if (BLANKS[byte] === 1) continue;
      if (objects === 0 && (over || byte !== OPEN_OBJECT)) return [];
      if (byte === QUOTE) [inText, textStart] = [true, position];
      if (open !== undefined) {
        open.first ??= byte;
        if (byte === OPEN_ARRAY) brackets++;
        if (byte !== CLOSE_ARRAY || --brackets > 0) continue;
        open.end = position + 1;
        open = undefined;
      } else if (byte === COLON) {
        keys[objects - 1] = [textStart, textEnd];
      } else if (byte === OPEN_OBJECT) {
        if (++objects > DEEPEST) return [];
      } else if (byte === CLOSE_OBJECT) {
        over = --objects === 0;
        keys.length = Math.min(keys.length, objects);
      } else if (byte === OPEN_ARRAY) {
        open = { keys: [...keys], start: position, line, end: position, first: undefined };
        brackets = 1;
        if (members.push(open) > MOST_ARRAYS) return [];
      }
    }
  }
  return over ? members : [];
}

/** Its keys, joined by points. */
function nameOf(input: Input, { keys }: Member): string {
  const read = ([start, end]: Span = [0, 0]): string => {
    const text = headOf({ ...input, start, end }, LONGEST_KEY).toString();
    try {
      return String(JSON.parse(text));
    } catch {
      return text;
    }
  };
  return keys.map((key) => read(key)).join('.');
}

/**
 * The part of `input` that has the rows, and the line that it starts on.
 *
 * @param wanted - The name of the array. Without it, the only array of objects is taken.
 * @throws {@link XbaseError} if there are several, or none of that name.
 */
export function unwrap(
  input: Input,
  wanted: string | undefined,
  note: (message: string) => void,
): { input: Input; line: number } {
  const members = membersOf(input).map((member) => ({ ...member, name: nameOf(input, member) }));
  const fitting = members.filter(({ name, first }) =>
    wanted === undefined ? first === OPEN_OBJECT : name === wanted,
  );
  const [found] = fitting;
  if (found === undefined) {
    if (wanted === undefined) return { input, line: 1 };
    const names = members.map(({ name }) => name);
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `--array: ${input.name} is not one object with an array ${show(wanted)}. ${names.length > 0 ? suggest(wanted, names) : 'Leave the flag out.'}`,
    );
  }
  const whole = '--format ndjson takes the whole object for one row.';
  if (fitting.length > 1) {
    throw new XbaseError(
      'INVALID_VALUE',
      `${input.name}: the rows may be those of ${either(fitting.map(({ name }) => show(name)))}. Name the array with --array. ${whole}`,
    );
  }
  if (wanted === undefined)
    note(`the rows are those of the array ${show(found.name)}, and the rest is left out. ${whole}`);
  return { input: { ...input, start: found.start, end: found.end }, line: found.line };
}
