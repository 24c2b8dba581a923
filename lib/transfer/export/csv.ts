import { counted } from '../../base/wording';
import type { Output } from '../output';
import { type Selection, titleOf } from './columns';
import { CsvCells, type CsvOptions } from './csv-cells';
import { CsvRecords } from './csv-records';
import { groupsOf } from './groups';

export async function writeCsv(
  selection: Selection,
  output: Output,
  options: CsvOptions,
  note: (message: string) => void,
): Promise<void> {
  const { columns, stored } = selection;
  if (columns.length === 0) return;
  const cells = new CsvCells(options);
  if (options.bom === true) output.write('\uFEFF');
  if (options.header)
    output.write(
      cells.lines(
        [columns.map(titleOf)],
        columns.map(() => ({ kind: 'text' })),
      ),
    );
  if (stored === undefined) {
    for (const rows of groupsOf(selection.rows(), 10_000)) {
      output.write(cells.lines(rows, columns));
      await output.pause();
    }
  } else {
    const records = new CsvRecords(columns, stored.parts, cells, options, output);
    for (const batch of stored.batches()) {
      records.write(batch);
      await output.pause();
    }
  }
  if (cells.guarded > 0)
    note(
      `put ' before ${counted(cells.guarded, 'cell')} that a spreadsheet would run as a formula. --no-formula-guard turns this off.`,
    );
}
