import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

import { PROTOCOL } from '../wire/frames';
import { authorization } from '../wire/socket';
import type { ServerSettings } from './options';

export interface Refusal {
  readonly status: number;
  /** It holds nothing that the client sent. */
  readonly reason: string;
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Decides who may connect. */
export class Admission {
  /** The first is of the token that may write. */
  readonly #digests: Buffer[];
  readonly #connections: number;

  constructor({ token, readOnlyTokens, limits }: ServerSettings) {
    this.#digests = [token, ...readOnlyTokens].map((each) => digest(authorization(each)));
    this.#connections = limits.connections;
  }

  /** @param open - How many connections there are. */
  judge(headers: IncomingHttpHeaders, open: number): Refusal | { readonly readOnly: boolean } {
    // A browser adds this header to whatever a page sends.
    if (headers.origin !== undefined)
      return { status: 403, reason: 'it comes from a browser page' };
    // Digests have one length, and each is compared, so the time taken tells nothing of a token.
    const given = digest(headers.authorization ?? '');
    const match = this.#digests.map((known) => timingSafeEqual(known, given)).indexOf(true);
    if (match === -1) return { status: 401, reason: 'the token is missing or wrong' };
    const offered = (headers['sec-websocket-protocol'] ?? '').split(',');
    if (!offered.some((protocol) => protocol.trim() === PROTOCOL))
      return { status: 426, reason: `the protocol is not ${PROTOCOL}` };
    if (open >= this.#connections)
      return { status: 503, reason: `the limit of ${this.#connections} connections is reached` };
    return { readOnly: match > 0 };
  }
}
