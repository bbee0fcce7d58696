#!/usr/bin/env bash
# Runs the suite if asked to, with an annotation for each failure.
set -euo pipefail
# shellcheck source=packaging/action/inputs.sh
source "$(dirname "$0")/inputs.sh"

if ! is_true run "$INPUT_RUN"; then
    [[ -z ${INPUT_ARGS:-} ]] || fail "the input 'args' has no effect unless 'run' is true"
    exit 0
fi

command=(provebox run --format github)
while IFS= read -r argument; do
    if [[ $argument ]]; then command+=("$argument"); fi
done <<<"${INPUT_ARGS:-}"
exec "${command[@]}"
