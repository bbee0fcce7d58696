# Runs in the emulated machine, after the lines that set these variables:
# ROOT, TESTS, WANTED, PROVEBOX_FIXTURES, PROVEBOX_BUNDLE, PATH and HOME.
export TMPDIR=/mnt
mount -t tmpfs -o mode=755 tmpfs "$ROOT/target/tmp"
cd "$ROOT" || exit
uname -sr

# The emulator is slow to compile the plugins, so they are cached before any test is timed out.
warm_up() {
    (cd /mnt && PROVEBOX_CACHE="$ROOT/target/tmp/cache" "$ROOT/target/debug/provebox" "$@")
}
printf '[[test]]\nargs = ["true"]\n' >/mnt/a.test.toml
warm_up run a.test.toml --format tap --format pretty=/dev/null --limit cpu=1h >/dev/null
rm -r /mnt/a.test.toml /mnt/.provebox

echo "--- with user namespaces"
warm_up doctor
"$TESTS" "$WANTED" --skip sandbox::limits --skip sandbox::guests --skip sandbox::formatters --skip sandbox::cache
with=$?

echo "--- without user namespaces"
echo 0 >/proc/sys/user/max_user_namespaces
warm_up doctor
"$TESTS" landlock_alone sandbox::scratch
echo "exit statuses: $with $?"
echo o >/proc/sysrq-trigger
sleep 60
