//! Runs the sandbox's tests on Debian's own kernel, with and without user namespaces.
//!
//! The kernel boots in an emulator that has no network, and sees this machine's files read-only.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::shell::{fresh_folder, output, run};
use crate::{bundle, guests, system, test};

/// The tests that run unless others are named.
pub const USUAL_TESTS: &str = "sandbox::";

const MODULES: &[&str] =
    &["virtio_pci", "virtio_blk", "9pnet_virtio", "9p", "crc32c_generic", "ext4", "overlay"];

/// `wanted` is a part of the names of the tests to run with user namespaces.
pub fn test(wanted: &str) -> Result<()> {
    system::require(system::EMULATOR)?;
    let plugins = bundle::current()?;
    let variables = [
        ("ROOT", env::current_dir()?.display().to_string()),
        ("PROVEBOX_FIXTURES", guests::fixtures(guests::Profile::Quick)?.display().to_string()),
        ("PROVEBOX_BUNDLE", plugins.display().to_string()),
        ("TESTS", build_tests(&plugins)?.display().to_string()),
        ("WANTED", wanted.into()),
        ("PATH", env::var("PATH")?),
        ("HOME", env::var("HOME")?),
    ];
    let folder = fresh_folder("kernels")?;
    let version = fetch_kernel(&folder)?;
    pack_first_files(&folder, &version, &variables)?;
    fs::create_dir_all("target/tmp")?;
    run(Command::new("/sbin/mkfs.ext4").args(["-qF", "disk", "2G"]).current_dir(&folder))?;
    boot(&folder, &version)
}

fn build_tests(plugins: &Path) -> Result<PathBuf> {
    let built = test::cargo_test(plugins)?.args(["--test=e2e", "--no-run"]).output()?;
    let log = String::from_utf8_lossy(&built.stderr);
    // "Executable ../tests/main.rs (target/debug/deps/e2e-…)"
    let path = log.split(['(', ')']).find(|part| part.contains("deps/e2e-"));
    Ok(std::path::absolute(path.with_context(|| format!("cannot build the tests:\n{log}"))?)?)
}

/// Unpacks the kernel's package, without installing it, and gives its version.
fn fetch_kernel(folder: &Path) -> Result<String> {
    let needs = output(&["apt-cache", "depends", "linux-image-amd64"]).unwrap_or_default();
    let version = needs.lines().find_map(|line| line.trim().strip_prefix("Depends: linux-image-"));
    let version = version.context("apt knows no kernel; run `apt-get update`")?;
    let script = r#"apt-get download "linux-image-$0" && dpkg-deb --extract ./*.deb kernel &&
        /sbin/depmod --basedir kernel "$0""#;
    run(Command::new("sh").args(["-c", script, version]).current_dir(folder))?;
    Ok(version.into())
}

/// Makes the initramfs: a shell, the modules in the order of loading, and the two scripts.
fn pack_first_files(folder: &Path, version: &str, variables: &[(&str, String)]) -> Result<()> {
    let (root, kernel) = (folder.join("first"), folder.join("kernel").display().to_string());
    ["bin", "modules"].iter().try_for_each(|name| fs::create_dir_all(root.join(name)))?;
    fs::copy("/bin/busybox", root.join("bin/busybox"))?;
    fs::copy("xtask/kernels/init.sh", root.join("init"))?;
    fs::set_permissions(root.join("init"), fs::Permissions::from_mode(0o755))?;
    let export = |(name, value): &(&str, String)| {
        format!("export {name}='{}'\n", value.replace('\'', r"'\''"))
    };
    let exports: String = variables.iter().map(export).collect();
    fs::write(root.join("tests.sh"), exports + &fs::read_to_string("xtask/kernels/tests.sh")?)?;

    let modprobe = ["/sbin/modprobe", "--show-depends", "--all", "-d", &kernel, "-S", version];
    let steps = output(&[&modprobe, MODULES].concat()).context("a kernel module is missing")?;
    let mut loaded = Vec::new();
    for module in steps.lines().filter_map(|step| step.strip_prefix("insmod ")).map(str::trim) {
        if !loaded.contains(&module) {
            fs::copy(module, root.join(format!("modules/{:02}.ko", loaded.len())))?;
            loaded.push(module);
        }
    }
    let pack = "find . | cpio --create --format=newc --quiet >../initramfs";
    run(Command::new("sh").args(["-c", pack]).current_dir(root))
}

fn boot(folder: &Path, version: &str) -> Result<()> {
    let machine = "local,path=/,mount_tag=machine,security_model=none,readonly=on,multidevs=remap";
    let mut qemu = Command::new("qemu-system-x86_64");
    qemu.args([
        "-nodefaults",
        "-nic",
        "none",
        "-display",
        "none",
        "-serial",
        "stdio",
        "-no-reboot",
    ]);
    qemu.args(["-cpu", "Nehalem", "-smp", "2", "-m", "4G", "-virtfs", machine]);
    qemu.args(["-drive", "file=disk,format=raw,if=virtio,cache=unsafe", "-initrd", "initramfs"]);
    qemu.args(["-kernel", &format!("kernel/boot/vmlinuz-{version}")]);
    qemu.args(["-append", "console=ttyS0 loglevel=1 panic=-1 mitigations=off"]);
    let mut qemu = qemu.current_dir(folder).stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;

    let mut passed = false;
    for line in BufReader::new(qemu.stdout.take().context("qemu has no output")?).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).trim_end().to_owned();
        passed |= line == "exit statuses: 0 0";
        println!("{line}");
    }
    qemu.wait()?;
    ensure!(passed, "the tests did not pass on Linux {version}");
    Ok(())
}
