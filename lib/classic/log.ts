import type { Code4 } from './code';

export const DEFAULT_LOG = 'C4.LOG';

/** Opens the default log if it exists and is wanted. Returns whether any log is open. */
export function ensureLog(code: Code4): boolean {
  if (code.host.served === true || code.database.logFile !== undefined) return true;
  const found = code.opensDefaultLog
    ? code.engine.folder.find(code.resolve(DEFAULT_LOG))
    : undefined;
  if (found !== undefined) code.database.openLog(found);
  return found !== undefined;
}
