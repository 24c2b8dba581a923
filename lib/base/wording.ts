import { inspect } from 'node:util';

/** A caller's value, short and with its control characters escaped, for a message. */
export function show(value: unknown): string {
  return inspect(value, {
    depth: 0,
    maxStringLength: 60,
    maxArrayLength: 5,
    breakLength: Infinity,
    customInspect: false,
  });
}

/** "a, b or c". */
export function either(items: readonly string[]): string {
  return items.length < 2
    ? items.join('')
    : `${items.slice(0, -1).join(', ')} or ${items.slice(-1).join('')}`;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j + 1]! + 1, next[j]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    row = next;
  }
  return row[b.length]!;
}

/** A sentence that offers the nearest of `names` to a misspelt one, or else lists them. */
export function suggest(wrong: string, names: readonly string[]): string {
  if (names.length === 0) return 'There are none.';
  const typed = wrong.slice(0, 40).toUpperCase();
  const distances = names.map((name) => editDistance(typed, name.toUpperCase()));
  const least = Math.min(...distances);
  if (least <= 2 && least < typed.length)
    return `Did you mean ${names[distances.indexOf(least)]!}?`;
  return names.length > 20
    ? `There are ${names.slice(0, 20).join(', ')} and more.`
    : `Use ${either(names)}.`;
}

/** "1 row", "1,200 rows". */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
