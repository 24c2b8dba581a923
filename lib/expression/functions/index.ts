import { suggest } from '../../base/wording';
import { convert, type Site } from '../site';
import { type Term, type Type, TYPE_NAMES } from '../term';
import { CLASSIC_FUNCTIONS } from './classic';
import { DATE_FUNCTIONS } from './dates';
import type { Definition } from './definition';
import { GENERAL_FUNCTIONS } from './general';
import { NUMBER_FUNCTIONS } from './numbers';
import { SORT_KEY_FUNCTIONS } from './sort-keys';
import { TEXT_FUNCTIONS } from './text';

const FUNCTIONS = new Map(
  Object.entries({
    ...TEXT_FUNCTIONS,
    ...NUMBER_FUNCTIONS,
    ...DATE_FUNCTIONS,
    ...GENERAL_FUNCTIONS,
    ...SORT_KEY_FUNCTIONS,
  }),
);
const WITH_CLASSIC = new Map([...FUNCTIONS, ...Object.entries(CLASSIC_FUNCTIONS)]);
const SHORTEST_ABBREVIATION = 4;

/** Finds the function that `site` names. xBase lets a name be cut to four letters. */
export function findFunction(site: Site): Definition {
  const { name } = site;
  const names = [...FUNCTIONS.keys()];
  const full =
    FUNCTIONS.has(name) || name.length < SHORTEST_ABBREVIATION
      ? name
      : names.find((known) => known.startsWith(name));
  return (
    (site.scope.classic === undefined ? FUNCTIONS : WITH_CLASSIC).get(full ?? '') ??
    site.fail('unknownFunction', `There is no function ${name}. ${suggest(name, names)}`)
  );
}

/** Checks the number and types of `args`, and builds the call. */
export function applyFunction(
  site: Site,
  { takes, build }: Definition,
  args: readonly Term[],
): Term {
  const letters = takes.replace(/[?*]/g, '');
  const least = takes.includes('?') ? takes.indexOf('?') : letters.length;
  const most = takes.endsWith('*') ? Infinity : letters.length;
  if (args.length < least || args.length > most) {
    const count =
      most === least ? `${least}` : most === Infinity ? `${least} or more` : `${least} to ${most}`;
    site.fail(
      'argumentCount',
      `${site.name} takes ${count} argument${count === '1' ? '' : 's'}, not ${args.length}.`,
    );
  }
  const typed = args.map((given, i) => {
    const letter = letters[Math.min(i, letters.length - 1)]!;
    if (letter === 'x') return given;
    const wanted = letter as Type;
    return (
      convert(given, wanted) ??
      site.fail(
        'type',
        `Argument ${i + 1} of ${site.name} must be ${TYPE_NAMES[wanted]}, not ${TYPE_NAMES[given.type]}.`,
      )
    );
  });
  return build(site, ...typed);
}
