name: Prebuilds

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD" && bash .ci/run

  # Each platform builds its own prebuild, and tests that very file.
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, container: 'node:20-bookworm', target: linux-x64 }
          - { os: ubuntu-24.04-arm, container: 'node:20-bookworm', target: linux-arm64 }
          - { os: macos-latest, target: darwin-arm64 }
          - { os: windows-latest, target: win32-x64 }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    env:
      PREBUILDS_ONLY: '1'
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci --ignore-scripts
      - run: npm run prebuilds
      - run: npx tsc
      - run: npm run test:only
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: prebuilds/${{ matrix.target }}

  pack:
    needs: build
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { path: prebuilds, pattern: '*-*' }
      - run: npm ci --ignore-scripts && npx tsc && npm pack --ignore-scripts
      - run: node scripts/test-package.js xbasedb-*.tgz 20 22 24
      - uses: actions/upload-artifact@v4
        with: { name: package, path: xbasedb-*.tgz }
