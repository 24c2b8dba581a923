// node scripts/api-report.js [--write]
// Compares the package's public API with the reports in etc/, or rewrites them. Run tsc first.
'use strict';

const path = require('node:path');

const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');

const { ROOT } = require('./tools');

const ENTRIES = {
  xbasedb: 'dist/index.d.ts',
  classic: 'dist/classic/index.d.ts',
  remote: 'dist/remote/index.d.ts',
};
const SILENT = { default: { logLevel: 'none' } };

for (const [name, entry] of Object.entries(ENTRIES)) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: path.join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: 'node16',
            lib: ['esnext'],
            types: ['node'],
            strict: true,
            skipLibCheck: true,
          },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'etc',
        reportTempFolder: 'build-api',
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: SILENT,
        tsdocMessageReporting: SILENT,
      },
    },
  });
  if (!Extractor.invoke(config, { localBuild: process.argv.includes('--write') }).succeeded) {
    console.error(
      `The API of ${name} differs from its report. If it has only grown, run "npm run api".`,
    );
    process.exitCode = 1;
  }
}
