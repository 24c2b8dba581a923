// Turns a file of text into UTF-8, the one encoding that the rest of an import reads.

import { isAscii, isUtf8 } from 'node:buffer';

import iconv from 'iconv-lite';

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { canonicalEncoding } from '../../codec/code-pages';
import { findEncoding } from '../../codec/encoding';
import { chunksOf, headOf, type Input, type Inputs } from './input';
import { isWestern } from './western';

const MARKS = [
  ['\xff\xfe\0\0', 'utf32le'],
  ['\0\0\xfe\xff', 'utf32be'],
  ['\xff\xfe', 'utf16le'],
  ['\xfe\xff', 'utf16be'],
  ['\xef\xbb\xbf', 'utf-8'],
] as const;

const NOT_TEXT = [
  ['PK\x03\x04', 'a workbook or a ZIP file. Save or unpack it as CSV first'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save it as CSV first'],
  ['\x1f\x8b', 'compressed. Pipe it through "gzip -dc", and give - as the file'],
  ['PAR1\x15', 'a Parquet file. Import takes CSV, TSV, JSON and NDJSON'],
] as const;

const LINE_END = /\r\n|\r|\n/;
const REPLACEMENT = '\uFFFD';

/** Without a mark, UTF-16 shows by the zero halves of its separators and digits. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (const [i, byte] of head.entries()) if (byte === 0) zeros[i % 2]!++;
  const [even = 0, odd = 0] = zeros;
  if (Math.abs(even - odd) * 5 <= head.length) return undefined;
  return odd > even ? 'utf16le' : 'utf16be';
}

function every(input: Input, holds: (chunk: Buffer) => boolean): boolean {
  for (const chunk of chunksOf(input)) if (!holds(chunk)) return false;
  return true;
}

/** The error for the first line that `encoding` cannot read. */
function unreadable(input: Input, encoding: string): XbaseError {
  const isBad = (line: string): boolean => {
    const bytes = Buffer.from(line, 'latin1');
    return encoding === 'utf-8'
      ? !isUtf8(bytes)
      : iconv.decode(bytes, encoding).includes(REPLACEMENT);
  };
  let before = 0;
  let place = '';
  for (const chunk of chunksOf(input)) {
    const lines = chunk.toString('latin1').split(LINE_END);
    const bad = lines.findIndex(isBad);
    if (bad >= 0) {
      const word = lines[bad]!.split(/[\t ,;"|]/).find(isBad) ?? '';
      const bytes = word
        .slice(0, 30)
        .replace(/[^ -~]/g, (c) => `\\x${Buffer.from(c, 'latin1').toString('hex')}`);
      place = `, line ${before + bad + 1}: '${bytes}'`;
      break;
    }
    before += lines.length - 1;
  }
  return new XbaseError(
    'ENCODING',
    `${input.name}${place} is not ${encoding}, and the file does not say what its encoding is. ` +
      'Name its code page with --encoding, such as cp1252 (Western), cp1250 (Central European), cp1251 (Cyrillic), cp850 (DOS) or gbk.',
  );
}

function* transcode(input: Input, name: string): Generator<Buffer> {
  const table = findEncoding(name);
  if (table?.characters !== undefined) {
    for (const chunk of chunksOf(input)) yield Buffer.from(table.decode(chunk));
    return;
  }
  const decoder = iconv.getDecoder(name);
  // A chunk of UTF-16 may end between the halves of a pair.
  const encoder = iconv.getEncoder('utf8');
  for (const chunk of chunksOf(input)) {
    const text = decoder.write(chunk);
    if (!name.startsWith('utf') && text.includes(REPLACEMENT)) throw unreadable(input, name);
    yield encoder.write(text);
  }
  if ((decoder.end() ?? '') !== '' || (name.startsWith('utf') && (input.end - input.start) % 2 > 0))
    throw new XbaseError('ENCODING', `${input.name}: it ends within a character of ${name}.`);
}

function checkGiven(input: Input, given: string): string {
  const name = canonicalEncoding(given);
  const table = findEncoding(name);
  if (table === undefined && !/^utf(16|32)([lb]e)?$/.test(name)) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${show(given)} is no known encoding. Use a name such as cp1252, cp866, gbk, utf-8 or utf-16le.`,
    );
  }
  if (table?.characters !== undefined && every(input, isUtf8) && !every(input, isAscii)) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${input.name}: the file is UTF-8, not ${name}. Leave --encoding out. To choose the table's code page, use --to-encoding.`,
    );
  }
  return name;
}

function assertText({ name }: Input, head: string): void {
  const table = /^[^]{12}\0\0[^]{18}[A-Za-z_]\w*\0/.test(head);
  const what = table
    ? 'a table, not text. To copy it, use "xbasedb convert"'
    : NOT_TEXT.find(([start]) => head.startsWith(start))?.[1];
  if (what !== undefined) throw new XbaseError('UNSUPPORTED', `${name}: the file is ${what}.`);
}

/** @param given - The encoding that the user named. A byte-order mark overrules it. */
export function decodeInput(
  inputs: Inputs,
  whole: Input,
  given: string | undefined,
  note: (message: string) => void,
): Input {
  const head = headOf(whole, 512);
  const start = head.toString('latin1');
  assertText(whole, start);
  const [mark = '', marked] = MARKS.find(([bytes]) => start.startsWith(bytes)) ?? [];
  let input = { ...whole, start: mark.length };
  let encoding = marked ?? (given === undefined ? unmarkedUtf16(head) : checkGiven(input, given));
  if ((encoding ?? 'utf-8') === 'utf-8' && !every(input, isUtf8)) {
    if (encoding !== undefined || !isWestern(input)) throw unreadable(input, 'utf-8');
    encoding = 'cp1252';
    note('the file is not UTF-8, and reads as cp1252. If that is wrong, give --encoding.');
  }
  if (encoding !== undefined && encoding !== 'utf-8')
    input = inputs.keep(input.name, transcode(input, encoding));
  // DOS programs end a file with Ctrl-Z.
  const last = headOf({ ...input, start: Math.max(input.start, input.end - 1) }, 1);
  return last[0] === 0x1a ? { ...input, end: input.end - 1 } : input;
}
