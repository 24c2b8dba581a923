import path from 'node:path';

import type { DatabaseOptions } from '../../api/database';
import { closeAtExit, forgetAtExit } from '../../api/exit';
import { checkArgument, NAME } from '../../base/arguments';
import { SessionThread } from '../session/thread';
import type { Abortable } from './abort';
import { AsyncDatabase, type CallerOptions, splitStartOptions } from './database';
import type { Transport } from './transport';

/** How long an exiting process waits for a session to close its files. */
const EXIT_PATIENCE_MS = 10_000;

function startSession(dir: string): Transport {
  const thread = new SessionThread();
  const atExit = {
    close() {
      thread.endAndWait(EXIT_PATIENCE_MS);
    },
  };
  return {
    name: dir,
    messageBytes: Infinity,
    listen(listener) {
      closeAtExit(atExit);
      thread.begin(
        { dir },
        {
          frame: listener.frame.bind(listener),
          ended(outcome) {
            const died = !('clean' in outcome);
            forgetAtExit(atExit);
            void thread.stop().then(() => {
              listener.lost(died ? `its thread died (${outcome.message})` : 'it was closed', !died);
            });
          },
        },
      );
    },
    send: thread.send.bind(thread),
    setBusy: thread.setBusy.bind(thread),
  };
}

/**
 * Opens a folder of tables in a worker thread, so that no call blocks the event loop.
 *
 * @param dir - The folder, which must exist. Default: the working directory.
 */
export async function openAsync(
  dir = '.',
  options?: DatabaseOptions & CallerOptions & Abortable,
): Promise<AsyncDatabase> {
  checkArgument('The folder', dir, NAME);
  const split = splitStartOptions('openAsync()', options);
  return AsyncDatabase.start(startSession(path.resolve(dir)), split);
}
