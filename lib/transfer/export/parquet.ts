// Rows as Parquet, one row group at a time.

import type { Output } from '../output';
import { type Selection, titleOf } from './columns';
import { groupsOf } from './groups';
import { parquetTypes } from './parquet-types';

const GROUP_CELLS = 100_000;

export async function writeParquet(
  selection: Selection,
  output: Output,
  note: (message: string) => void,
): Promise<void> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const names = selection.columns.map(titleOf);
  const types = parquetTypes(selection, note);
  const bytes = new ByteWriter();
  const parquet = new ParquetWriter({
    writer: bytes,
    createdBy: 'xbasedb',
    schema: [
      { name: 'root', num_children: names.length },
      ...types.map(({ element }, i) => ({
        ...element,
        name: names[i]!,
        repetition_type: 'OPTIONAL' as const,
      })),
    ],
  });
  const drain = (): void => {
    output.write(bytes.getBytes());
    bytes.index = 0;
  };
  for (const rows of groupsOf(selection.rows(), GROUP_CELLS)) {
    const columnData = types.map(({ convert }, i) => ({
      name: names[i]!,
      data: rows.map((cells) => {
        const value = cells[i] ?? null;
        return value === null ? null : convert(value);
      }),
    }));
    await parquet.write({ columnData, rowGroupSize: rows.length });
    drain();
    await output.pause();
  }
  await parquet.finish();
  drain();
}
