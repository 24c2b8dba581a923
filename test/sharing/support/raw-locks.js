// A process that takes bare byte ranges, as another xBase program would.
'use strict';

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const readline = require('node:readline');

const PYTHON = ['python3', '-c', 'import fcntl'];

/** Call it in a `describe`. A range is `[offset, length = 1]`, and a mode is `'read'` or `'write'`. */
function rawLocks() {
  let child;
  let lines;
  const ask = async (...request) => {
    child.stdin.write(`${JSON.stringify(request)}\n`);
    return JSON.parse((await lines.next()).value);
  };
  const set = (file, [offset, length = 1], mode) =>
    ask('range', file, mode, String(offset), String(length));
  const raw = {
    lock: (file, range, mode = 'write') => set(file, range, mode),
    unlock: (file, range) => set(file, range, 'unlock'),
    flock: (file, mode) => ask('flock', file, mode),
    closeAll: () => ask('close'),
    async canLock(file, range, mode) {
      const granted = await raw.lock(file, range, mode);
      if (granted) await raw.unlock(file, range);
      return granted;
    },
    async holding(file, range, work, mode) {
      expect(await raw.lock(file, range, mode)).toBe(true);
      await work();
      await raw.unlock(file, range);
    },
  };
  beforeAll(() => {
    child = spawn('python3', [path.join(__dirname, 'raw-locks.py')], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    lines = readline.createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  });
  afterEach(raw.closeAll);
  afterAll(async () => {
    child.stdin.end();
    await once(child, 'exit');
  });
  return raw;
}

module.exports = { PYTHON, rawLocks };
