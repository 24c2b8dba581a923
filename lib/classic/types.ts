// The types that callers see.

/** Which product's files an engine instance makes. */
export type Flavour = 'fox' | 'dbase' | 'clipper';

/** A handle. It is only good for passing to the classic functions. */
export interface Opaque<Kind extends string> {
  readonly kind: Kind;
}

export type CODE4 = Opaque<'CODE4'>;
export type DATA4 = Opaque<'DATA4'>;
export type FIELD4 = Opaque<'FIELD4'>;
export type INDEX4 = Opaque<'INDEX4'>;
export type TAG4 = Opaque<'TAG4'>;
export type RELATE4 = Opaque<'RELATE4'>;
export type EXPR4 = Opaque<'EXPR4'>;

export interface FIELD4INFO {
  name: string;
  /** `r4str`, `r4num` and so on. */
  type: string;
  /** It may be left out where the type has only one length. */
  len?: number;
  dec?: number;
  /** `r4null` lets a Visual FoxPro field hold NULL. */
  nulls?: number;
}

export interface TAG4INFO {
  name: string;
  expression: string;
  filter?: string | null;
  /** 0, `r4unique`, `r4uniqueContinue`, `e4unique`, `r4candidate` or `e4candidate`. */
  unique?: number;
  /** 0 or `r4descending`. */
  descending?: number;
}
