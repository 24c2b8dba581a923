// CodeBase's constants, but for its error codes.

// Results
export const r4success = 0;
export const r4same = 0;
export const r4found = 1;
export const r4down = 1;
export const r4after = 2;
export const r4complete = 2;
export const r4eof = 3;
export const r4bof = 4;
export const r4entry = 5;
export const r4noRecords = 6;
export const r4descending = 10;
export const r4candidate = 15;
export const r4unique = 20;
export const r4uniqueContinue = 25;
export const r4locked = 50;
export const r4noCreate = 60;
export const r4noOpen = 70;
export const r4noTag = 80;
export const r4terminate = 90;
export const r4inactive = 110;
export const r4active = 120;
export const r4rollback = 130;
export const r4authorize = 140;
export const r4connected = 150;
export const r4logOn = 160;
export const r4logOpen = 170;
export const r4logOff = 180;
export const r4null = 190;
export const r4check = -5;

// Field types
export const r4str = 'C';
export const r4num = 'N';
export const r4float = 'F';
export const r4date = 'D';
export const r4log = 'L';
export const r4memo = 'M';
export const r4gen = 'G';
export const r4bin = 'B';
export const r4int = 'I';
export const r4double = 'B';
export const r4currency = 'Y';
export const r4dateTime = 'T';
export const r4charBin = 'Z';
export const r4memoBin = 'X';
export const r4dateLen = 8;
export const r4logLen = 1;
export const r4memoLen = 10;

// Types that only an expression can have
export const r4numDoub = 'n';
export const r4dateDoub = 'd';

// Modes
export const OPEN4DENY_NONE = 0;
export const OPEN4DENY_RW = 1;
export const OPEN4DENY_WRITE = 2;
export const OPT4EXCLUSIVE = -1;
export const OPT4OFF = 0;
export const OPT4ALL = 1;
export const LOCK4OFF = 0;
export const LOCK4ALL = 1;
export const LOCK4DATA = 2;
export const LOG4TRANS = 0;
export const LOG4ON = 1;
export const LOG4ALWAYS = 2;
export const WAIT4EVER = -1;

// Relations
export const relate4blank = 105;
export const relate4skipRec = 106;
export const relate4terminate = 107;
export const relate4exact = 108;
export const relate4scan = 109;
export const relate4approx = 110;
