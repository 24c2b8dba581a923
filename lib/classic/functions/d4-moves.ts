// Moving and seeking. Every move first writes a changed buffer, and stays if that fails.

import { number, text, whole } from '../arguments';
import { r4entry, r4success } from '../constants';
import { Data4 } from '../data';
import { entry } from '../entry';
import { e4read } from '../error-codes';
import { tagOf } from '../indexes';
import {
  arrive,
  arriveAtEnd,
  arriveAtStart,
  edge,
  fetchRecord,
  leave,
  skip,
  stepAhead,
  syncWith,
} from '../moving';
import { fractionOf, goToFraction } from '../position';
import { refuse } from '../refusal';
import { seek } from '../seeking';
import type { DATA4, TAG4 } from '../types';

/** A move that needs no argument. */
function move(name: string, go: (data: Data4) => number): (db: DATA4 | null) => number {
  return entry(name, Data4, -1, (data) => {
    leave(data);
    return go(data);
  });
}

/** Goes to the first record. `r4eof` if there is none. */
export const d4top = move('d4top', (data) => edge(data, false));

/** Goes to the last record. `r4eof` if there is none. */
export const d4bottom = move('d4bottom', (data) => edge(data, true));

/** Goes past the last record, and returns `r4eof`. */
export const d4goEof = move('d4goEof', arriveAtEnd);

/** Goes to the first record, sets bof, and returns `r4bof`. */
export const d4goBof = move('d4goBof', arriveAtStart);

export const d4go = entry('d4go', Data4, -1, (data, recno: number) => {
  whole('The record number', recno, 0);
  leave(data);
  if (fetchRecord(data, recno)) return arrive(data, recno);
  if (data.code.settings.errGo === 0) return r4entry;
  refuse(e4read, `${data.core.path}: there is no record ${recno}.`);
});

/** Moves forward, or back if `steps` is negative. `r4eof` or `r4bof` past an end. */
export const d4skip = entry(
  'd4skip',
  Data4,
  -1,
  (data, steps: number) =>
    stepAhead(data, steps) ? r4success : skip(data, whole('The number of steps', steps)),
  'repeat',
);

export const d4bof = entry('d4bof', Data4, -1, (data) => Number(data.bof));

export const d4eof = entry('d4eof', Data4, -1, (data) => Number(data.eof));

/** -1 before the first move, 0 while appending, and one more than the count at the end. */
export const d4recNo = entry('d4recNo', Data4, -1, (data) => data.recno, 'run');

/** How far through the selected order the current record lies, from 0 to 1. */
export const d4position = entry('d4position', Data4, -1, fractionOf);

/** Goes that far through the selected order. Above 1 it goes to the end. */
export const d4positionSet = entry('d4positionSet', Data4, -1, (data, fraction: number) => {
  number('The position', fraction);
  leave(data);
  return goToFraction(data, fraction);
});

function start(key: string, length: number): string {
  return text('The key', key).slice(0, whole('The length', length, 0));
}

/** Goes to the first key that matches: 0. Otherwise `r4after` on the next key, or `r4eof`. */
export const d4seek = entry('d4seek', Data4, -1, (data, key: string) =>
  seek(data, text('The key', key), false),
);

export const d4seekDouble = entry('d4seekDouble', Data4, -1, (data, key: number) =>
  seek(data, number('The key', key), false),
);

/** `d4seek` with only the first `length` characters. */
export const d4seekN = entry('d4seekN', Data4, -1, (data, key: string, length: number) =>
  seek(data, start(key, length), false),
);

/** From a key that matches, steps on: 0 on another match and `r4entry` on none. Otherwise it is `d4seek`. */
export const d4seekNext = entry('d4seekNext', Data4, -1, (data, key: string) =>
  seek(data, text('The key', key), true),
);

export const d4seekNextDouble = entry('d4seekNextDouble', Data4, -1, (data, key: number) =>
  seek(data, number('The key', key), true),
);

export const d4seekNextN = entry('d4seekNextN', Data4, -1, (data, key: string, length: number) =>
  seek(data, start(key, length), true),
);

/** 0 if the tag holds the current record. Otherwise goes to the entry after its key. */
export const d4tagSync = entry('d4tagSync', Data4, -1, (data, tag?: TAG4 | null) => {
  const wanted = tag ?? data.indexes.default;
  if (wanted === undefined) return r4success;
  const own = tagOf(data, wanted);
  leave(data);
  return syncWith(data, own);
});
