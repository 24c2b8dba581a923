// The three ways to reach a folder, and servers that last for one test or one file.
'use strict';

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { setTimeout: sleep } = require('node:timers/promises');

const { XbaseError } = require('../../..');
const { connect, openAsync, serve } = require('../../../dist/remote');
const { atEnd, database, scratchDir } = require('../../support/scratch');

const REMOTE = require.resolve('../../../dist/remote');
const TOKEN = 'the writer’s token';
const READER = 'reader-token';

function closing(thing) {
  atEnd(() => thing.close());
  return thing;
}

function withClients(server, dir) {
  const client = async (options) =>
    closing(await connect(server.url, { token: TOKEN, ...options }));
  return { server, dir, url: server.url, client };
}

async function startServer(options) {
  const dir = options?.dir ?? scratchDir();
  const server = await serve({ dir, token: TOKEN, readOnlyTokens: [READER], ...options });
  return withClients(closing(server), dir);
}

/** One server for all the tests of a block, since its threads are slow to start. Each test finds its folder empty. */
function sharedServer(options) {
  const shared = {};
  beforeAll(async () => {
    const dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-test-')));
    const server = await serve({ dir, token: TOKEN, readOnlyTokens: [READER], ...options });
    Object.assign(shared, withClients(server, dir));
  });
  beforeEach(() => {
    for (const name of fs.readdirSync(shared.dir))
      fs.rmSync(path.join(shared.dir, name), { recursive: true });
  });
  afterAll(async () => {
    await shared.server.close();
    fs.rmSync(shared.dir, { recursive: true });
  });
  return shared;
}

/** Declares `body`'s tests once for each form. It gets a function that opens a database. */
function describeForms(names, body) {
  const forms = {
    local: () => async (options) => database(scratchDir(), options),
    worker: () => async (options) => closing(await openAsync(scratchDir(), options)),
    remote() {
      const shared = sharedServer();
      return (options) => shared.client(options);
    },
  };
  describe.each(names)('%s', (name) => body(forms[name](), name));
}

/** Runs `script` as an async function in another process, with `remote` and `args` in scope. */
function startScript(script, args) {
  const source = `(async (remote, args) => { ${script} })(require(${JSON.stringify(REMOTE)}), JSON.parse(process.argv[1]))`;
  const child = spawn(process.execPath, ['-e', source, JSON.stringify(args ?? null)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const kill = (signal = 'SIGKILL') => (child.kill(signal), exited);
  atEnd(() => kill());
  return { child, exited, kill, line: async () => (await lines.next()).value };
}

/** The error that `work`, a function or a promise, fails with. It must have `code` and each of `parts`. */
async function expectFailure(work, code, ...parts) {
  const error = await (async () => (typeof work === 'function' ? work() : work))().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(XbaseError);
  expect(() => {
    throw error;
  }).toFailWith(code, ...parts);
  return error;
}

async function collect(rows, field) {
  const all = [];
  for await (const row of rows) all.push(field === undefined ? row : row[field]);
  return all;
}

/** A promise with its `resolve` as a property. */
function gate() {
  let open;
  const promise = new Promise((resolve) => (open = resolve));
  return Object.assign(promise, { open });
}

async function until(holds) {
  for (const deadline = Date.now() + 60_000; !(await holds()); await sleep(10))
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${holds}`);
}

const ACCOUNTS = {
  fields: [
    { name: 'ID', type: 'N', length: 6 },
    { name: 'BALANCE', type: 'N', length: 10 },
  ],
  tags: [{ name: 'ID', expression: 'ID' }],
};

function createAccounts(db, count = 2) {
  const rows = Array.from({ length: count }, (_, i) => ({ ID: i + 1, BALANCE: 100 }));
  return db.create('accounts', { ...ACCOUNTS, rows });
}

function balances(accounts) {
  return collect(accounts.rows(), 'BALANCE');
}

module.exports = {
  READER,
  TOKEN,
  balances,
  closing,
  collect,
  createAccounts,
  describeForms,
  expectFailure,
  gate,
  sharedServer,
  sleep,
  startScript,
  startServer,
  until,
};
