#!/bin/busybox sh
# Process 1 of the emulated machine. It makes the real machine's files its read-only root,
# and adds a disk for the tests' own.
set -e
/bin/busybox --install -s /bin
for module in /modules/*; do insmod "$module"; done

mkdir /new
mount -t 9p -o ro,trans=virtio,cache=loose,msize=1048576 machine /new
mount -t proc proc /new/proc
mount -t sysfs sysfs /new/sys
mount -t devtmpfs devtmpfs /new/dev
mkdir /new/dev/pts /new/dev/shm
mount -t devpts devpts /new/dev/pts
mount -t tmpfs tmpfs /new/dev/shm
ln -s /proc/self/fd /new/dev/fd
ln -s fd/0 /new/dev/stdin
ln -s fd/1 /new/dev/stdout
ln -s fd/2 /new/dev/stderr
mount -t ext4 /new/dev/vda /new/mnt
ip link set lo up

cp /tests.sh /new/dev/shm/
exec switch_root /new /bin/sh /dev/shm/tests.sh
