'use strict';

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const readline = require('node:readline');

const { connect } = require('../../dist/remote');
const { createPeople } = require('../support/people');
const { atEnd, database } = require('../support/scratch');
const { BIN, run } = require('./support');

/** Serves three people on a free loopback port. */
function start(env) {
  const db = database();
  createPeople(db, 3);
  db.close();
  const child = spawn(process.execPath, [BIN, 'serve', db.dir, '--port', '0'], {
    env: { ...process.env, ...env },
  });
  atEnd(() => child.kill('SIGKILL'));
  const lines = readline.createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return { child, nextLine: async () => (await lines.next()).value };
}

async function firstId(url, token) {
  const client = await connect(url, { token });
  try {
    return (await (await client.open('people')).get(1)).ID;
  } finally {
    await client.close();
  }
}

test('serve prints its address and the token that it made, and stops on a signal', async () => {
  const { child, nextLine } = start();
  const [, url] = /^Listening on (ws:\/\/127\.0\.0\.1:\d+.*)$/.exec(await nextLine());
  const [, token] = /^Token: (\w+)$/.exec(await nextLine());
  expect(await firstId(url, token)).toBe(1);
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
});

test('tokens from the environment work, and are not printed', async () => {
  const { child, nextLine } = start({ XBASEDB_TOKEN: 'writes', XBASEDB_READ_ONLY_TOKEN: 'reads' });
  const url = (await nextLine()).split(' ').at(-1);
  expect([await firstId(url, 'writes'), await firstId(url, 'reads')]).toEqual([1, 1]);
  await expect(firstId(url, 'other')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  child.kill('SIGINT');
  expect(await nextLine()).toBeUndefined();
});

test('half of the TLS flags is a wrong call', () => {
  expect(run(['serve', '.', '--port', '0', '--tls-cert', 'cert.pem'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--tls-key'),
  });
});
