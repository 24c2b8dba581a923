// Characters from U+0080 to U+FFFF in UTF-8, one at a time.

/** The character of two or three bytes that starts at `at`, or 0 if there is none. */
export function unitAt(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at]!;
  const size = lead < 0xe0 ? 2 : 3;
  if (lead < 0xc2 || lead > 0xef || at + size > end) return 0;
  let unit = lead & (size === 2 ? 0x1f : 0x0f);
  for (let i = at + 1; i < at + size; i++) {
    if (bytes[i]! >> 6 !== 2) return 0;
    unit = (unit << 6) | (bytes[i]! & 0x3f);
  }
  const isSurrogate = unit >> 11 === 0x1b;
  return sizeOf(unit) === size && !isSurrogate ? unit : 0;
}

export function sizeOf(unit: number): number {
  return unit < 0x800 ? 2 : 3;
}

/** Returns where it ends. */
export function putUnit(unit: number, out: Uint8Array, p: number): number {
  if (unit < 0x800) {
    out[p++] = 0xc0 | (unit >> 6);
  } else {
    out[p++] = 0xe0 | (unit >> 12);
    out[p++] = 0x80 | ((unit >> 6) & 0x3f);
  }
  out[p++] = 0x80 | (unit & 0x3f);
  return p;
}
