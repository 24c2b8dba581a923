import fs from 'node:fs';

import { type Command, Option } from 'commander';

import { withFile } from '../../base/errors';
import type { ServeOptions } from '../../remote';
import { DEFAULT_PORT } from '../../remote/wire/port';
import { define, lockProtocolOption, repeated, wholeNumber, wrongCall } from '../arguments';
import type { TableFlags } from '../tables';
import { print, tell } from '../terminal';

interface Flags
  extends Pick<ServeOptions, 'port' | 'host' | 'token' | 'insecure'>, Omit<TableFlags, 'index'> {
  readonly tokenFile?: string;
  readonly readOnlyToken?: string[];
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly maxConnections?: number;
  readonly maxMessageBytes?: number;
  readonly maxHandles?: number;
  readonly idleTransaction?: number;
}

const EXAMPLES = [
  'xbasedb serve data',
  'xbasedb serve data --host 0.0.0.0 --tls-cert cert.pem --tls-key key.pem --token-file token.txt',
];

function contentsOf(file: string): string {
  return withFile(file, 'read the file', () => fs.readFileSync(file, 'utf8'));
}

function optionsOf(dir: string, flags: Flags): ServeOptions {
  const { port, host, insecure, tlsCert, tlsKey, tokenFile, encoding, lockProtocol } = flags;
  if ((tlsCert === undefined) !== (tlsKey === undefined))
    throw wrongCall('--tls-cert and --tls-key go together.');
  return {
    dir,
    port,
    host,
    insecure,
    token: tokenFile === undefined ? flags.token : contentsOf(tokenFile).trim(),
    readOnlyTokens: flags.readOnlyToken,
    tls:
      tlsCert === undefined ? undefined : { cert: contentsOf(tlsCert), key: contentsOf(tlsKey!) },
    limits: {
      connections: flags.maxConnections,
      messageBytes: flags.maxMessageBytes,
      handles: flags.maxHandles,
      idleTransaction: flags.idleTransaction,
    },
    database: { encoding, lockProtocol },
    onLog: tell,
  };
}

async function run(dir: string, flags: Flags): Promise<void> {
  const options = optionsOf(dir, flags);
  const { serve } = await import('../../remote/index.js');
  const server = await serve(options);
  try {
    const stopped = new Promise((resolve) =>
      process.once('SIGINT', resolve).once('SIGTERM', resolve),
    );
    print(
      `Listening on ${server.url}`,
      ...(options.token === undefined ? [`Token: ${server.token}`] : []),
    );
    await Promise.race([stopped, server.closed]);
  } finally {
    await server.close();
  }
}

export function addServe(program: Command): void {
  define(program, 'serve', "serve a folder's tables to xbasedb/remote clients", EXAMPLES)
    .argument('<dir>', 'the folder')
    .option('--port <n>', '0 takes any free port', wholeNumber, DEFAULT_PORT)
    .option('--host <address>', 'the address to listen on; default: 127.0.0.1')
    .option('--encoding <name>', "the tables' code page, if they name none or the wrong one")
    .addOption(lockProtocolOption())
    .optionsGroup('Access:')
    .addOption(
      new Option('--token <text>', 'lets a client read and write; default: a random one').env(
        'XBASEDB_TOKEN',
      ),
    )
    .option('--token-file <file>', 'take the token from this file')
    .addOption(
      new Option('--read-only-token <text>', 'lets a client only read (repeatable)')
        .env('XBASEDB_READ_ONLY_TOKEN')
        .argParser(repeated),
    )
    .option('--tls-cert <file>', 'the certificate, in PEM form')
    .option('--tls-key <file>', 'its private key, in PEM form')
    .option('--insecure', 'allow an address that is not loopback without TLS')
    .optionsGroup('Limits:')
    .option('--max-connections <n>', 'clients at once', wholeNumber)
    .option('--max-message-bytes <n>', 'the size of one message from a client', wholeNumber)
    .option('--max-handles <n>', 'tables, cursors and iterators of one client', wholeNumber)
    .option(
      '--idle-transaction <ms>',
      'how long a transaction may wait for its client',
      wholeNumber,
    )
    .action(run);
}
