import type { TableCore } from '../table/core';

/** The paths of a table's own file, its memo file and its open indexes. */
export function filesOf({ path, facts: { memo }, tags }: TableCore): string[] {
  return [path, ...[memo ?? [], tags.files].flat().map((file) => file.path)];
}
