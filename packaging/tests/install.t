The action's first step, on the release in $RELEASE. `cargo xtask dist` runs this file.

  $ export RUNNER_TEMP=$PWD GITHUB_PATH=$PWD/path ACTION_REPOSITORY= INPUT_VERSION= INPUT_FROM=
  $ step() { rm -f path; env "$@" "$TESTDIR/../action/install.sh"; }

It installs from a folder, and names the binary's folder for the PATH of later steps.

  $ step INPUT_FROM="$RELEASE"
  provebox *.*.* (glob)
  $ version=$("$(cat path)/provebox" --version | cut -d ' ' -f 2)

By default it takes the action's own version, from the action's own repository.

  $ mkdir -p server/owner/name/releases/download
  $ ln -s "$RELEASE" "server/owner/name/releases/download/v$version"
  $ export GITHUB_SERVER_URL="file://$PWD/server"
  $ step ACTION_REPOSITORY=owner/name
  provebox *.*.* (glob)
  $ step ACTION_REPOSITORY=owner/name INPUT_VERSION="v$version"
  provebox *.*.* (glob)
  $ step ACTION_REPOSITORY=owner/name INPUT_VERSION=99.0.0 2>/dev/null
  ::error title=provebox::cannot get file://*/owner/name/releases/download/v99.0.0/SHA256SUMS (glob)
  [2]
  $ step
  ::error title=provebox::an action that is used by its path has no repository, so it needs the input 'from'
  [2]

An archive with another checksum is not unpacked, and neither is one with none.

  $ mkdir changed temp
  $ cp "$RELEASE"/*.tar.gz "$RELEASE/SHA256SUMS" changed
  $ for archive in changed/*.tar.gz; do echo >>"$archive"; done
  $ step INPUT_FROM=changed RUNNER_TEMP=temp
  ::error title=provebox::provebox-*.tar.gz has the checksum *, but SHA256SUMS says * (glob)
  [2]
  $ grep -v '\.tar\.gz$' "$RELEASE/SHA256SUMS" >changed/SHA256SUMS
  $ step INPUT_FROM=changed RUNNER_TEMP=temp
  ::error title=provebox::SHA256SUMS does not list provebox-*.tar.gz (glob)
  [2]
  $ find temp -name bin
  $ test ! -e path

A version is three numbers. The message about any other stays on one line.

  $ step INPUT_FROM="$RELEASE" INPUT_VERSION="$(printf '1.2.3\n100%%')"
  ::error title=provebox::the input 'version' must be like 1.2.3, not '1.2.3%0A100%25'
  [2]

A system with no release is named.

  $ mkdir mocks
  $ printf '#!/bin/sh\necho Plan9 mips\n' >mocks/uname && chmod +x mocks/uname
  $ step INPUT_FROM="$RELEASE" PATH="$PWD/mocks:$PATH"
  ::error title=provebox::there is no release for Plan9 mips
  [2]
