/** Carries a call to the engine instance on a server. */
export interface Link {
  /** @param failed - What the function returns on an error. */
  call(name: string, args: unknown[], failed: unknown): unknown;
}

/** What every handle is. One with a link stands for a handle on a server. */
export class Handle {
  link: Link | undefined;
  closed = false;

  constructor(link?: Link) {
    this.link = link;
  }
}

/** What a call needs of the engine instance that its handle belongs to. */
export interface ErrorState {
  readonly settings: { errorCode: number };
  fail(code: number, message: string): number;
}

/** A handle to something in this process. */
export abstract class LocalHandle extends Handle {
  abstract readonly kind: string;
  abstract readonly code: ErrorState;
}
