import { createRequire } from 'node:module';

import { Database, XbaseError } from 'xbasedb';
import { d4open } from 'xbasedb/classic';
import { openAsync } from 'xbasedb/remote';

import job from './job.cjs';

const require = createRequire(import.meta.url);
await job(require('xbasedb'), require('xbasedb/classic'), require('xbasedb/remote'));
await job({ Database, XbaseError }, { d4open }, { openAsync });
console.log(`the job ran on Node ${process.version}, ${process.platform}-${process.arch}.`);
