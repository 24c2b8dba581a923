// Random tables and queries, and what they should give, in plain JavaScript.
'use strict';

const TEXTS = ['', 'a', 'ab', 'abc', 'ab c', 'abcd', 'b', 'B', 'Ba', ' a', 'a\t', 'z', 'zz', 'é'];
const DAYS = [
  null,
  '0001-01-01',
  '1992-12-31',
  '1993-01-01',
  '1993-01-02',
  '1993-06-15',
  '9999-12-31',
];
const TIMES = [
  null,
  '2001-01-01T00:00:00.000',
  '2001-01-01T00:00:00.400',
  '2001-01-01T00:00:00.600',
  '2001-01-01T00:00:01.000',
];
const WIDTHS = { S: 4, T: 3 };

const pick = (random, items) => items[random(items.length)];

function fieldsOf(dialect) {
  const nullable = dialect === 'vfp' || undefined;
  return [
    { name: 'N', type: 'N', length: 4, nullable },
    { name: 'X', type: 'N', length: 7, decimals: 2 },
    { name: 'S', type: 'C', length: 4 },
    { name: 'T', type: 'C', length: 3, nullable },
    { name: 'D', type: 'D', nullable },
    { name: 'L', type: 'L' },
    ...(nullable ? ['I', 'Y'].map((type) => ({ name: type, type })) : []),
    ...(nullable ? [{ name: 'W', type: 'T' }] : []),
  ];
}

function randomRow(random, dialect) {
  const row = {
    N: random(12) === 0 ? null : random(24) - 6,
    X: random(12) === 0 ? null : (random(41) - 20) / 4,
    S: pick(random, TEXTS),
    T: random(8) === 0 ? null : pick(random, TEXTS).slice(0, 3),
    D: pick(random, DAYS),
    L: pick(random, [true, false, false, null]),
  };
  if (dialect !== 'vfp') return row;
  return { ...row, I: random(9) - 4, Y: (random(41) - 20) / 8, W: pick(random, TIMES) };
}

const KEYS = [
  'N',
  'X',
  'S',
  'T',
  'D',
  'UPPER(S)',
  'S+T',
  'S+DTOS(D)',
  'DTOS(D)',
  'DTOS(D)+S',
  'LEFT(S,2)',
  'TRIM(S)',
  'X/3',
  'N*X',
  'STR(N,4)',
];
const FILTERS = ['.NOT. DELETED()', 'L', 'N > 3', 'S = "a"'];

/** Tags for joins, and others at random. */
function randomTags(random, dialect) {
  const keys = [...KEYS, ...(dialect === 'vfp' ? ['I', 'Y', 'W', 'L', 'I/2', 'Y*3'] : [])];
  const others = Array.from({ length: 9 }, (_, i) => {
    const expression = pick(random, keys);
    return {
      name: `R${i}`,
      expression,
      descending: random(3) === 0,
      filter: random(4) === 0 ? pick(random, FILTERS) : undefined,
      unique: random(8) === 0 && 'first',
      collation: dialect === 'vfp' && expression === 'S' && random(2) === 0 ? 'GENERAL' : undefined,
    };
  });
  const joins = ['N', 'S'].map((key) => ({
    name: `J${key}`,
    expression: key,
    descending: random(4) === 0,
  }));
  return [...others, ...joins];
}

/** A table, and its rows as they read, deleted ones included. */
function randomTable(db, random, name, dialect, count) {
  // An NTX tag is a file of its own, so each table needs names of its own.
  const tags = randomTags(random, dialect).map((tag) => ({ ...tag, name: name + tag.name }));
  const table = db.create(name, { dialect, encoding: 'cp1252', fields: fieldsOf(dialect), tags });
  table.appendMany(Array.from({ length: count }, () => randomRow(random, dialect)));
  for (let i = 0; i < count / 8; i++) {
    table.delete(1 + random(count));
    table.update(1 + random(count), randomRow(random, dialect));
  }
  const read = (tag) => [...table.rows({ tag, meta: true, includeDeleted: true })];
  const inOrder = { N: read(`${name}JN`), S: read(`${name}JS`) };
  const descends = (key) => tags.find((tag) => tag.name === `${name}J${key}`).descending;
  return { table, alias: name, dialect, rows: read(), inOrder, descends };
}

/** A field as an expression sees it. A missing row is all blank. */
function fieldValue({ dialect }, row, name) {
  const value = row?.[name] ?? null;
  if (value === null && dialect === 'vfp' && 'NTD'.includes(name)) return null;
  if (name in WIDTHS) return (value ?? '').padEnd(WIDTHS[name]);
  if (name === 'D' || name === 'W') return value ?? '';
  return name === 'L' ? value === true : (value ?? 0);
}

const dtos = (day) => day.replaceAll('-', '').padEnd(8);
const trim = (text) => text.replace(/ +$/, '');

