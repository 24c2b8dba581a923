// A client that speaks the protocol by hand, and so can break it.
'use strict';

const { on, once } = require('node:events');

const { WebSocket } = require('ws');

const {
  Kind,
  PROTOCOL,
  decodeFrame,
  encodeFrame,
  kindOf,
} = require('../../../dist/remote/wire/frames');
const { authorization } = require('../../../dist/remote/wire/socket');
const { atEnd } = require('../../support/scratch');
const { TOKEN } = require('./forms');

function rawSocket(url, { protocol = PROTOCOL, token = TOKEN, ...options } = {}) {
  const headers = token === null ? {} : { authorization: authorization(token) };
  const socket = new WebSocket(url, protocol, { headers, ...options });
  socket.on('error', () => {});
  atEnd(() => socket.terminate());
  return socket;
}

/** The HTTP status with which the server answers a request to connect. */
function statusOf(url, options) {
  return new Promise((resolve) => {
    rawSocket(url, options)
      .on('upgrade', ({ statusCode }) => resolve(statusCode))
      .on('unexpected-response', (_request, { statusCode }) => resolve(statusCode));
  });
}

function callFrame(method, args = [], { target = 0, made = 0, hears = false } = {}) {
  return encodeFrame(Kind.call, [method, target, made, args, hears]);
}

async function rawClient(url, options) {
  const socket = rawSocket(url, options);
  const messages = on(socket, 'message');
  const closed = new Promise((resolve) => socket.once('close', resolve));
  await once(socket, 'open');
  const next = async () => {
    const [frame] = (await messages.next()).value;
    const kind = Object.keys(Kind).find((name) => Kind[name] === kindOf(frame));
    const body = decodeFrame(frame);
    return { [kind]: kind === 'result' || kind === 'failure' ? body[0] : body };
  };
  const call = (...request) => (socket.send(callFrame(...request)), next());
  if (options?.start !== false) await call('db.start');
  return { socket, closed, next, call };
}

module.exports = { callFrame, rawClient, statusOf };
