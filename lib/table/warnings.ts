import type { Guess } from '../codec/guess';
import type { Field } from '../codec/schema';

type Listener = (message: string) => void;

/** What is odd about a table, each thing said once. */
export class Warnings {
  readonly #path: string;
  readonly #messages = new Map<string, string>();
  readonly #listeners = new Set<Listener>();

  constructor(path: string) {
    this.#path = path;
  }

  get all(): string[] {
    return [...this.#messages.values()];
  }

  /** Each message without the path, after its topic. */
  get entries(): [topic: string, message: string][] {
    return Array.from(this.#messages, ([topic, placed]) => [
      topic,
      placed.slice(this.#path.length + 2),
    ]);
  }

  /** @param topic - Only the first message on a topic is kept. */
  add(message: string, topic = message): void {
    if (this.#messages.has(topic)) return;
    const placed = `${this.#path}: ${message}`;
    this.#messages.set(topic, placed);
    for (const listener of this.#listeners) listener(placed);
  }

  /** A stored value has no reading. This is said once for each field. */
  unreadable({ key, index }: Field, recno: number, why: string): void {
    this.add(`record ${recno}, field ${key}: ${why}. Such values read as null.`, `field ${index}`);
  }

  /** For a table whose encoding, `name`, is a guess. */
  guess(name: string): Guess {
    const guess = {
      reported: false,
      report: (): void => {
        guess.reported = true;
        this.add(
          `it has text that is not ASCII but names no code page, so ${name} is assumed. If that is wrong, give the encoding option (--encoding).`,
          'encoding',
        );
      },
    };
    return guess;
  }

  /** Tells `listener` of the warnings so far, and of later ones until the result is called. */
  listen(listener: Listener): () => void {
    for (const message of this.all) listener(message);
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
