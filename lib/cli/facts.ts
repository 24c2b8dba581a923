// A table's structure, for people.

import type { Table } from '../api/table';
import { counted } from '../base/wording';
import { Grid } from './grid';

export function fieldLines({ fields }: Table): string[] {
  const columns = [
    { title: 'Field' },
    { title: 'Type' },
    { title: 'Length', right: true },
    { title: 'Decimals', right: true },
  ];
  return new Grid(columns).lines(
    fields.map(({ key, name, type, length, decimals, nullable, binary, autoIncrement }) => [
      key ?? name,
      [
        type,
        nullable && 'nullable',
        binary && 'CMV'.includes(type) && 'binary',
        autoIncrement && 'auto-increment',
      ]
        .filter((word) => typeof word === 'string')
        .join(' '),
      String(length),
      decimals > 0 ? String(decimals) : '',
    ]),
  );
}

export function tagLines({ tags }: Table): string[] {
  return new Grid([{ title: 'Tag' }, { title: 'Expression' }]).lines(
    tags.map(({ name, expression, filter, unique, descending, collation }) => [
      name,
      [
        expression,
        filter !== '' && `FOR ${filter}`,
        descending && 'DESCENDING',
        unique && (unique === 'first' ? 'UNIQUE' : 'CANDIDATE'),
        collation !== undefined && `COLLATE ${collation}`,
      ]
        .filter((word) => word !== false)
        .join(' '),
    ]),
  );
}

/** "foxpro, cp1252, 3 tags" */
export function summaryOf({ dialect, encoding, tags }: Table): string {
  return `${dialect}, ${encoding}, ${counted(tags.length, 'tag')}`;
}
