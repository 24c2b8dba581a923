// Stands between clients and a test's server, to lose what a network can lose.
'use strict';

const { once } = require('node:events');
const net = require('node:net');

const { atEnd } = require('../../support/scratch');

async function startCable(url) {
  const sockets = new Set();
  const cable = {
    /** While one of these is false, what goes that way is dropped. */
    up: true,
    down: true,
    /** Drops every connection without a word. */
    cut() {
      for (const socket of sockets) socket.destroy();
    },
  };
  const server = net.createServer({ noDelay: true }, (near) => {
    const far = net.connect({ port: Number(new URL(url).port), host: '127.0.0.1', noDelay: true });
    for (const [from, to, way] of [
      [near, far, 'up'],
      [far, near, 'down'],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => cable[way] && to.write(bytes));
      from.on('error', () => {});
      from.on('close', () => cable[way] && to.end());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => (cable.cut(), server.close()));
  return Object.assign(cable, { url: `ws://127.0.0.1:${server.address().port}` });
}

module.exports = { startCable };
