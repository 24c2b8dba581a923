// Every way to open a table, and whether each other way is allowed beside it.
'use strict';

const OPENS = ['shared', 'deny-write', 'exclusive'].flatMap((access) =>
  [false, true].map((readOnly) => ({ access, readOnly })),
);

function admits(first, second) {
  return first.access === 'shared' || (first.access === 'deny-write' && second.readOnly);
}

const ACCESS_GRID = OPENS.map((first) => [
  first,
  OPENS.map((second) => [second, admits(first, second) && admits(second, first)]),
]);

module.exports = { ACCESS_GRID };
