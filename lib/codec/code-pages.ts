// Which code page a table's header names.

/** Language driver bytes by code page. The first of each is the one to write. */
const DRIVERS: Readonly<Record<string, readonly number[]>> = {
  cp437: [0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
  cp620: [0x69],
  cp737: [0x6a],
  cp850: [0x02, 0x0a, 0x0c, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37],
  cp852: [0x64, 0x1f, 0x22, 0x23, 0x87],
  cp857: [0x6b, 0x88],
  cp860: [0x24],
  cp861: [0x67],
  cp863: [0x1c],
  cp865: [0x66, 0x08, 0x17],
  cp866: [0x65, 0x26],
  cp874: [0x7c, 0x50],
  cp895: [0x68],
  cp932: [0x7b, 0x13],
  cp936: [0x7a, 0x4d],
  cp949: [0x79, 0x4e],
  cp950: [0x78, 0x4f],
  cp1250: [0xc8, 0x9b],
  cp1251: [0xc9],
  cp1252: [0x03, 0x57, 0x58, 0x59],
  cp1253: [0xcb],
  cp1254: [0xca],
  cp1255: [0x7d],
  cp1256: [0x7e],
  cp1257: [0xcc],
  macroman: [0x04],
  maccyrillic: [0x96],
  maccenteuro: [0x97],
  macgreek: [0x98],
};

const ALIASES = new Map([
  ['utf8', 'utf-8'],
  ['cp65001', 'utf-8'],
  ['gbk', 'cp936'],
  ['gb2312', 'cp936'],
  ['big5', 'cp950'],
  ['shiftjis', 'cp932'],
  ['sjis', 'cp932'],
  ['euckr', 'cp949'],
  ['mazovia', 'cp620'],
  ['kamenicky', 'cp895'],
  ['macintosh', 'macroman'],
  ['latin1', 'iso-8859-1'],
  ['ansi', 'cp1252'],
  ['windows31j', 'cp932'],
  // Windows' numbers for encodings that go by a name.
  ['cp10000', 'macroman'],
  ['cp10006', 'macgreek'],
  ['cp10007', 'maccyrillic'],
  ['cp10029', 'maccenteuro'],
  ['cp20866', 'koi8r'],
  ['cp21866', 'koi8u'],
  ['cp51932', 'eucjp'],
  ['cp51949', 'cp949'],
  ['cp54936', 'gb18030'],
]);

/** One spelling for each encoding: `Windows-1252`, `ANSI 1252` and `1252` all give `cp1252`. */
export function canonicalEncoding(name: string): string {
  const bare = name.toLowerCase().replace(/[^a-z0-9]/g, '');
  const iso = /^(?:iso)?8859(\d+)$/.exec(bare);
  if (iso !== null) return `iso-8859-${iso[1]!}`;
  const windowsIso = /^(?:cp|windows)?(2859[1-9]|2860[35])$/.exec(bare);
  if (windowsIso !== null) return `iso-8859-${Number(windowsIso[1]) - 28_590}`;
  const driver = /^ldid(\d+)$/.exec(bare);
  if (driver !== null) return encodingOfHeader(Number(driver[1]), '') ?? bare;
  const numbered = bare.replace(/^(?:windows|win|ibm|ansi|oem|dos|ms|cp)?(?=\d+$)/, 'cp');
  return ALIASES.get(numbered) ?? numbered;
}

/** The encoding that a header names, by its driver byte or by dBASE 7's driver name. */
export function encodingOfHeader(language: number, driver: string): string | undefined {
  const named = /^DB(WIN|\d{3})/i.exec(driver)?.[1];
  // dBASE calls the Kamenicky code page 867.
  if (named !== undefined) return /\d/.test(named) ? `cp${named.replace('867', '895')}` : 'cp1252';
  return Object.keys(DRIVERS).find((encoding) => DRIVERS[encoding]!.includes(language));
}

/** The driver byte for a canonical encoding, or 0 if it has none. */
export function languageDriverOf(encoding: string): number {
  return Object.hasOwn(DRIVERS, encoding) ? DRIVERS[encoding]![0]! : 0;
}

/** Two DOS code pages that iconv-lite lacks: their characters from 0x80, after which they are cp437. */
export const CP437_VARIANTS = new Map([
  ['cp620', 'ÇüéâäàąçêëèïîćÄĄĘęłôöĆûùŚÖÜ¢Ł¥śƒŹŻóÓńŃźż'],
  ['cp895', 'ČüéďäĎŤčěĚĹÍľĺÄÁÉžŽôöÓůÚýÖÜŠĽÝŘťáíóúňŇŮÔšřŕŔ¼§'],
]);
