// Making and dropping tags.

import path from 'node:path';

import type { NewTags, Progress } from '../../types/shapes';
import { checkOptions, BOOLEAN, NAME, oneOf, type Rules, STRING } from '../base/arguments';
import { located, XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { encodeText } from '../codec/encoding';
import { foldName } from '../codec/schema';
import { joinGroup, leaveGroup } from '../files/group-file';
import { holdsManyTags, type IndexFile } from '../files/index-files';
import { native } from '../native';
import { keyRule, planNewTag } from './key-plan';
import { fileFor, groupOf, type Placement, prepareFile, replacing } from './tag-files';
import type { OpenTag, TagSet, Uniqueness } from './tag-set';

export interface TagDefinition {
  /** Up to ten letters, digits and underscores. */
  name: string;
  expression: string;
  /** Only records for which this is true are in the tag. */
  filter?: string;
  unique?: Uniqueness | false;
  descending?: boolean;
  /** `'GENERAL'` ignores case and sorts accents with their letters. It needs Visual FoxPro and cp1252. */
  collation?: 'MACHINE' | 'GENERAL';
}

const RULES: Rules<TagDefinition> = {
  name: NAME,
  expression: NAME,
  filter: STRING,
  unique: oneOf('reject', 'first', false),
  descending: BOOLEAN,
  collation: oneOf('MACHINE', 'GENERAL'),
};

export const LONGEST_TAG_NAME = 10;
/** What the format's own program can open, and what CodeBase can. */
const LONGEST_KEYS = {
  cdx: [240, 240],
  idx: [240, 240],
  mdx: [100, 102],
  ntx: [250, 338],
} as const;

export function checkTagDefinition(given: TagDefinition): TagDefinition {
  const definition = checkOptions<TagDefinition>('a tag', given, RULES, 'name', 'expression');
  return { ...definition, name: foldName(definition.name) };
}

/** Whether only Visual FoxPro can store the tag as it is defined. */
export function needsVisualFoxPro({ unique, collation }: TagDefinition): boolean {
  return unique === 'reject' || collation === 'GENERAL';
}

export interface TagRequest extends Placement {
  readonly overwrite: boolean;
  readonly onProgress: Progress;
  /** The `'reject'` tags that Visual FoxPro is to know as candidates. By default it is all of them. */
  readonly candidates?: readonly string[];
  /** Allow keys as long as CodeBase's, and list a descending NTX's equal keys as it does. */
  readonly codeBase?: boolean;
}

function describeTag(
  tags: TagSet,
  definition: TagDefinition,
  { format }: IndexFile,
  { dialect, candidates, codeBase = false }: TagRequest,
): NewTags['tags'][number] {
  const { name, expression, filter = '', unique = false, descending = false } = definition;
  const bytes = (text: string): Buffer => encodeText(text, tags.owner.scope.encoding);
  if (
    !/^[\p{L}\d_]+$/u.test(name) ||
    (holdsManyTags(format) && bytes(name).length > LONGEST_TAG_NAME)
  ) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `a tag's name has 1 to ${LONGEST_TAG_NAME} letters, digits and underscores.`,
    );
  }
  if (format === 'ndx')
    throw new XbaseError('UNSUPPORTED', 'NDX files can be read but not written. Use an MDX file.');
  const visual = dialect === 'vfp' && format === 'cdx';
  const collation = definition.collation === 'GENERAL' ? 'GENERAL' : '';
  if (collation !== '' && !visual)
    throw new XbaseError(
      'UNSUPPORTED',
      'only the CDX of a Visual FoxPro table can have a collation.',
    );
  const candidate = unique === 'reject' && visual && candidates?.includes(name) !== false;
  const { plan, shape } = planNewTag(
    format,
    { expression, filter: filter.trim(), collation, candidate },
    tags.owner.scope,
  );
  const longest = LONGEST_KEYS[format][codeBase ? 1 : 0];
  if (shape.keyLength > longest) {
    throw new XbaseError(
      'LIMIT',
      `the key has ${shape.keyLength} bytes, but ${format.toUpperCase()} keys have 1 to ${longest}. Shorten it, with LEFT() for example.`,
    );
  }
  return {
    header: {
      ...shape,
      name: bytes(name),
      expression: bytes(expression.trim()),
      filter: bytes(filter.trim()),
      unique: unique !== false && !candidate,
      candidate,
      descending,
      ...(codeBase && descending && format === 'ntx' && { reversedRuns: true }),
    },
    rule: keyRule(plan, unique === false ? 'none' : unique),
  };
}

