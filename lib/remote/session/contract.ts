// What passes between a session's thread and the thread that started it, besides frames.

import type { DatabaseOptions } from '../../api/database';

/** Sent to an idle thread, this starts a session. */
export interface SessionSettings {
  readonly dir: string;
  /** Set when the client is another program, and so is not trusted. */
  readonly served?: {
    readonly readOnly: boolean;
    readonly handles: number;
    readonly database: DatabaseOptions;
  };
}

/** Sent to a session, this ends it once its call is over. */
export const END = 'end';

/** A session's last message. */
export interface Ended {
  /** What was malformed, if that ended it. */
  readonly fault: string | undefined;
  /** Whether everything was closed, so that the thread can serve someone else. */
  readonly clean: boolean;
}

/** The words of the memory that the two share. */
export const Slot = {
  /** Goes up with each message for the session. */
  bell: 0,
  /** 1 while the call that is under way should give up. The addon reads it too. */
  interrupt: 1,
  /** 1 once the client has answered a progress report. */
  resumed: 2,
  /** 1 from a session's start until it has closed its files. */
  running: 3,
} as const;
