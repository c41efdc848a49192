name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: .ci/run

  release:
    # An older system, because the packages need a C library as recent as the builder's.
    runs-on: ubuntu-22.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: cargo publish --workspace --dry-run --locked
      - name: Make the packages, and search with each
        shell: bash
        run: scripts/release | xargs -d '\n' scripts/check-release
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: |
            target/*.tar.gz
            target/*.deb
            target/*.whl
          if-no-files-found: error
