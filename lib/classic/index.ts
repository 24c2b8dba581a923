// The entry point `xbasedb/classic`.

export { code4connect, type Code4ConnectOptions } from '../remote/classic/connect';
export * from './constants';
export * from './error-codes';
export * from './functions/code4';
export * from './functions/d4-changes';
export * from './functions/d4-moves';
export * from './functions/d4-tables';
export * from './functions/date4';
export * from './functions/error4';
export * from './functions/expr4';
export * from './functions/f4';
export * from './functions/i4';
export * from './functions/locks';
export * from './functions/relate4';
export * from './functions/settings';
export * from './functions/t4';
export * from './functions/transactions';
export type {
  CODE4,
  DATA4,
  EXPR4,
  FIELD4,
  FIELD4INFO,
  Flavour,
  INDEX4,
  RELATE4,
  TAG4,
  TAG4INFO,
} from './types';
