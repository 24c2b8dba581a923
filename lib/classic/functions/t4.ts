// Finding and selecting tags, and facts about them.

import { show } from '../../base/wording';
import { foldName } from '../../codec/schema';
import { text } from '../arguments';
import { r4success } from '../constants';
import { Data4 } from '../data';
import { CANDIDATE_MODES, toTagInfo, UNIQUE_MODES } from '../definitions';
import { entry } from '../entry';
import { e4parm, e4tagName } from '../error-codes';
import { Index4, Tag4, tagOf } from '../indexes';
import { refuse } from '../refusal';
import type { TAG4 } from '../types';

function findTag(data: Data4, tags: readonly Tag4[], name: string): TAG4 | null {
  const wanted = foldName(data.text.toEngine(text("The tag's name", name).trim()));
  const found =
    tags.find((tag) => tag.name === wanted) ?? tags.find((tag) => tag.open.name === wanted);
  if (found === undefined && data.code.settings.errTagName === 1)
    refuse(e4tagName, `${data.core.path}: there is no open tag ${show(name)}.`);
  return found ?? null;
}

export const d4tag = entry('d4tag', Data4, null, (data, name: string) =>
  findTag(data, data.indexes.tags, name),
);

export const i4tag = entry('i4tag', Index4, null, ({ data, tags }, name: string) =>
  findTag(data, tags, name),
);

/** Sets the order of moves. `null` means record order. It does not move. */
export const d4tagSelect = entry(
  'd4tagSelect',
  Data4,
  undefined,
  (data, tag: TAG4 | null = null) => {
    data.indexes.selected = tag === null ? undefined : tagOf(data, tag);
    data.ahead.drop();
  },
);

export const d4tagSelected = entry(
  'd4tagSelected',
  Data4,
  null,
  ({ indexes }): TAG4 | null => indexes.selected ?? null,
);

/** The selected tag, or else the first. */
export const d4tagDefault = entry(
  'd4tagDefault',
  Data4,
  null,
  ({ indexes }): TAG4 | null => indexes.default ?? null,
);

function following(data: Data4, tags: readonly Tag4[], tag: TAG4 | null): TAG4 | null {
  return tags[tag === null ? 0 : tags.indexOf(tagOf(data, tag)) + 1] ?? null;
}

/** The tag after `tag`. It starts from `null`, and ends with it. */
export const d4tagNext = entry('d4tagNext', Data4, null, (data, tag: TAG4 | null = null) =>
  following(data, data.indexes.tags, tag),
);

/** The tag before `tag`. It starts from `null`, and ends with it. */
export const d4tagPrev = entry('d4tagPrev', Data4, null, (data, tag: TAG4 | null = null) =>
  following(data, data.indexes.tags.toReversed(), tag),
);

export const t4alias = entry('t4alias', Tag4, '', (tag) => toTagInfo(tag).name);

export const t4expr = entry('t4expr', Tag4, '', (tag) => toTagInfo(tag).expression);

/** `''` if it has none. */
export const t4filter = entry('t4filter', Tag4, '', (tag) => toTagInfo(tag).filter);

/** The unique mode, or 0. */
export const t4unique = entry('t4unique', Tag4, -1, (tag) => toTagInfo(tag).unique);

/** `r4descending` or 0. */
export const t4descending = entry('t4descending', Tag4, -1, (tag) => toTagInfo(tag).descending);

/** Changes the mode of a unique tag until it is closed. */
export const t4uniqueSet = entry('t4uniqueSet', Tag4, -1, (tag, mode: number) => {
  const { unique, stored } = tag.open;
  if (unique === false) refuse(e4parm, `tag ${tag.name} is not unique.`);
  if (!(stored.candidate ? CANDIDATE_MODES : UNIQUE_MODES).includes(mode))
    refuse(e4parm, `tag ${tag.name} cannot have the mode ${show(mode)}.`);
  tag.data.indexes.setMode(tag, mode);
  return r4success;
});
