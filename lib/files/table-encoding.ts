import type { StoredHeader } from '../../types/shapes';
import { hasCode } from '../base/errors';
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

/** The first line of the table's `.cpg` file, which Notepad may have saved as UTF-16. */
function readCodePageFile(folder: Folder, table: string): string {
  const file = folder.findCompanion(table, 'cpg');
  if (file === undefined) return '';
  try {
    const text = folder.readSmall(file).toString('latin1');
    return /[!-~][ -~]*/.exec(text.replaceAll('\0', ''))?.[0].trim() ?? '';
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return '...';
    throw error;
  }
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
  const named = readCodePageFile(folder, table);
  const beside = named === '' ? undefined : findEncoding(named);
  const encoding = beside ?? findEncoding(encodingOfHeader(header.language, header.driver) ?? '');
  const ignored = named !== '' && beside === undefined;
  return {
    encoding: encoding ?? getEncoding(DEFAULT_ENCODING),
    guessed: encoding === undefined,
    warning: ignored
      ? `its .cpg file names ${show(named)}, which is no encoding that a table can have, so it is ignored. Give the encoding option (--encoding).`
      : undefined,
  };
}
