// What the command line says, as opposed to its data. Text from a file never steers the terminal.

import tty from 'node:tty';

import type { SingleBar } from 'cli-progress';

import { Output } from '../transfer/output';
import type { Reporter } from '../transfer/reporter';

/** Controls, and the marks that reorder or break a line. */
const STEERING = /[\p{Cc}\u061C\u200E\u200F\u2028-\u202E\u2066-\u2069]/gu;
const SHORT_ESCAPES: Partial<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** `text` on one line, with each control character spelt out as in JSON. */
export function harmless(text: string): string {
  return text.replace(STEERING, (control) => SHORT_ESCAPES[control] ?? unicodeEscape(control));
}

/** As {@link harmless}, but line feeds stay. */
function harmlessLines(text: string): string {
  return text.split('\n').map(harmless).join('\n');
}

let bar: SingleBar | undefined;
let stageName = '';

export function endProgress(): void {
  bar?.stop();
}

/** Writes lines to standard output. */
export function print(...lines: string[]): void {
  endProgress();
  const output = new Output();
  for (const line of lines) output.write(`${harmlessLines(line)}\n`);
  output.commit();
}

/** Writes a line to standard error. */
export function tell(line: string): void {
  const shown = bar?.isActive === true ? bar.getProgress() : undefined;
  endProgress();
  // With nobody left to read it, the work still goes on.
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => undefined);
  process.stderr.write(`${harmlessLines(line)}\n`);
  if (shown !== undefined) bar?.start(1, shown, { stage: stageName });
}

export function warn(message: string): void {
  tell(`warning: ${message}`);
}

/** @param wanted - False if a bar would get between the lines of the command's data. */
export async function reporter(wanted = true): Promise<Reporter> {
  if (wanted && tty.isatty(2)) {
    const { Presets, SingleBar } = await import('cli-progress');
    const format = '{stage} {bar} {percentage}%';
    // With linewrap on, the bar changes no mode of the terminal that Ctrl-C could leave behind.
    bar = new SingleBar({ format, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  }
  return {
    note: (message) => {
      tell(`note: ${message}`);
    },
    stage: (stage) => {
      endProgress();
      bar?.start(1, 0, { stage: (stageName = stage) });
      return (done) => bar?.update(done);
    },
  };
}