function rejectingNames(tags: readonly Pick<TagDefinition, 'name' | 'unique'>[]): string[] {
  return tags.filter(({ unique }) => unique === 'reject').map(({ name }) => foldName(name));
}

/** Builds the tags from the table's records: all of them, or none. */
export function createTags(
  tags: TagSet,
  definitions: readonly TagDefinition[],
  request: TagRequest,
): void {
  const { folder, handle, path: table } = tags.owner;
  const groups = new Map<string, { file: IndexFile; made: NewTags['tags'] }>();
  for (const [i, definition] of definitions.entries()) {
    const file = fileFor(tags, definition.name, request);
    const group = groups.get(file.path) ?? { file, made: [] };
    groups.set(file.path, group);
    try {
      if (definitions.findIndex(({ name }) => name === definition.name) < i)
        throw new XbaseError('INVALID_ARGUMENT', 'the tag is defined twice.');
      if (group.made.length > 0 && !holdsManyTags(file.format))
        throw new XbaseError(
          'INVALID_ARGUMENT',
          `${show(path.basename(file.path))} can hold only one tag.`,
        );
      group.made.push(describeTag(tags, definition, file, request));
    } catch (error) {
      throw located(error, `${table}, tag ${definition.name}`);
    }
  }
  const files = [...groups.values()].map(({ file }) => file);
  const doomed = files.filter((file) => prepareFile(tags, file, request.overwrite));
  for (const { name } of definitions) {
    const file = fileFor(tags, name, request);
    const old =
      tags.find(name) ??
      tags.all.find((tag) => tag.file.path === file.path && !holdsManyTags(file.format));
    if (old === undefined || (request.overwrite && old.file.path === file.path)) continue;
    const advice =
      old.file.path === file.path
        ? 'Give the overwrite option (--force) to replace it'
        : 'Drop it first, or choose another name';
    throw new XbaseError('TAG_EXISTS', `${old.file.path}: tag ${old.name} exists. ${advice}.`);
  }

  const wanted = [...groups.values()].map(({ file, made }) => ({
    path: folder.admit(file.path),
    identity: tags.identityOf(file),
    tags: made,
  }));
  let rejecting = rejectingNames(tags.all);
  try {
    replacing(folder, doomed, () => {
      native.tagsCreate(handle, wanted, request.onProgress);
    });
    rejecting = rejectingNames(definitions);
  } finally {
    tags.refresh(files, rejecting);
  }
  for (const group of new Set(files.map((file) => groupOf(tags, file)))) {
    const members = files.filter((file) => groupOf(tags, file) === group).map((file) => file.path);
    if (group !== undefined) joinGroup(folder, group, members);
  }
}

/** Most formats store only that a tag is unique. This has new tags refuse duplicates as defined. */
export function keepRejecting(tags: TagSet, definitions: readonly TagDefinition[]): void {
  tags.refresh([], rejectingNames(definitions));
}

/** A file goes when its last tag does. */
export function dropTag(tags: TagSet, tag: OpenTag): void {
  try {
    native.tagDrop(tags.owner.handle, tag.id);
  } finally {
    tags.refresh();
  }
  const group = groupOf(tags, tag.file);
  if (group !== undefined) leaveGroup(tags.owner.folder, group, tag.file.path);
}
