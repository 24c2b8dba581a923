// Another user of the files: a second Node process, or a worker thread.
'use strict';

const { fork } = require('node:child_process');
const { once } = require('node:events');
const { Worker, isMainThread, parentPort } = require('node:worker_threads');

/** Each function that arrives gets the same object first, to keep what it opens in. */
function serve(port, reply) {
  const own = { ...require('../../..'), require };
  port.on('message', async ({ source, args }) => {
    try {
      reply({ value: await new Function(`return ${source}`)()(own, ...args) });
    } catch ({ code, stack }) {
      reply({ error: { code, stack } });
    }
  });
}

class Peer {
  #other;
  #send;
  #ended;

  constructor(other, send, stop) {
    this.#other = other;
    this.#send = send;
    this.#ended = once(other, 'exit');
    /** Ends it at once, with no chance to clean up. */
    this.kill = async () => {
      stop();
      await this.#ended;
    };
    require('../../support/scratch').atEnd(this.kill);
  }

  /** Runs `work(own, ...args)` over there. It cannot use variables from here. */
  async run(work, ...args) {
    this.#send({ source: String(work), args });
    const died = this.#ended.then((status) => [{ error: { stack: `It ended with ${status}.` } }]);
    const [{ value, error }] = await Promise.race([once(this.#other, 'message'), died]);
    if (error !== undefined) throw Object.assign(new Error(error.stack), { code: error.code });
    return value;
  }
}

function startProcess(env) {
  const child = fork(__filename, {
    env: { ...process.env, ...env },
    execArgv: [],
    serialization: 'advanced',
  });
  return new Peer(
    child,
    (message) => child.send(message),
    () => child.kill('SIGKILL'),
  );
}

function startThread() {
  const worker = new Worker(__filename, { execArgv: [] });
  return new Peer(
    worker,
    (message) => worker.postMessage(message),
    () => worker.terminate(),
  );
}

if (require.main !== module) module.exports = { startProcess, startThread };
else if (isMainThread) serve(process, (message) => process.send(message));
else serve(parentPort, (message) => parentPort.postMessage(message));
