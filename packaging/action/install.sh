#!/usr/bin/env bash
# Fetches the release archive for this machine, verifies it, and puts provebox on later steps' PATH.
set -euo pipefail
here=$(dirname "$0")
# shellcheck source=packaging/action/inputs.sh
source "$here/inputs.sh"

version=${INPUT_VERSION:-$(sed -n 's/^version = "\(.*\)"$/\1/p' "$here/../../Cargo.toml")}
version=${version#v}
[[ $version =~ ^[0-9]+\.[0-9]+\.[0-9]+$ ]] ||
    fail "the input 'version' must be like 1.2.3, not '$version'"

system=$(uname -sm)
case $system in
'Linux x86_64') target=x86_64-unknown-linux-gnu ;;
'Linux aarch64') target=aarch64-unknown-linux-gnu ;;
'Darwin x86_64') target=x86_64-apple-darwin ;;
'Darwin arm64') target=aarch64-apple-darwin ;;
*) fail "there is no release for $system" ;;
esac
archive=provebox-$version-$target.tar.gz

if [[ ${INPUT_FROM:-} ]]; then
    from=$INPUT_FROM
elif [[ ${ACTION_REPOSITORY:-} ]]; then
    from=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/v$version
else
    fail "an action that is used by its path has no repository, so it needs the input 'from'"
fi

folder=$(mktemp -d "$RUNNER_TEMP/provebox.XXXXXX")
for file in SHA256SUMS "$archive"; do
    case $from in
    *://*) curl --fail --silent --show-error --location --retry 3 --proto-redir =https \
        --globoff --output "$folder/$file" --url "$from/$file" ;;
    *) cp -- "$from/$file" "$folder/$file" ;;
    esac || fail "cannot get $from/$file"
done

expected=$(awk -v name="$archive" '$2 == name { print $1 }' "$folder/SHA256SUMS")
[[ $expected ]] || fail "SHA256SUMS does not list $archive"
if command -v sha256sum >/dev/null; then sha256=(sha256sum); else sha256=(shasum -a 256); fi
found=$("${sha256[@]}" <"$folder/$archive" | cut -d ' ' -f 1)
[[ $found == "$expected" ]] || fail "$archive has the checksum $found, but SHA256SUMS says $expected"

tar -xzf "$folder/$archive" --strip-components=1 -C "$folder"
"$folder/bin/provebox" --version ||
    fail "$archive does not run here; on Linux it needs glibc 2.34 or later"
echo "$folder/bin" >>"$GITHUB_PATH"
