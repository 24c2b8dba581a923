/**
 * Makes a function from source text, or returns undefined where the host forbids that
 * (`--disallow-code-generation-from-strings`). Every caller has a slower way that does the same.
 *
 * @param bindings - Names that the source may use. Data reaches the source only through these, or
 * through {@link literal}.
 */
export function generate(bindings: Readonly<Record<string, unknown>>, source: string): unknown {
  let factory;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- this is the one place that does
    factory = new Function(...Object.keys(bindings), `'use strict'; return ${source};`);
  } catch (error) {
    if ((error as Error).name === 'EvalError') return undefined;
    throw error;
  }
  return (factory as (...values: unknown[]) => unknown)(...Object.values(bindings));
}

/** `text` as a JavaScript string literal. */
export function literal(text: string): string {
  return JSON.stringify(text);
}
