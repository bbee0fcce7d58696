#!/usr/bin/env bash
# Ubuntu 24.04 restricts user namespaces. Lifts that if asked to, and otherwise says what it costs.
set -euo pipefail
# shellcheck source=packaging/action/inputs.sh
source "$(dirname "$0")/inputs.sh"

switch=kernel.apparmor_restrict_unprivileged_userns
is_restricted() { [[ $(sysctl -n "$switch" 2>/dev/null) == 1 ]]; }

if is_true allow-user-namespaces "$INPUT_ALLOW_USER_NAMESPACES"; then
    if is_restricted; then
        sudo -n sysctl -w "$switch=0" ||
            fail "cannot allow user namespaces; that needs sudo with no password, outside a container"
    fi
elif is_restricted; then
    echo "This runner restricts user namespaces, so tests get no /tmp, processes or network of their own."
    echo "For the whole sandbox, set the input 'allow-user-namespaces' to true."
fi
