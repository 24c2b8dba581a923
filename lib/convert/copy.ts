// Turns a request to copy a table into a table to create.

import path from 'node:path';

import { checkOptions } from '../base/arguments';
import { XbaseError } from '../base/errors';
import { getEncoding } from '../codec/encoding';
import { stemOf } from '../files/folder';
import type { TableCore } from '../table/core';
import type { NewTable } from '../table/create';
import type { CommonOptions, OpenOptions } from '../table/options';
import type { TableView } from '../table/view';
import { planFields } from './field-plan';
import { COPY_RULES, type CopyOptions } from './options';
import { copyRecords } from './records';
import { Source } from './source';
import { planTags } from './tag-plan';

/** Tables that differ only in their extension share a memo file and an index. */
function assertApart({ path: source, facts }: TableCore, target: string): void {
  const stem = (file: string): string => path.join(path.dirname(file), stemOf(file)).toLowerCase();
  const folder = facts.folder.admit(path.dirname(source));
  const taken = [path.join(folder, path.basename(source)), facts.folder.admit(source)];
  if (!taken.map(stem).includes(stem(target))) return;
  throw new XbaseError(
    'INVALID_ARGUMENT',
    `${target}: the copy would replace files of ${source}. Give it another name or folder.`,
  );
}

/**
 * @param target - The copy's path, with links followed.
 * @param defaults - Those of the database that the copy goes into.
 * @throws {@link XbaseError} naming the field or tag where something would be lost.
 */
export function planCopy(
  view: TableView,
  target: string,
  given: CopyOptions | undefined,
  defaults: CommonOptions,
): { wanted: NewTable; options: OpenOptions } {
  const { core } = view;
  const {
    records = true,
    tags = true,
    fields: changes,
    overwrite = false,
    memoBlockSize,
    onProgress,
    ...options
  } = checkOptions('copyTable()', given, COPY_RULES);
  assertApart(core, target);
  core.flushPending();
  const dialect = options.dialect ?? (core.facts.dialect === 'dbase7' ? 'vfp' : core.facts.dialect);
  const encoding = getEncoding(options.encoding ?? core.encoding.name);
  const source = new Source(view);
  const plans = planFields(source, { dialect, encoding }, changes);
  const fill = (copy: TableCore): void => {
    copyRecords(source, plans, copy, onProgress);
  };
  return {
    wanted: {
      fields: plans.map(({ definition }) => definition),
      tags: tags ? planTags(core, plans, { ...defaults, ...options, dialect }) : [],
      overwrite,
      memoBlockSize,
      // A guess is not written down as a fact.
      unmarked: core.facts.text.guessed && options.encoding === undefined,
      fill: records ? fill : undefined,
    },
    options: { ...options, dialect, encoding: encoding.name },
  };
}
