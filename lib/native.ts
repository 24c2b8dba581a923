// The only file that loads the addon.

import { createRequire } from 'node:module';
import path from 'node:path';

import type { Addon } from '../types/addon';
import { type ErrorCode, XbaseError } from './base/errors';

function load(): Addon {
  try {
    const loadBuild = createRequire(__filename)('node-gyp-build') as (root: string) => Addon;
    return loadBuild(path.join(__dirname, '..'));
  } catch (cause) {
    throw new XbaseError(
      'UNSUPPORTED',
      `xbasedb has no usable build for ${process.platform}-${process.arch}. Install Python 3, make and a C++20 compiler ` +
        '(on Windows, the Visual Studio C++ build tools), then run "npm rebuild xbasedb".',
      { cause },
    );
  }
}

export const native: Addon = load();

native.setErrorFactory((code, message) => new XbaseError(code as ErrorCode, message));
