// Runs when installing finds no prebuild and cannot compile one.
'use strict';

console.error(
  `\nxbasedb has no prebuild for ${process.platform}-${process.arch}, and building it failed. Install Python 3, make and ` +
    'a C++20 compiler (on Windows, the Visual Studio C++ build tools), then install xbasedb again.',
);
process.exitCode = 1;
