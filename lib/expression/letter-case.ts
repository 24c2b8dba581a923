// The tables by which UPPER and LOWER follow a code page.

import type { OpName } from '../../types/opcodes';
import type { Encoding } from '../codec/encoding';
import type { Scope } from './scope';
import type { Node } from './term';

type Change = (character: string) => string;
type Translation = readonly [OpName, Uint8Array];

/** Letters up to the end of Cyrillic. Their case has long been settled, so keys do not depend on Node's version. */
const SETTLED_POINTS = 0x530;

/** The one character that `point` changes to, or `point` itself. The micro sign is no letter. */
function changed(point: number, change: Change): number {
  const result = change(String.fromCharCode(point));
  return result.length === 1 && point !== 0xb5 ? result.charCodeAt(0) : point;
}

function byteTable(change: Change, encoding?: Encoding): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => {
    if (byte < 128) return changed(byte, change);
    const point = encoding?.characters?.[byte];
    const target = point === undefined ? 0 : encoding?.bytes?.[changed(point, change)];
    return target === undefined || target === 0 ? byte : target;
  });
}

function utf8Table(change: Change): Uint8Array {
  const points = Uint16Array.from({ length: 0x800 }, (_, point) => {
    const target = point < SETTLED_POINTS ? changed(point, change) : point;
    return target < SETTLED_POINTS && target < 128 === point < 128 ? target : point;
  });
  return new Uint8Array(points.buffer);
}

function doubleByteTable(change: Change, encoding: Encoding): Uint8Array {
  const isLead = (byte: number): boolean =>
    byte > 0x80 && encoding.decode(Buffer.of(byte)) === '\uFFFD';
  return Uint8Array.of(
    ...byteTable(change),
    ...Array.from({ length: 256 }, (_, byte) => Number(isLead(byte))),
  );
}

function translation(encoding: Encoding | undefined, change: Change): Translation {
  if (encoding === undefined || encoding.characters !== undefined)
    return ['translate', byteTable(change, encoding)];
  return encoding.name === 'utf-8'
    ? ['translateUtf8', utf8Table(change)]
    : ['translateDoubleByte', doubleByteTable(change, encoding)];
}

const translations = new Map<string, Translation>();

export function changeCase(text: Node, to: 'upper' | 'lower', scope: Scope): Node {
  const encoding = scope.asciiCase ? undefined : scope.encoding;
  const key = `${to} ${encoding?.name ?? ''}`;
  const found =
    translations.get(key) ??
    translation(encoding, (character) =>
      to === 'upper' ? character.toUpperCase() : character.toLowerCase(),
    );
  translations.set(key, found);
  return { op: found[0], args: [text], constant: found[1] };
}
