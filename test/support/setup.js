'use strict';

const fc = require('fast-check');

const { XbaseError } = require('../..');
const { cleanUp } = require('./scratch');

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1815) });

afterEach(cleanUp);

expect.extend({
  /** The function throws an XbaseError with `code`, whose message has each of `parts`. */
  toFailWith(call, code, ...parts) {
    try {
      call();
    } catch (error) {
      const has = (part) =>
        typeof part === 'string' ? error.message.includes(part) : part.test(error.message);
      const pass = error instanceof XbaseError && error.code === code && parts.every(has);
      return {
        pass,
        message: () =>
          `expected ${code} with ${parts.join(', ')}, got ${error.code}: ${error.stack}`,
      };
    }
    return { pass: false, message: () => `expected ${code}, but nothing was thrown` };
  },
});
