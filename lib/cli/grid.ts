// Text in aligned columns.

import stringWidth from 'string-width';

import { harmless } from './terminal';

/** One very long value sticks out, and does not push every row's later columns away. */
const WIDEST = 254;

export interface GridColumn {
  readonly title: string;
  readonly right?: boolean;
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

function clip(text: string, most: number): string {
  if (widthOf(text) <= most) return text;
  let kept = '';
  for (const { segment } of new Intl.Segmenter().segment(text.slice(0, most * 16))) {
    if (widthOf(kept + segment) >= most) break;
    kept += segment;
  }
  return `${kept}…`;
}

export class Grid {
  readonly #columns: readonly GridColumn[];
  readonly #clipAt: number;
  #widths: number[] = [];

  /** @param clipAt - The width at which a value is cut short. */
  constructor(columns: readonly GridColumn[], clipAt = Infinity) {
    this.#columns = columns;
    this.#clipAt = clipAt;
  }

  /** The lines for some more rows. The titles come first, and again if a column has to widen. */
  lines(rows: readonly (readonly string[])[]): string[] {
    const titles = this.#columns.map(({ title }) => harmless(title));
    const cells = rows.map((row) => row.map((text) => clip(harmless(text), this.#clipAt)));
    const old = this.#widths;
    const widths = titles.map((title, i) =>
      cells.reduce(
        (most, row) => Math.max(most, Math.min(widthOf(row[i]!), WIDEST)),
        old[i] ?? widthOf(title),
      ),
    );
    this.#widths = widths;
    const rule = widths.map((width) => '-'.repeat(width));
    const head = widths.some((width, i) => width !== old[i]) ? [titles, rule] : [];
    const pad = (text: string, i: number): string => {
      const gap = ' '.repeat(Math.max(widths[i]! - widthOf(text), 0));
      return this.#columns[i]!.right === true ? gap + text : text + gap;
    };
    return [...head, ...cells].map((row) => row.map(pad).join('  ').trimEnd());
  }
}
