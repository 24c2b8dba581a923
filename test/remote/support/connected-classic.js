// Replays conformance traces with every engine instance connected to a server in this process.
//   node connected-classic.js REPLAYER TRACE...
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');

const classic = require('../../../dist/classic');
const { serve } = require('../../../dist/remote');

/**
 * The traces were made stand-alone, where a log can be missing. A client's log calls always succeed,
 * and so leave no code for the next line to read.
 */
function isLogSuccess({ call, actual, line }, i, all) {
  if (actual !== classic.r4success) return false;
  if (call !== 'code4errorCode') return call === 'code4logOpen';
  return all[i - 1]?.call === 'code4logOpen' && all[i - 1].line === line - 1;
}

async function main([replayer, ...traces]) {
  const { replay } = await import(pathToFileURL(replayer));
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-test-'));
  const server = await serve({ dir });
  const connected = {
    ...classic,
    code4init(flavour) {
      // The replayer puts fixtures in the working directory, where a client must not find them.
      for (const name of fs.readdirSync('.')) fs.renameSync(name, path.join(dir, name));
      const cb = classic.code4init(flavour);
      if (classic.code4connect(cb, server.url, server.token) !== 0)
        throw new Error('no connection');
      return cb;
    },
  };
  let passed = 0;
  for (const trace of traces) {
    const mismatch = replay(connected, trace).find((...found) => !isLogSuccess(...found));
    if (mismatch === undefined) passed++;
    else console.log(trace, mismatch);
    for (const name of fs.readdirSync(dir)) fs.rmSync(path.join(dir, name));
  }
  console.log(`${passed} passed`);
  await server.close();
  fs.rmSync(dir, { recursive: true });
}

main(process.argv.slice(2));
