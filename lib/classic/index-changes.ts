// Making, opening and closing indexes.

import path from 'node:path';

import { hasCode, XbaseError } from '../base/errors';
import { companionOf, extensionOf, inCaseOf, stemOf } from '../files/folder';
import { readGroup } from '../files/group-file';
import { describeIndexFile, formatOf, type IndexFile } from '../files/index-files';
import { createTags, dropTag, type TagRequest } from '../tags/tag-changes';
import { INDEX_EXTENSIONS } from './code';
import { r4uniqueContinue } from './constants';
import type { Data4 } from './data';
import { candidatesOf, type NewTag, toNewTags } from './definitions';
import { buildResult, refusingDuplicates } from './duplicates';
import { e4fileFind, e4instance, e4open, e4tagInfo } from './error-codes';
import { classicRules } from './expression';
import type { Index4, Tag4 } from './indexes';
import { Refusal, refuse } from './refusal';
import { save } from './saving';
import type { TAG4INFO } from './types';

const DIALECTS = { fox: 'foxpro', dbase: 'dbase4', clipper: 'clipper' } as const;

/** A file says only that a tag is unique, so the setting gives the mode. */
export function adoptOpenedTags(tags: readonly Tag4[]): void {
  for (const tag of tags) {
    const { unique, stored } = tag.open;
    if (unique !== false && !stored.candidate)
      tag.data.indexes.setMode(tag, tag.code.settings.errDefaultUnique);
  }
}

export function adoptNewTags(tags: readonly Tag4[], made: readonly NewTag[]): void {
  for (const tag of tags) {
    const mode = made.find(({ definition }) => definition.name === tag.name)?.mode ?? 0;
    if (mode !== 0) tag.data.indexes.setMode(tag, mode);
  }
}

/** The index or group file that `name` means. `''` is the table's own. */
export function indexPath(
  { code, core }: Data4,
  name: string,
  extension = code.flavour === 'clipper' ? 'cgp' : INDEX_EXTENSIONS[code.flavour],
): string {
  const complete = formatOf(name) !== undefined || extensionOf(name) === 'cgp';
  const wanted =
    name === ''
      ? companionOf(core.path, extension)
      : code.resolve(complete ? name : `${name}.${inCaseOf(core.path, extension)}`);
  return core.facts.folder.find(wanted) ?? wanted;
}

function indexAt({ indexes }: Data4, file: string): Index4 | undefined {
  return indexes.all.find((index) => index.path.toLowerCase() === file.toLowerCase());
}

function membersOf({ core }: Data4, file: string): IndexFile[] {
  const { folder } = core.facts;
  const group = extensionOf(file) === 'cgp';
  const missing = group || extensionOf(file) === 'ntx' ? e4open : e4fileFind;
  const existing = (wanted: string): string =>
    folder.find(wanted) ?? refuse(missing, `${wanted}: there is no such index file.`);
  existing(file);
  const members = group ? readGroup(folder, file).map(existing) : [file];
  if (members.length === 0) refuse(missing, `${file}: the group file names no index.`);
  return members.map((member) => ({
    ...describeIndexFile(core.path, member, formatOf(member)!),
    ...(group && { group: file }),
  }));
}

/** Opens an index file, or all the files of a group or none. */
export function openIndex(data: Data4, file: string): Index4 {
  const { core, indexes } = data;
  const members = membersOf(data, file);
  const twice = members.find((member) => core.tags.isOpen(member.path));
  if (twice !== undefined) refuse(e4instance, `${twice.path}: the index is open already.`);
  save(data);
  try {
    for (const member of members) core.tags.open(member);
  } catch (error) {
    for (const member of members) if (core.tags.isOpen(member.path)) core.tags.close(member);
    throw error;
  }
  const tags = indexes.refresh();
  adoptOpenedTags(tags);
  return tags[0]?.index ?? refuse(e4open, `${file}: the index has no tags.`);
}

export function closeIndexFiles(data: Data4, files: readonly IndexFile[]): void {
  save(data);
  try {
    for (const file of files) data.core.tags.close(file);
  } finally {
    data.indexes.refresh();
  }
}

/** Builds tags in `file`, which is an index file or a group file. Returns their handles. */
export function addTags(
  data: Data4,
  file: string,
  infos: readonly TAG4INFO[],
  overwrite = false,
): Tag4[] {
  const { code, core, indexes } = data;
  const scope = { ...core.scope, ...classicRules(code), stored: true };
  const tags = toNewTags(infos, scope, data.text);
  if (tags.length === 0) refuse(e4tagInfo, 'an index needs at least one tag.');
  core.assertChangeable();
  for (const twin of data.twins) save(twin);
  const grouped = extensionOf(file) === 'cgp';
  const request: TagRequest = {
    dialect: core.facts.dialect === 'vfp' ? 'vfp' : DIALECTS[code.flavour],
    file: grouped ? undefined : file,
    group: grouped ? file : undefined,
    candidates: candidatesOf(tags),
    codeBase: true,
    overwrite,
    onProgress: undefined,
  };
  refusingDuplicates(
    () => tags.map(({ definition, mode }) => [definition.name, mode]),
    () => {
      createTags(
        core.tags,
        tags.map(({ definition }) => definition),
        request,
      );
    },
  );
  const made = indexes.refresh();
  adoptNewTags(made, tags);
  if (buildResult(made) === r4uniqueContinue) code.settings.errorCode = r4uniqueContinue;
  return made;
}

/** Opens what can be opened of an index that is to be replaced, so that a failure leaves it as it was. */
function openDoomed(data: Data4, file: string): Tag4[] {
  try {
    return openIndex(data, file).tags;
  } catch (error) {
    if (!(error instanceof Refusal) && !hasCode(error, 'CORRUPT', 'UNSUPPORTED')) throw error;
    return [];
  }
}

/** As {@link addTags}, in a new file. With `safety` off it replaces an old one that is not open. */
export function createIndex(data: Data4, file: string, infos: readonly TAG4INFO[]): Index4 {
  const { code, core, indexes } = data;
  const exists = core.facts.folder.find(file) !== undefined;
  if (indexAt(data, file) !== undefined)
    throw new XbaseError('FILE_EXISTS', `${file}: the index is open. Close it first.`);
  if (exists && code.settings.safety === 1)
    throw new XbaseError(
      'FILE_EXISTS',
      `${file}: the file exists. Set code4safety to 0 to replace it.`,
    );
  const old = exists ? openDoomed(data, file) : [];
  try {
    const made = addTags(data, file, infos, exists);
    for (const tag of old) if (!tag.closed) dropTag(core.tags, tag.open);
    indexes.refresh();
    return made[0]!.index;
  } catch (error) {
    closeIndexFiles(data, indexAt(data, file)?.files ?? []);
    throw error;
  }
}

/** The NTX file of a tag. It has the table's name in front if another table's tag had the plain one. */
export function tagPath(data: Data4, name: string): string {
  const plain = indexPath(data, name, 'ntx');
  const prefixed = path.join(
    path.dirname(plain),
    `${stemOf(data.core.path)}_${path.basename(plain)}`,
  );
  return data.core.facts.folder.find(prefixed) ?? plain;
}
