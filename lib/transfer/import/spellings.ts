/** A value, and the line that it is on. */
export interface Example {
  readonly text: string;
  readonly line: number;
}

type Reading = { readonly value: string } | undefined;

/** What a column's values show of the style that they are in: day first or month first, say. */
export class Spellings<Style> {
  readonly styles: readonly Style[];
  /** For each style, the first value that no other style can read. */
  readonly proofs = new Map<Style, Example>();
  /** The first value that the styles read differently. */
  ambiguous: Example | undefined;
  /** The first value that is not written as it will be read back. */
  respelt: Example | undefined;

  /** The first style that was proved, once no more values in that style can show anything new. */
  settled: Style | undefined;

  constructor(styles: readonly Style[]) {
    this.styles = styles;
  }

  /** @param readings - One for each style. At least one is defined. */
  add(readings: readonly Reading[], example: Example): void {
    const values = readings.filter((reading) => reading !== undefined).map(({ value }) => value);
    if (values.length === 1) {
      const style = this.styles[readings.findIndex((reading) => reading !== undefined)]!;
      if (!this.proofs.has(style)) this.proofs.set(style, example);
    }
    if (values.some((value) => value !== values[0])) this.ambiguous ??= example;
    if (!values.some((value) => value.startsWith(example.text))) this.respelt ??= example;
    if (this.respelt !== undefined) this.settled ??= [...this.proofs.keys()][0];
  }
}

/** The value that every style which can read the text agrees on. */
export function agreed<Style>(
  styles: readonly Style[],
  read: (style: Style) => Reading,
): string | undefined {
  let value: string | undefined;
  for (const style of styles) {
    const next = read(style)?.value ?? value;
    if (value !== undefined && next !== value) return undefined;
    value = next;
  }
  return value;
}
