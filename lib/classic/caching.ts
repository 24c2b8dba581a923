import type { Caching } from '../../types/shapes';
import { OPT4ALL, OPT4OFF } from './constants';
import type { Data4 } from './data';

/** Has the engine cache the table as its modes and `code4optStart` say. */
export function applyCaching({ code, core, optimize, ahead }: Data4): void {
  const modeOf = (mode: number): Caching => {
    if (mode === OPT4OFF || code.caching === 'suspended') return 'off';
    return mode === OPT4ALL && code.caching === 'started' ? 'always' : 'exclusive';
  };
  ahead.drop();
  core.sharing.configure({ cache: { read: modeOf(optimize.read), write: modeOf(optimize.write) } });
}
