// Index files.

import path from 'node:path';

import { stemOf } from '../../files/folder';
import { holdsManyTags } from '../../files/index-files';
import { native } from '../../native';
import { dropTag } from '../../tags/tag-changes';
import { optionalText } from '../arguments';
import { r4success } from '../constants';
import { Data4 } from '../data';
import { toTagInfo } from '../definitions';
import { buildResult } from '../duplicates';
import { entry } from '../entry';
import { e4index, e4notSupported } from '../error-codes';
import {
  addTags,
  closeIndexFiles,
  createIndex,
  indexPath,
  openIndex,
  tagPath,
} from '../index-changes';
import { Index4, Tag4 } from '../indexes';
import { creating, opening, TAG_FAILURES } from '../opening';
import { refuse, translating } from '../refusal';
import { rewrite } from '../rewriting';
import { save } from '../saving';
import type { INDEX4, TAG4, TAG4INFO } from '../types';

function nameOf(name: string | null): string {
  return optionalText("The index's name", name).trim();
}

function create(data: Data4, name: string | null, tags: readonly TAG4INFO[] | null): INDEX4 {
  return creating(
    data.code,
    () => createIndex(data, indexPath(data, nameOf(name)), tags ?? []),
    TAG_FAILURES,
  );
}

/** Builds an index and opens it. `''` or `null` names the production index. */
export const i4create = entry('i4create', Data4, null, create);

/** The same as `i4create`. */
export const i4createCB = entry('i4createCB', Data4, null, create);

/** Opens an index, or a group of NTX files. `''` names the table's own. */
export const i4open = entry('i4open', Data4, null, (data, name: string | null): INDEX4 =>
  opening(data.code, () => openIndex(data, indexPath(data, nameOf(name))), { CORRUPT: e4index }),
);

/** From now on the index is not kept current, and its tags are closed. */
export const i4close = entry(
  'i4close',
  Index4,
  -1,
  ({ data, files }) => {
    closeIndexFiles(data, files);
    return r4success;
  },
  'run',
);

/** As `d4reindex`, for one index. */
export const i4reindex = entry('i4reindex', Index4, -1, ({ data, files, tags }) => {
  rewrite(data, () => {
    const { core } = data;
    core.beforeWrite();
    for (const file of files)
      native.tableReindex(core.handle, core.facts.folder.admit(file.path), undefined);
  });
  return buildResult(tags);
});

function requireCompound({ files, path: file }: Index4): void {
  if (!holdsManyTags(files[0]!.format))
    refuse(e4notSupported, `${file}: only CDX and MDX files can gain and lose tags.`);
}

export const i4tagAdd = entry('i4tagAdd', Index4, -1, (index, tags: readonly TAG4INFO[] | null) => {
  requireCompound(index);
  translating(TAG_FAILURES, () => addTags(index.data, index.path, tags ?? []));
  return r4success;
});

/** Removes a tag from its file. The file goes with its last tag. */
export const i4tagRemove = entry('i4tagRemove', Tag4, -1, ({ data, index, open }) => {
  requireCompound(index);
  data.core.assertChangeable();
  save(data);
  try {
    dropTag(data.core.tags, open);
  } finally {
    data.indexes.refresh();
  }
  return r4success;
});

/** The index's tags, in the form that `i4create` takes. */
export const i4tagInfo = entry('i4tagInfo', Index4, null, ({ tags }) => tags.map(toTagInfo));

export const i4fileName = entry('i4fileName', Index4, '', (index) => index.path);

/** The open index of that name, or `null`. `''` names the table's own. */
export const d4index = entry(
  'd4index',
  Data4,
  null,
  ({ core, indexes }, name: string | null): INDEX4 | null => {
    const wanted = (path.basename(nameOf(name)) || stemOf(core.path)).toLowerCase();
    return (
      indexes.all.find(({ path: file }) =>
        [stemOf(file), path.basename(file)].some((own) => own.toLowerCase() === wanted),
      ) ?? null
    );
  },
);

/** Opens one NTX file without a group file. */
export const t4open = entry('t4open', Data4, null, (data, name: string): TAG4 =>
  opening(data.code, () => openIndex(data, tagPath(data, nameOf(name))).tags[0]!, {
    CORRUPT: e4index,
  }),
);

/** Closes one NTX file. */
export const t4close = entry(
  't4close',
  Tag4,
  -1,
  ({ data, open }) => {
    if (holdsManyTags(open.file.format))
      refuse(e4notSupported, `${open.file.path}: close the whole index with i4close.`);
    closeIndexFiles(data, [open.file]);
    return r4success;
  },
  'run',
);
