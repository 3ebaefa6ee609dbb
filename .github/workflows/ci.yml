name: Test and release

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  CANTOR_LAB_CACHE: ${{ github.workspace }}/.kernel_cache

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: .kernel_cache
          key: kernels-${{ runner.os }}-${{ github.sha }}
          restore-keys: kernels-${{ runner.os }}-
      - if: runner.os == 'Linux'
        name: Install Qt's libraries
        run: sudo python3 -B -c "from scripts.system_packages import ensure_qt_libraries; ensure_qt_libraries()"
      - if: runner.os == 'Linux'
        run: python run.py lint
      # TSPLIB's and QAPLIB's files are not in the repository, so the tests that need them skip.
      - run: env -u CI python run.py test

  build:
    if: startsWith(github.ref, 'refs/tags/v') || github.event_name == 'workflow_dispatch'
    needs: test
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-22.04 # An executable needs a glibc as new as that of the system that built it.
            program: xvfb-run -a dist/cantor-lab/cantor-lab
          - os: windows-latest
            program: dist/cantor-lab/cantor-lab-cli.exe
          - os: macos-latest
            program: '"dist/Cantor Lab.app/Contents/MacOS/cantor-lab"'
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        name: Install Qt's libraries
        run: sudo python3 -B -c "from scripts.system_packages import ensure_qt_libraries; ensure_qt_libraries()"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python run.py build
      - if: runner.os == 'Windows'
        name: Require the installer
        run: ls dist/cantor-lab-*-setup.exe
      - run: ${{ matrix.program }} --self-test
      - uses: actions/upload-artifact@v7
        with:
          name: cantor-lab-${{ runner.os }}
          path: dist/cantor-lab-*
          if-no-files-found: error

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: builds
          merge-multiple: true
      - name: Attach the builds to the tag's release
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" builds/* --clobber