/** Each is its type, its text with # before each field, and its value from those fields. */
const VALUES = [
  ...['N', 'X', 'I', 'Y'].map((name) => ['N', `#${name}`, (value) => value]),
  ['Y', 'YEAR(#D)', (d) => Number(d.slice(0, 4))],
  ['N', '#X/3', (x) => x / 3],
  ['N', '#N*#X', (n, x) => n * x],
  ['N', '#I/2', (i) => i / 2],
  ['N', '#Y*3', (y) => y * 3],
  ['C', '#S', (s) => s],
  ['C', '#S', (s) => s],
  ['C', '#T', (t) => t],
  ['C', 'UPPER(#S)', (s) => s.toUpperCase()],
  ['C', '#S+#T', (s, t) => s + t],
  ['C', '#S+DTOS(#D)', (s, d) => s + dtos(d)],
  ['C', 'LEFT(#S,2)', (s) => s.slice(0, 2)],
  ['C', 'TRIM(#S)', trim],
  ['8', 'DTOS(#D)', dtos],
  ['8', 'LEFT(DTOS(#D),6)', (d) => dtos(d).slice(0, 6)],
  ['D', '#D', (d) => d],
  ['W', '#W', (w) => w],
];

function randomValue(random, sources) {
  const place = random(2) === 0 ? 0 : random(sources.length);
  const source = sources[place];
  const [type, pattern, compute] = pick(random, VALUES);
  const names = [...pattern.matchAll(/#(\w)/g)].map(([, name]) => name);
  if (source.dialect !== 'vfp' && names.some((name) => 'IYW'.includes(name)))
    return randomValue(random, sources);
  return {
    type,
    text: pattern.replaceAll('#', place === 0 ? '' : `${source.alias}->`),
    of(rows) {
      const values = names.map((name) => fieldValue(source, rows[place], name));
      return values.includes(null) ? null : compute(...values);
    },
  };
}

function randomConstant(random, type) {
  if (type === 'N')
    return pick(random, [
      random(24) - 6,
      (random(41) - 20) / 4,
      (random(41) - 20) / 12,
      1.251,
      -1e9,
      1e20,
    ]);
  if (type === 'Y') return pick(random, [0, 1, 1992, 1992.5, 1993, 9999, 20_000]);
  if (type === 'D') return pick(random, DAYS.slice(1));
  if (type === 'W') return pick(random, TIMES.slice(1));
  if (type === '8')
    return pick(random, ['', ' ', '1993', '199301', '19930101', '19930101x', '19930132', '2']);
  return (
    pick(random, TEXTS).padEnd(pick(random, [0, 0, 0, 2, 4, 4, 6])) +
    pick(random, ['', '', '', 'a', '1993'])
  );
}

const sign = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const padded = (a, b) => sign(a.padEnd(b.length), b.padEnd(a.length));
const OPERATORS = {
  '=': [0],
  '==': [0],
  '<>': [-1, 1],
  '<': [-1],
  '<=': [-1, 0],
  '>': [1],
  '>=': [0, 1],
};

function holds(operator, type, left, right) {
  if (left === null || right === null) return null;
  if (!'C8'.includes(type)) return OPERATORS[operator].includes(sign(left, right));
  const order = operator === '==' ? padded(left, right) : sign(left.slice(0, right.length), right);
  return OPERATORS[operator].includes(order);
}

function connect(decider, truths) {
  return truths.includes(decider) ? decider : truths.includes(null) ? null : !decider;
}

function randomComparison(random, sources) {
  const { type, text, of } = randomValue(random, sources);
  const values = Array.from({ length: 3 }, () => randomConstant(random, type));
  const [a, b] = values;
  const operator = pick(random, Object.keys(OPERATORS));
  const test = (which, value) => (rows) => holds(which, type, of(rows), value);
  const all = (decider, tests) => (rows) =>
    connect(
      decider,
      tests.map((one) => one(rows)),
    );
  return pick(random, [
    { text: `${text} ${operator} ?`, values: [a], of: test(operator, a) },
    { text: `${text} ${operator} ?`, values: [a], of: test(operator, a) },
    { text: `${text} == ?`, values: [a], of: test('==', a) },
    {
      text: `? ${operator} ${text}`,
      values: [a],
      of: (rows) => holds(operator, type, a, of(rows)),
    },
    {
      text: `BETWEEN(${text}, ?, ?)`,
      values: [a, b],
      of: all(false, [test('>=', a), test('<=', b)]),
    },
    {
      text: `INLIST(${text}, ?, ?, ?)`,
      values,
      of: all(
        true,
        values.map((value) => test('=', value)),
      ),
    },
  ]);
}

function randomCondition(random, sources, depth) {
  const top = (name) => (rows) => fieldValue(sources[0], rows[0], name);
  const choice = random(depth === 0 ? 7 : 13);
  if (choice < 6) return randomComparison(random, sources);
  if (choice === 6) {
    return pick(random, [
      { text: 'L', values: [], of: top('L') },
      { text: 'DELETED()', values: [], of: (rows) => rows[0].$deleted },
      { text: 'N > 2*2', values: [], of: (rows) => holds('>', 'N', top('N')(rows), 4) },
      { text: 'S = "a"', values: [], of: (rows) => top('S')(rows).startsWith('a') },
      { text: 'N = .NULL.', values: [], of: () => null },
      { text: '1 < 2', values: [], of: () => true },
    ]);
  }
  const [a, b] = [0, 1].map(() => randomCondition(random, sources, depth - 1));
  if (choice === 7)
    return {
      ...a,
      text: `.NOT. (${a.text})`,
      of: (rows) => (a.of(rows) === null ? null : !a.of(rows)),
    };
  const or = choice < 10;
  return {
    text: `(${a.text}) ${or ? '.OR.' : '.AND.'} (${b.text})`,
    values: [...a.values, ...b.values],
    of: (rows) => connect(or, [a.of(rows), b.of(rows)]),
  };
}

function compareValues(a, b) {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  return typeof a === 'string' ? padded(a, b) : sign(a, b);
}

function matchesOf(sources, relation, masterRow, includeDeleted) {
  const { place, master, key, byNumber, type } = relation;
  const slave = sources[place];
  const wanted = fieldValue(sources[master], masterRow, key);
  if (wanted === null) return [];
  const found = (byNumber ? slave.rows : slave.inOrder[key]).filter((row) => {
    if (row.$deleted && !includeDeleted) return false;
    if (byNumber) return row.$recno === wanted;
    const order = compareValues(fieldValue(slave, row, key), wanted);
    return order === 0 || (type === 'approximate' && order > 0 !== slave.descends(key));
  });
  return type === 'scan' ? found : found.slice(0, 1);
}

/** Each row is an array with a record, or null, for each table. */
function joinRows(sources, relations, includeDeleted) {
  let rows = sources[0].rows
    .filter((row) => includeDeleted || !row.$deleted)
    .map((row) => [row, ...relations.map(() => null)]);
  for (const first of relations) {
    const group = relations.filter(
      (other) =>
        other === first ||
        (first.type === 'scan' && other.type === 'scan' && other.master === first.master),
    );
    if (group[0] !== first) continue;
    rows = rows.flatMap((row) => {
      if (row[first.master] === null) return [row];
      const matches = group.map((one) => matchesOf(sources, one, row[one.master], includeDeleted));
      if (group.some(({ missing }, i) => missing === 'skip' && matches[i].length === 0)) return [];
      const joined = group.flatMap(({ place }, i) =>
        matches[i].map((match) => row.with(place, match)),
      );
      return joined.length === 0 ? [row] : joined;
    });
  }
  return rows;
}

function randomRelation(random, place) {
  const byNumber = random(6) === 0;
  return {
    place,
    master: random(place),
    byNumber,
    key: byNumber ? 'N' : pick(random, ['N', 'N', 'S']),
    type: pick(random, ['exact', 'scan', 'scan', 'approximate']),
    missing: pick(random, ['blank', 'skip']),
  };
}

/** `build(optimize)` makes the query, and `rows` is what it should give. */
function randomQuery(random, sources) {
  const includeDeleted = random(4) === 0;
  const relations = sources.slice(1).map((_, i) => randomRelation(random, i + 1));
  const conditions = Array.from({ length: pick(random, [0, 1, 1, 1, 2, 2, 3]) }, () =>
    randomCondition(random, sources, random(3)),
  );
  const order = Array.from({ length: pick(random, [0, 0, 1, 1, 2]) }, () => ({
    ...randomValue(random, sources),
    direction: pick(random, ['asc', 'asc', 'desc']),
  }));
  const [offset, limit] = random(4) === 0 ? [random(3), random(20)] : [0, 1e9];
  // A narrow condition on the last slave lets its keys pick the masters.
  if (sources.length > 1 && random(3) === 0) {
    const value = (random(41) - 20) / 4;
    const of = (rows) => fieldValue(sources.at(-1), rows.at(-1), 'X') > value;
    conditions.splice(0, 3, { text: `${sources.at(-1).alias}->X > ?`, values: [value], of });
  }
  const compareRows = (a, b) =>
    order.reduce(
      (found, { of, direction }) =>
        found || compareValues(of(a), of(b)) * (direction === 'asc' ? 1 : -1),
      0,
    );
  const rows = joinRows(sources, relations, includeDeleted)
    .filter((row) => conditions.every(({ of }) => of(row) === true))
    .sort(compareRows)
    .slice(offset, offset + limit);
  const build = (optimize) => {
    let query = sources[0].table.query({ optimize, includeDeleted, meta: true });
    for (const { place, master, byNumber, key, type, missing } of relations) {
      const { table, alias } = sources[place];
      const tag = byNumber ? undefined : `${alias}J${key}`;
      query = query.join(table, { on: key, tag, type, missing, master: sources[master].table });
    }
    for (const { text, values } of conditions) query = query.where(text, ...values);
    for (const { text, direction } of order) query = query.orderBy(text, direction);
    return limit < 1e9 ? query.offset(offset).limit(limit) : query;
  };
  return { build, rows };
}

module.exports = { pick, randomQuery, randomTable };
