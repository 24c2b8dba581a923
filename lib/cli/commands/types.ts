import { type Command, InvalidArgumentError, Option } from 'commander';

import { viewOf } from '../../api/views';
import { type Field, isMemo } from '../../codec/schema';
import { stemOf } from '../../files/folder';
import type { OpenOptions } from '../../table/options';
import { columnOf } from '../../transfer/export/columns';
import { define } from '../arguments';
import { onTable, READING, type TableFlags, withTable } from '../tables';
import { print } from '../terminal';

interface Flags extends TableFlags, Pick<OpenOptions, 'dates' | 'numbers'> {
  readonly name?: string;
}

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const EXAMPLES = [
  'xbasedb types people.dbf > people.d.ts',
  'xbasedb types people.dbf --name Person --dates date',
];

function identifier(text: string): string {
  if (IDENTIFIER.test(text)) return text;
  throw new InvalidArgumentError('It must be a name of letters, digits and underscores.');
}

/** `order_lines.dbf` gives `OrderLinesRow`. */
function interfaceName(file: string): string {
  const words =
    stemOf(file)
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  const name = words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
  return `${/^\d/.test(name) ? 'Table' : ''}${name}Row`;
}

function memberOf(field: Field, { dates, numbers }: Flags): string {
  const { key, kind } = columnOf(field);
  const number = numbers ?? 'number';
  const date = dates === 'date' ? 'Date' : 'string';
  const types = {
    text: 'string',
    bytes: 'Buffer',
    logical: 'boolean',
    decimal: number,
    double: number,
    date,
    dateTime: date,
  };
  const neverNull = kind === 'text' && !isMemo(field) && field.nullBit === undefined;
  return `  ${IDENTIFIER.test(key) ? key : JSON.stringify(key)}: ${types[kind]}${neverNull ? '' : ' | null'};`;
}

function run(name: string, flags: Flags): Promise<void> {
  return withTable(name, flags, READING, (table) => {
    const members = viewOf(table).core.schema.fields.map((field) => memberOf(field, flags));
    print(`export interface ${flags.name ?? interfaceName(table.path)} {`, ...members, '}');
  });
}

export function addTypes(program: Command): void {
  onTable(define(program, 'types', "print a TypeScript interface for a table's rows", EXAMPLES))
    .option('--name <name>', "the interface's name; default: the table's, and Row", identifier)
    .addOption(new Option('--dates <as>', 'as the open option').choices(['string', 'date']))
    .addOption(new Option('--numbers <as>', 'as the open option').choices(['number', 'string']))
    .action(run);
}
