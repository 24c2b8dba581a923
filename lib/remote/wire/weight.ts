/** Roughly the bytes that a value or a row takes in a message, and seldom fewer. */
export function weigh(value: unknown, depth = 0): number {
  if (typeof value === 'string') return 4 + 3 * value.length;
  if (typeof value !== 'object' || value === null || depth > 4) return 10;
  if (ArrayBuffer.isView(value)) return 8 + value.byteLength;
  let sum = 12;
  for (const key in value) sum += weigh(value[key as keyof object], depth + 1);
  return sum;
}
