// The relations and queries that the CodeBase guide draws in figures 4.1 to 4.9.
'use strict';

const { database } = require('../support/scratch');

const STUDENTS = `654321 Ken Hirshfeld 30, 123345 Sandra Donaghey 32, 873454 Barry Webber 22,
  423232 Harvey Tyler 43, 463722 James Miller 34, 234533 David Krammer 25, 534452 Bernie McFarland 22,
  835543 Douglas Samoil 39, 153543 Ron Watson 22, 858343 George Dean 43, 157932 Albert Miller 34,
  876097 Scott Greig 23, 345742 Brian Perron 24, 336544 Allan Racine 29, 865422 Cameron Calvert 30,
  125753 Reginald Page 24, 874632 Eric Lane 41, 765343 Upali Shivji 32`;
const ENROLMENTS = `157932 ECON102, 234533 CMPT389, 423232 MATH114, 423232 CMPT411, 234533 MATH114,
  125753 CMPT411, 423232 MATH115, 873454 CMPT201, 765343 MATH114, 125753 ECON102, 876097 CMPT411,
  534452 CMPT201, 234533 CMPT411`;
const COURSES = `CMPT389 Databases, CMPT411 Graphics, MATH114 CalculusI, MATH115 CalculusII,
  ECON102 Economics, CMPT201 Languages, MATH521 Chaos`;

const list = (text) => text.split(/,\s*/);

describe.each(['foxpro', 'vfp', 'dbase4', 'clipper'])('%s', (dialect) => {
  /** @param types - C or N by field name. The first field has a tag of its name. */
  function create(db, name, types, text) {
    const names = Object.keys(types);
    const fields = names.map((field) => ({ name: field, type: types[field], length: 10 }));
    const table = db.create(name, {
      dialect,
      fields,
      tags: [{ name: names[0], expression: names[0] }],
    });
    const rowOf = (line) =>
      Object.fromEntries(line.split(' ').map((value, i) => [names[i], value]));
    table.appendMany(list(text).map(rowOf));
    return table;
  }

  function school(type, options) {
    const db = database();
    const student = create(
      db,
      'student',
      { ID: 'N', F_NAME: 'C', L_NAME: 'C', AGE: 'N' },
      STUDENTS,
    );
    const enroll = create(db, 'enroll', { STU_ID: 'N', C_CODE: 'C' }, ENROLMENTS);
    return {
      db,
      enroll,
      query: student.query(options).join(enroll, { on: 'ID', tag: 'STU_ID', type }),
    };
  }

  const brief = (query) => Array.from(query, (row) => `${row.F_NAME} ${row.ENROLL?.C_CODE ?? '-'}`);

  test('4.1: record 4 of the master finds record 3 of the slave', () => {
    expect(school('exact', { meta: true }).query.lookup(4).ENROLL.$recno).toBe(3);
  });

  test('4.2: a composite record', () => {
    const { query } = school('exact');
    expect(query.lookup(4)).toEqual({
      ID: 423232,
      F_NAME: 'Harvey',
      L_NAME: 'Tyler',
      AGE: 43,
      ENROLL: { STU_ID: 423232, C_CODE: 'MATH114' },
    });
    expect(query.lookup(1).ENROLL).toBeNull();
  });

  test('4.3: the composite data file', () => {
    expect(brief(school('scan').query)).toEqual(
      list(`Ken -, Sandra -, Barry CMPT201, Harvey MATH114, Harvey CMPT411, Harvey MATH115, James -,
        David CMPT389, David MATH114, David CMPT411, Bernie CMPT201, Douglas -, Ron -, George -,
        Albert ECON102, Scott CMPT411, Brian -, Allan -, Cameron -, Reginald CMPT411, Reginald ECON102,
        Eric -, Upali MATH114`),
    );
  });

  test('4.4: a relation set of three layers', () => {
    const { db, enroll, query } = school('scan');
    const course = create(db, 'course', { CODE: 'C', TITLE: 'C' }, COURSES);
    const set = query.join(course, { master: enroll, on: 'C_CODE', tag: 'CODE' });
    expect(set.relations.map(({ master, table }) => [master, table])).toEqual([
      ['STUDENT', 'ENROLL'],
      ['ENROLL', 'COURSE'],
    ]);
    expect(Array.from(set.limit(7), (row) => row.COURSE?.TITLE ?? '-')).toEqual(
      list('-, -, Languages, CalculusI, Graphics, CalculusII, -'),
    );
    expect(brief(set.where('COURSE->TITLE = "Econ"'))).toEqual(
      list('Albert ECON102, Reginald ECON102'),
    );
  });

  test('4.5: an exact relation takes the first match', () => {
    expect(brief(school('exact').query.offset(2).limit(4))).toEqual(
      list('Barry CMPT201, Harvey MATH114, James -, David CMPT389'),
    );
  });

  test('4.6: a scan relation takes every match', () => {
    expect(brief(school('scan').query.where('ID = 423232'))).toEqual(
      list('Harvey MATH114, Harvey CMPT411, Harvey MATH115'),
    );
  });

  test('4.7: an approximate relation takes the next key', () => {
    const db = database();
    const staff = create(
      db,
      'staff',
      { NAME: 'C', YEARS: 'N' },
      'JA 6, LA 15, PC 2, BF 3, DH 20, AM 25',
    );
    const benefit = create(
      db,
      'benefit',
      { YEARS: 'N', PAY: 'N' },
      '5 25000, 10 35000, 15 50000, 20 75000, 999 100000',
    );
    const query = staff.query().join(benefit, { on: 'YEARS', tag: 'YEARS', type: 'approximate' });
    expect(Array.from(query, (row) => row.BENEFIT.PAY)).toEqual([
      35000, 50000, 25000, 25000, 75000, 100000,
    ]);
  });

  test('4.8: a query and a sort', () => {
    const query = school('scan').query.where('AGE >= 30 .AND.AGE <= 39').orderBy('L_NAME + F_NAME');
    expect(brief(query)).toEqual(
      list('Cameron -, Sandra -, Ken -, Albert ECON102, James -, Douglas -, Upali MATH114'),
    );
  });

  test('4.9: a sort on fields of both tables', () => {
    const query = school('scan')
      .query.where("L_NAME >= 'S' .AND.L_NAME < 'U'")
      .orderBy('F_NAME + L_NAME + ENROLL ->C_CODE');
    expect(brief(query)).toEqual(
      list('Douglas -, Harvey CMPT411, Harvey MATH114, Harvey MATH115, Upali MATH114'),
    );
  });
});
