export type { Caching, LockProtocol } from '../types/shapes';
export { Cursor, type SeekOptions } from './api/cursor';
export { Database, type DatabaseOptions, openTable } from './api/database';
export type { TableDefinition } from './api/definition';
export type { LockRequest } from './api/group-lock';
export { Query } from './api/query';
export { QueryCursor } from './api/query-cursor';
export type * from './api/query-types';
export { Table } from './api/table';
export type {
  CreateTagsOptions,
  FieldInfo,
  FieldName,
  FindOptions,
  Meta,
  ProgressOptions,
  ReadOptions,
  RowInput,
  RowsOptions,
  Shaped,
  TagInfo,
  Writable,
} from './api/types';
export { type ErrorCode, XbaseError } from './base/errors';
export type { Value } from './codec/field-readers';
export type { CopyOptions, FieldChange } from './convert/options';
export type { Row } from './codec/row-reader';
export {
  addDays,
  dayOfWeek,
  daysBetween,
  formatDate,
  fromJulianDay,
  isLeapYear,
  isValidDate,
  monthName,
  parseDate,
  type ParseDateOptions,
  today,
  toJulianDay,
  weekdayName,
} from './date/utilities';
export type { Dialect, TableDialect } from './files/dialect';
export type { JournalOptions, OpenLogOptions } from './journal/logging';
export { type LogEntry, readLog } from './journal/read-log';
export { recover, type RecoverOptions, type RecoveryReport } from './journal/recover';
export type { FieldDefinition } from './table/field-definition';
export type { CommonOptions, OpenOptions } from './table/options';
export type { LockTarget } from './table/sharing';
export type {
  AutoUnlock,
  CacheModes,
  CacheOptions,
  SharingOptions,
  SharingSettings,
} from './table/sharing-options';
export type { CheckResult } from './table/upkeep';
export type { Key } from './tags/key-value';
export type { TagDefinition } from './tags/tag-changes';
export type { Uniqueness } from './tags/tag-set';
