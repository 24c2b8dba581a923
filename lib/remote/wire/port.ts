/** Where `xbasedb serve` listens, and `code4connect` looks, unless told otherwise. */
export const DEFAULT_PORT = 7464;
