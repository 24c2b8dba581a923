// Replays the traces of what CodeBase returns. The replayer changes directory, so it has its own process.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { SHARED, describeShared } = require('../support/outside');

describeShared('the conformance traces', () => {
  const root = path.join(SHARED, 'conformance');
  test.each(['fox', 'dbase', 'clipper'])(
    '%s',
    (flavour) => {
      const traces = path.join(root, flavour);
      const args = [path.join(root, 'replay.mjs'), require.resolve('../../dist/classic'), traces];
      const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
      expect(stdout).toBe(`${fs.readdirSync(traces).length} passed, 0 failed\n`);
    },
    300_000,
  );
});
