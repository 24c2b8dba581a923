/** A table's encoding that nothing names. The user has to hear of it when it first matters. */
export interface Guess {
  /** Once it is true, the encoding is used like any other. */
  readonly reported: boolean;
  /** Call at text that is not ASCII. */
  report(): void;
}

/** Whether text that is not ASCII needs no report. */
export function isSure(guess: Guess | undefined): boolean {
  return guess === undefined || guess.reported;
}
