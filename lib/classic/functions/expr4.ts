import { julianToStored } from '../../date/stored';
import { ExpressionError } from '../../expression/fault';
import { type Type, TYPE_NAMES } from '../../expression/term';
import { text } from '../arguments';
import { r4dateDoub, r4numDoub } from '../constants';
import { writeDateTime } from '../conversions';
import { Data4 } from '../data';
import { entry } from '../entry';
import { e4parm } from '../error-codes';
import { Expr4 } from '../expression';
import { refuse } from '../refusal';
import type { DATA4, EXPR4 } from '../types';

const COMPUTED: Partial<Record<Type, string>> = { N: r4numDoub, D: r4dateDoub };
/** The sizes of a double and of an int in C. */
const SIZES = { N: 8, D: 8, T: 8, L: 4, X: 0 };

/** Checks an expression on the table. `null` if it is not valid. */
export const expr4parse = entry('expr4parse', Data4, null, (data, source: string): EXPR4 | null => {
  try {
    return new Expr4(data, text('The expression', source));
  } catch (error) {
    if (error instanceof ExpressionError && data.code.settings.errExpr === 0) return null;
    throw error;
  }
});

/** The type's letter. A number or a date that is not just a field has it in lower case. */
export const expr4type = entry(
  'expr4type',
  Expr4,
  '',
  ({ term: { type, field } }) => (field === undefined ? COMPUTED[type] : undefined) ?? type,
);

export const expr4len = entry('expr4len', Expr4, -1, ({ term: { type, length, field } }) =>
  type === 'C' ? length : (field?.length ?? SIZES[type]),
);

function valueOf(expression: Expr4, types: string): number | Buffer {
  const { type } = expression.term;
  if (!types.includes(type)) refuse(e4parm, `the expression gives ${TYPE_NAMES[type]}.`);
  return expression.evaluate() ?? (type === 'C' ? Buffer.alloc(0) : 0);
}

/** The value of a text or date expression, on the record buffer. Text ends at its first NUL. */
export const expr4str = entry('expr4str', Expr4, '', (expression) => {
  const value = valueOf(expression, 'CDT');
  if (typeof value === 'number')
    return expression.term.type === 'D' ? julianToStored(value) : writeDateTime(value);
  return expression.data.text.decode(
    value.includes(0) ? value.subarray(0, value.indexOf(0)) : value,
  );
});

/** The value of a numeric expression, or the Julian day of a date. */
export const expr4double = entry('expr4double', Expr4, -1, (expression) =>
  Number(valueOf(expression, 'ND')),
);

export const expr4true = entry('expr4true', Expr4, -1, (expression) =>
  Number(valueOf(expression, 'L')),
);

export const expr4source = entry('expr4source', Expr4, '', ({ source }) => source);

export const expr4data = entry('expr4data', Expr4, null, ({ data }): DATA4 => data);

export const expr4free = entry(
  'expr4free',
  Expr4,
  undefined,
  (expression) => {
    expression.close();
  },
  'run',
);
