// Turns a suite's trials into lines of figures, each beside its target.
'use strict';

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** @param trials - For each engine, the results of each of its runs. */
function figureOf(phase, trials) {
  const {
    name,
    measure = name,
    engine = 'xbasedb',
    against = 'better-sqlite3',
    target,
    most,
    slower,
    unit = 'ms',
  } = phase;
  const value = (who, what) => median(trials[who].map((results) => results[what].value));
  const ours = value(engine, measure);
  if (most !== undefined) return { name, ours, unit, most, met: ours <= most };
  const theirs = value(against, phase.againstMeasure ?? measure);
  const both = { name, ours, unit, against, theirs };
  if (slower !== undefined)
    return { ...both, ratio: ours / theirs, slower, met: ours <= slower * theirs };
  // Any other unit is a rate.
  const ratio = unit === 'ms' ? theirs / ours : ours / theirs;
  return { ...both, ratio, target, met: target === undefined ? undefined : ratio >= target };
}

/** The measures whose checksum is not the same in every run of every engine. */
function disagreements(trials) {
  const seen = new Map();
  for (const results of Object.values(trials).flat()) {
    for (const [name, { checksum }] of Object.entries(results)) {
      if (checksum !== undefined)
        seen.set(name, (seen.get(name) ?? new Set()).add(JSON.stringify(checksum)));
    }
  }
  return [...seen]
    .filter(([, sums]) => sums.size > 1)
    .map(([name, sums]) => `${name}: ${[...sums].join(' and ')}`);
}

function formatFigures(figures) {
  const amount = (value, unit) => `${value.toFixed(value < 100 ? 1 : 0)} ${unit}`;
  const lines = figures.map(
    ({ name, ours, unit, against, theirs, ratio, target, most, slower, met }) => [
      name,
      amount(ours, unit),
      against ?? '',
      theirs === undefined ? '' : amount(theirs, unit),
      ratio === undefined ? '' : `${ratio.toFixed(2)}${slower === undefined ? '' : ' as long'}`,
      (most ?? slower) === undefined ? (target?.toFixed(2) ?? '') : `at most ${most ?? slower}`,
      met === undefined ? '' : met ? 'met' : 'MISSED',
    ],
  );
  lines.unshift(['Phase', 'xbasedb', 'Against', 'Its figure', 'Times as fast', 'Target', '']);
  const width = (column) => Math.max(...lines.map((line) => line[column].length));
  const pad = (cell, column) =>
    [0, 2, 6].includes(column) ? cell.padEnd(width(column)) : cell.padStart(width(column));
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}

module.exports = { disagreements, figureOf, formatFigures };
