/** Hears how an import or export goes. */
export interface Reporter {
  /** Something that was decided for the user, or that they may not expect. */
  readonly note: (message: string) => void;
  /** Starts a stage of the work. The result hears what share of it is done, from 0 to 1. */
  readonly stage: (name: string) => (done: number) => void;
}
