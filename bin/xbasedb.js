#!/usr/bin/env node
'use strict';

require('../dist/cli/main')
  .main(process.argv)
  .then((status) => {
    process.exitCode = status;
  });
