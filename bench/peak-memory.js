// Preloaded into a command, this leaves its largest resident size in peak-memory.txt, in MB.
'use strict';

const fs = require('node:fs');

process.on('exit', () => {
  fs.writeFileSync('peak-memory.txt', String((process.resourceUsage().maxRSS * 1024) / 1e6));
});
