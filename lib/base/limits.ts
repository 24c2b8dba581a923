/** Record numbers have 32 bits. */
export const LAST_RECNO = 2 ** 32 - 1;

/** How many bytes a sort takes before it spills to disk, unless the caller says otherwise. */
export const SORT_BYTES = 96 * 2 ** 20;
