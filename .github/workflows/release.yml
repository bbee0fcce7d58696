name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions:
  contents: read

jobs:
  version:
    name: Check the tag
    runs-on: ubuntu-24.04
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Compare it with the version in Cargo.toml
        run: |
          version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml)
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error file=Cargo.toml::the tag is $GITHUB_REF_NAME, but the version is $version"
            exit 1
          fi

  dist:
    name: Package on ${{ matrix.runner }}
    needs: version
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - if: runner.os == 'Linux'
        run: .github/in-debian.sh cargo xtask dist
      # The wheel's name has the glibc that the binary needs. RHEL 9 has 2.34, and Ubuntu 22.04 has 2.35.
      - if: runner.os == 'Linux'
        name: Check that glibc 2.34 is enough
        run: ls target/dist/*-manylinux_2_34_*.whl
      - if: runner.os == 'macOS'
        run: |
          rustup toolchain install stable --profile minimal
          rustup default stable
          cargo xtask dist
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.runner }}
          path: target/dist
          if-no-files-found: error

  # The only job that can write. It runs none of the code that was built.
  release:
    name: Make the release
    needs: dist
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: built
      - name: Gather the packages under one list of checksums
        run: |
          mkdir release
          mv built/*/provebox-* release
          cd release
          sort -k 2 ../built/*/SHA256SUMS >SHA256SUMS
          sha256sum --check --strict SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes release/*
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
