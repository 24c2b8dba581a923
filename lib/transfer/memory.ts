// A command passes over each page once or twice, so it has little use for a cache.

export const CACHE_BYTES = 16 * 2 ** 20;
