#!/bin/sh
# Runs a command on the checkout as root in Debian 12, the system whose packages the tasks install.
# It is for a runner that is thrown away: it changes a kernel setting, and the container is privileged.
#
# A job's `container:` would not do. The sandbox's tests make user namespaces, and Ubuntu's
# restriction of those has to be lifted outside the container.
set -eu
cd "$(dirname "$0")/.."

sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

# Git refuses a checkout that is another user's, and a sandbox maps only its own user's id.
trap 'sudo chown -R "$(id -u):$(id -g)" .' EXIT
sudo chown -R 0:0 .

# --init reaps the orphans that the tests make, and then expect to be gone.
rust=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
docker run --rm --init --privileged --env CI --volume "$PWD:/provebox" --workdir /provebox \
    "rust:$rust-bookworm" "$@"
