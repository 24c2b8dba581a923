import type { Field } from '../codec/schema';
import type { Code4 } from './code';
import type { Data4 } from './data';
import { LocalHandle } from './handle';
import type { FIELD4 } from './types';

export class Field4 extends LocalHandle implements FIELD4 {
  readonly kind = 'FIELD4';
  readonly code: Code4;

  /** @param number - Its position, from 1. */
  constructor(
    readonly data: Data4,
    readonly field: Field,
    readonly number: number,
  ) {
    super();
    this.code = data.code;
  }
}
