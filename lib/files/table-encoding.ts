import type { StoredHeader } from '../../types/shapes';
import { show } from '../base/wording';
import { encodingOfHeader } from '../codec/code-pages';
import { type Encoding, findEncoding, getEncoding } from '../codec/encoding';
import type { Folder } from './folder';

export const DEFAULT_ENCODING = 'cp1252';

export interface TableEncoding {
  readonly encoding: Encoding;
  /** Nothing names the encoding, so the default stands in. */
  readonly guessed: boolean;
  readonly warning: string | undefined;
}

/** A table's encoding: from the caller, else from its `.cpg` file, else from its header. */
export function chooseEncoding(
  folder: Folder,
  table: string,
  header: StoredHeader,
  given: string | undefined,
): TableEncoding {
  if (given !== undefined)
    return { encoding: getEncoding(given), guessed: false, warning: undefined };
  const file = folder.findCompanion(table, 'cpg');
  const named = file === undefined ? '' : folder.readSmall(file).toString().trim();
  const beside = named === '' ? undefined : findEncoding(named);
  const encoding = beside ?? findEncoding(encodingOfHeader(header.language, header.driver) ?? '');
  const ignored = named !== '' && beside === undefined;
  return {
    encoding: encoding ?? getEncoding(DEFAULT_ENCODING),
    guessed: encoding === undefined,
    warning: ignored
      ? `its .cpg file names ${show(named)}, which is no known encoding. Give the encoding option.`
      : undefined,
  };
}
