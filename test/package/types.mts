import { Database, type Table } from 'xbasedb';
import { d4open } from 'xbasedb/classic';
import { openAsync } from 'xbasedb/remote';

interface Person {
  ID: number | null;
  NAME: string;
}

using db = new Database('.');
const people: Table<Person> = db.open<Person>('people');
export const name: string | undefined = people.find('ID', 7)?.NAME;
export const recnos: number[] = Array.from(people.rows({ meta: true }), (row) => row.$recno);
people.appendMany([{ ID: 1 }, { NAME: 'Ada' }]);
// @ts-expect-error There is no such field.
people.append({ AGE: 3 });
// @ts-expect-error The row has only the fields asked for.
export const missing = people.get(1, { fields: ['ID'] }).NAME;
export const entries = [d4open, openAsync];
