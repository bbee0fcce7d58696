//! Long strain, and interruptions: nothing may be miscounted or left behind.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::guests;
use crate::shell::{fresh_folder, release, run as must_run};

const FILES: usize = 1000;
const COMMANDS: usize = 100;
const INTERRUPTIONS: u64 = 100;

const ECHO: &str = "[[test]]\nargs = ['/bin/echo', 'a']\nstdout = \"a\\n\"\n";
/// One failed assertion.
const TIMEOUT: &str = "[[test]]\nargs = ['sh', '-c', 'sleep 600 & wait']\ntimeout = 0.05\n";
/// One failed assertion, and two that hold.
const CRASH: &str = "[[test]]\nargs = ['sh', '-c', 'kill -KILL $$']\n";
const DAEMON: &str = "[[test]]\nargs = ['sh', '-c', 'setsid sleep 600 >/dev/null 2>&1 &']\n";

pub fn run() -> Result<()> {
    let trap = fs::read(guests::fixtures(guests::Profile::Quick)?.join("scenarios.wasm"))?;
    let site = Site { binary: release()?, folder: fresh_folder("soak")? };
    ["t", "short", "tmp"].iter().try_for_each(|name| fs::create_dir(site.folder.join(name)))?;
    strain(&site, &trap)?;
    interrupt(&site)
}

fn strain(site: &Site, trap: &[u8]) -> Result<()> {
    for file in 0..FILES {
        let odd = if file % 10 == 0 { [TIMEOUT, CRASH] } else { [ECHO, ECHO] };
        fs::write(
            site.folder.join(format!("t/{file}.test.toml")),
            odd.concat() + &ECHO.repeat(COMMANDS - 2),
        )?;
    }
    for file in 0..FILES / 10 {
        fs::write(site.folder.join(format!("t/trap-{file}.test.wasm")), trap)?;
    }

    let zombies_before = count_zombies();
    let mut host = site
        .provebox(
            "ulimit -n 1024; ulimit -Sn 256",
            "run t -j16 --sandbox room --quiet --format pretty=report",
        )
        .spawn()?;
    let mut zombies = 0;
    while host.try_wait()?.is_none() {
        zombies = zombies.max(count_zombies().saturating_sub(zombies_before));
        sleep(Duration::from_millis(500));
    }
    // Each odd file lacks two assertions for its timeout. Each trap comes after one.
    let (odd, all) = (FILES / 10, 3 * FILES * COMMANDS);
    let expected = format!(
        "FAILED  {} files ({} failed), {} assertions ({} failed)",
        FILES + odd,
        2 * odd,
        all - odd,
        2 * odd
    );
    let report = fs::read_to_string(site.folder.join("report"))?;
    ensure!(
        report.contains(&expected),
        "expected {expected}; see {}",
        site.folder.join("report").display()
    );
    ensure!(report.matches("it crashed").count() == odd, "not every file that should trap did");
    ensure!(zombies < 100, "{zombies} zombies had gathered");
    site.check_clean()?;
    println!(
        "{}\nat most {zombies} zombies at once; nothing was left",
        report.lines().last().unwrap_or_default()
    );
    Ok(())
}

fn interrupt(site: &Site) -> Result<()> {
    for file in 0..8 {
        let tests =
            [DAEMON, &ECHO.repeat(40), TIMEOUT, &ECHO.repeat(40), &TIMEOUT.replace("0.05", "600")];
        fs::write(site.folder.join(format!("short/{file}.test.toml")), tests.concat())?;
    }
    let mut replayed = 0;
    for seed in 0..INTERRUPTIONS {
        let mut rng = fastrand::Rng::with_seed(seed);
        _ = fs::remove_dir_all(site.folder.join(".provebox"));
        let mut host = site.provebox(":", "run short -j4 --sandbox room").spawn()?;
        sleep(Duration::from_millis(rng.u64(..500)));
        must_run(Command::new("sh").arg("-c").arg(format!(
            "kill -{} {}",
            ["INT", "TERM", "HUP"][rng.usize(..3)],
            host.id()
        )))?;
        let status = host.wait()?;
        site.check_clean()?;
        // One that was stopped before it began has no log.
        if site.folder.join(".provebox").exists() {
            let replay = site.provebox(":", "replay").status()?;
            ensure!(
                replay == status && !status.success(),
                "seed {seed}: the run gave {status}, and its replay {replay}"
            );
            replayed += 1;
        }
    }
    println!(
        "{INTERRUPTIONS} runs were interrupted; nothing was left, and all {replayed} logs replayed"
    );
    Ok(())
}

struct Site {
    binary: PathBuf,
    folder: PathBuf,
}

impl Site {
    fn provebox(&self, setup: &str, words: &str) -> Command {
        let mut command = Command::new("sh");
        command.arg("-c").arg(format!("{setup}; exec \"$0\" {words}")).arg(&self.binary);
        command
            .current_dir(&self.folder)
            .env("TMPDIR", self.folder.join("tmp"))
            .env("PROVEBOX_CACHE", "cache");
        command.stdout(Stdio::null());
        command
    }

    fn check_clean(&self) -> Result<()> {
        let scratch = self.folder.join("tmp");
        ensure!(
            fs::read_dir(&scratch)?.count() == 0,
            "a scratch folder was left in {}",
            scratch.display()
        );
        let home = format!("HOME={}", scratch.display());
        ensure!(
            !processes("environ").any(|variables| variables.contains(&home)),
            "a process was left"
        );
        // A namespace, and the mounts in it, last only while a process is in it or holds it open.
        // Only the host and the keepers hold one open.
        let is_keeper = |name: String| name.starts_with("provebox-keeper");
        ensure!(!processes("comm").any(is_keeper), "a keeper was left, or another run is going on");
        let scratch = scratch.to_string_lossy();
        let shows_room = |mounts: String| mounts.contains(&*scratch);
        ensure!(!processes("mountinfo").any(shows_room), "a room's mounts were left");
        Ok(())
    }
}

/// On the whole machine, since the parent of one may be the host, the builder or any keeper.
fn count_zombies() -> usize {
    processes("stat").filter(|stat| stat.contains(") Z ")).count()
}

/// This file of each process.
fn processes(file: &str) -> impl Iterator<Item = String> {
    let folders = Path::new("/proc").read_dir().into_iter().flatten().flatten();
    folders
        .flat_map(move |folder| fs::read(folder.path().join(file)))
        .map(|bytes| String::from_utf8_lossy(&bytes).into())
}
