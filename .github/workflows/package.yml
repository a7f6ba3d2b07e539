name: Package

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npm run package
      - uses: actions/upload-artifact@v4
        with:
          name: cachescope-${{ runner.os }}
          path: |
            release/*.AppImage
            release/*.dmg
            release/*.exe
          if-no-files-found: error
      - name: Start the packaged app
        if: runner.os != 'Linux'
        run: node test/desktop/start-packaged.ts
      - name: Start the packaged app on a virtual display
        if: runner.os == 'Linux'
        run: |
          sudo chown root release/linux-unpacked/chrome-sandbox
          sudo chmod 4755 release/linux-unpacked/chrome-sandbox
          xvfb-run -a node test/desktop/start-packaged.ts
      - run: npm test
        if: ${{ !cancelled() }}
      - run: npm run test:windows
        if: ${{ !cancelled() && runner.os == 'Windows' }}
