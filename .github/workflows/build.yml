name: Build

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-24.04
            program: xvfb-run -a dist/cantor-lab/cantor-lab
          - os: windows-latest
            program: dist/cantor-lab/cantor-lab-cli.exe
          - os: macos-latest
            program: '"dist/Cantor Lab.app/Contents/MacOS/cantor-lab"'
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        name: Install Qt's libraries
        run: sudo python3 -B -c "from scripts.system_packages import ensure_qt_libraries; ensure_qt_libraries()"
      - run: python run.py build
      - run: ${{ matrix.program }} --self-test
      - uses: actions/upload-artifact@v7
        with:
          name: cantor-lab-${{ runner.os }}
          path: dist/cantor-lab-*
