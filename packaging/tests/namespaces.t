The action's second step. `sysctl` and `sudo` are mocks, so the machine's settings stay as they are.

  $ mkdir mocks
  $ printf '#!/bin/sh\ncat setting\n' >mocks/sysctl
  $ printf '#!/bin/sh\necho sudo "$@"\ntest ! -e needs-password\n' >mocks/sudo
  $ chmod +x mocks/*
  $ step() { PATH="$PWD/mocks:$PATH" INPUT_ALLOW_USER_NAMESPACES=$1 "$TESTDIR/../action/namespaces.sh"; }

It does nothing on a system that lacks the restriction, or has it off.

  $ step true && step false
  $ echo 0 >setting
  $ step true && step false

It lifts the restriction only when asked to.

  $ echo 1 >setting
  $ step false
  This runner restricts user namespaces, so tests get no /tmp, processes or network of their own.
  For the whole sandbox, set the input 'allow-user-namespaces' to true.
  $ step true
  sudo -n sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
  $ touch needs-password
  $ step true
  sudo -n sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
  ::error title=provebox::cannot allow user namespaces; * (glob)
  [2]
