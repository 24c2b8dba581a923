import { r4success } from './constants';
import type { Data4 } from './data';
import { openModes, refusingDuplicates } from './duplicates';
import { e4transViolation, e4write } from './error-codes';
import { fetchRecord, leave } from './moving';
import { refuse, translating } from './refusal';

/**
 * Runs work that rewrites the table's files. It takes the file lock, and keeps it.
 *
 * @param staysPut - The records keep their numbers and their order, so the current one stays.
 */
export function rewrite(data: Data4, work: () => unknown, staysPut = false): number {
  const { code, core, twins } = data;
  if (code.inTransaction)
    refuse(e4transViolation, `${core.path}: the table's files cannot be rewritten now.`);
  core.assertChangeable();
  for (const twin of twins) leave(twin);
  code.locks.take(data, 'file');
  translating({ IO: e4write }, () => {
    refusingDuplicates(() => openModes(data), work);
  });
  for (const twin of twins) {
    if (!staysPut) twin.forget();
    else if (twin.onRecord && fetchRecord(twin, twin.recno)) twin.buffer.load(twin.buffer.incoming);
  }
  return r4success;
}
