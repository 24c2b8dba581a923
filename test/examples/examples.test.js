'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const EXAMPLES = path.join(__dirname, '../../examples');

const OUTPUTS = {
  'bank-transfer.js': [
    '100 has 424.5, 200 has 95.5',
    'Rolled back: There is no account 999',
    '100 has 424.5, 200 has 95.5',
  ],
  'batch-append.js': ['Appended 50000', 'Copied 500', 'VALUE_TOO_LONG, and there are still 500'],
  'create.js': [
    'PARTS: foxpro, 1 record',
    'CODE C 6 0',
    'PRICE N 8 2',
    'ADDED D 8 0',
    'NOTES M 10 0',
    '{"CODE":"M4-20","PRICE":0.35,"ADDED":"2024-02-29","NOTES":"Sold by the box."}',
  ],
  'dates.js': [
    'Lent on Thursday, Feb 15, 1996',
    'Due on 03/07/96, which is Julian day 2450150',
    'Returned 25 days late',
    'Leap year: true. Is 1997-02-29 a date: false',
  ],
  'delete-and-pack.js': [
    '4 records: Persuasion, Emma, Dracula',
    'With the marked one: Persuasion, Middlemarch, Emma, Dracula',
    'Packing removed 1',
    '3 records, and number 2 is Emma',
  ],
  'group-files.js': [
    'The group file lists: title, author',
    'Open tags: TITLE, AUTHOR, BY_YEAR',
    'Emma, Persuasion, Ivanhoe, Middlemarch, Dracula',
  ],
  'list.js': [
    '1 Persuasion   1817',
    '2 Middlemarch  1871',
    '3 Emma         1815',
    '4 Dracula      1897',
    '4 Stoker',
    '3 Austen',
    '2 Eliot',
    '1 Austen',
  ],
  'multi-user.js': [
    'Their update: LOCKED',
    'They can still read Emma',
    'After both changes the year is 1815',
  ],
  'ported.js': [
    'Persuasion is there already',
    'Dracula              1897',
    'Emma                 1816',
    'Middlemarch          1871',
    'Persuasion           1817',
    'After 1850: record 2',
    'After 1850: record 4',
  ],
  'relations.js': [
    'Persuasion 1',
    'Middlemarch unsold',
    'Emma 2',
    'Emma 4',
    'Dracula 7',
    'Large sale: 7 of Dracula',
    'Large sale: 4 of Emma',
    'Austen: 7',
    'Stoker: 7',
  ],
  'seek.js': [
    '1871: Middlemarch',
    'AUS: Persuasion',
    'AUS: Emma',
    'No HARDY, and next comes Stoker',
    '1800 to 1850: Emma, Persuasion',
  ],
  'tags-and-filters.js': [
    'TITLE: Dracula, Emma, Middlemarch, Persuasion',
    'NEWEST: Dracula, Middlemarch, Persuasion, Emma',
    'SHELF: Emma, Persuasion, Dracula',
    'After a delivery: Emma, Persuasion, Middlemarch, Dracula',
    'A second Emma: DUPLICATE_KEY',
  ],
};

const programs = fs
  .readdirSync(EXAMPLES)
  .filter((name) => name.endsWith('.js') && name !== 'support.js');

test.each(programs)('%s prints what it should', (name) => {
  const env = { ...process.env, FORCE_COLOR: '0' };
  const { status, stdout, stderr } = spawnSync(process.execPath, [path.join(EXAMPLES, name)], {
    encoding: 'utf8',
    env,
  });
  expect({ status, stderr, lines: stdout.trimEnd().split('\n') }).toEqual({
    status: 0,
    stderr: '',
    lines: OUTPUTS[name],
  });
});
