// What a marker file or a log says about how a table was opened, so that another user can compute
// its keys, take its locks and read its text in the same way.

import { checkOptions } from '../base/arguments';
import type { TableCore } from '../table/core';
import { OPEN_RULES, type OpenOptions } from '../table/options';

const KEPT = ['encoding', 'dialect', 'epoch', 'lockProtocol', 'largeFiles'] as const;

export interface Settings {
  /** The encoding that was in use, whether it was named or not. */
  readonly text: string | undefined;
  readonly options: OpenOptions;
}

function keptOf(options: OpenOptions): OpenOptions {
  return Object.fromEntries(KEPT.map((name) => [name, options[name]]));
}

export function writeSettings({ encoding, facts }: TableCore): string {
  return JSON.stringify({ text: encoding.name, ...keptOf(facts.options) });
}

/** Settings that make no sense count as none. */
export function readSettings(stored: string): Settings {
  try {
    const given = JSON.parse(stored) as OpenOptions & { text?: unknown };
    return {
      text: typeof given.text === 'string' ? given.text : undefined,
      options: checkOptions('the settings', keptOf(given), OPEN_RULES),
    };
  } catch {
    return { text: undefined, options: {} };
  }
}
