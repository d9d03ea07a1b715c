# Builds the command and its wheel for Linux, macOS and Windows, and keeps them as artifacts. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # A static binary runs on any Linux, so its wheel gets both tags.
          - { runner: ubuntu-latest, target: x86_64-unknown-linux-musl, flags: --compatibility manylinux2014 musllinux_1_1 }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc, ending: .exe }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build
        run: |
          rustup target add ${{ matrix.target }}
          python -m pip install "maturin>=1.8,<2"
          maturin build --release --strip --target ${{ matrix.target }} --out dist ${{ matrix.flags }}
          cp target/${{ matrix.target }}/release/mzn-semtype${{ matrix.ending }} LICENSE dist/
      - name: Install the wheel, and rewrite an example
        run: |
          python -m pip install --no-index --find-links dist mzn-semtype
          mzn-semtype examples/assignment.mzn > rewritten.mzn
          grep -q inverse rewritten.mzn
      - uses: actions/upload-artifact@v4
        with:
          name: mzn-semtype-${{ matrix.target }}
          path: dist
          if-no-files-found: error
