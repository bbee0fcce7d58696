//! Times provebox and its peers on the same work. `docs/performance.md` has the method.

mod workloads;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs, thread};

use anyhow::{Result, ensure};

use crate::guests::Profile;
use crate::shell::{fresh_folder, release};
use crate::{dist, guests, peers, system};
use workloads::{Contender, Workload};

const ROUNDS: usize = 9;
/// For contenders that differ by only a few hundredths.
const CLOSE_ROUNDS: usize = 301;
/// A contender gets no further round once it has had this many seconds.
const PATIENCE: f64 = 12.0;

/// Compares the packaged binary with its peers, on the workloads whose names have this text.
pub fn run(wanted: &str) -> Result<()> {
    system::require(system::BENCH_PROGRAMS)?;
    let programs = [
        ("provebox", dist::binary()?),
        ("xtask", env::current_exe()?),
        ("trycmd", peers::trycmd()?),
        ("scrut", peers::scrut()?),
    ];
    for workload in all_workloads()?.into_iter().filter(|it| it.name.contains(wanted)) {
        measure(&workload, &lay_out(&workload, &programs)?, ROUNDS)?;
    }
    Ok(())
}

/// Compares the binary of a plain release build with the packaged one, with a warm cache.
pub fn builds() -> Result<()> {
    system::require(&[system::TIME])?;
    let programs = [("provebox", dist::binary()?), ("from-source", release()?)];
    for mut workload in all_workloads()? {
        let Some(packaged) = workload.contenders.into_iter().find(Contender::is_ours) else {
            continue;
        };
        let command = packaged.command.replace("./provebox", "./from-source");
        let from_source = Contender { name: "provebox, from source", command, ..packaged.clone() };
        workload.contenders = vec![packaged, from_source];
        measure(&workload, &lay_out(&workload, &programs)?, CLOSE_ROUNDS)?;
    }
    Ok(())
}

fn all_workloads() -> Result<Vec<Workload>> {
    Ok(workloads::all(&fs::read(guests::fixtures(Profile::Small)?.join("scenarios.wasm"))?))
}

/// Makes a folder with a workload's files, and with a link of each name to its program.
fn lay_out(workload: &Workload, programs: &[(&str, PathBuf)]) -> Result<PathBuf> {
    let folder = fresh_folder("bench")?;
    for (name, content) in &workload.files {
        fs::create_dir_all(folder.join(name).with_file_name(""))?;
        fs::write(folder.join(name), content)?;
    }
    for (name, program) in programs {
        std::os::unix::fs::symlink(program, folder.join(name))?;
    }
    Ok(folder)
}

/// Runs the contenders by turns, so that a change in the machine's speed falls on them all.
fn measure(workload: &Workload, folder: &Path, rounds: usize) -> Result<()> {
    let mut times = vec![Vec::new(); workload.contenders.len()];
    // This also warms provebox's cache.
    let ours = workload.contenders.iter().map(|contender| {
        contender.is_ours().then(|| peak_megabytes(contender, folder)).transpose()
    });
    let memory = ours.collect::<Result<Vec<_>>>()?;
    for _ in 0..rounds {
        for (contender, times) in workload.contenders.iter().zip(&mut times) {
            if times.iter().sum::<f64>() < PATIENCE {
                let started = Instant::now();
                execute(contender, &[], folder)?;
                times.push(started.elapsed().as_secs_f64());
            }
        }
    }

    println!("\n{}", workload.name);
    for ((contender, own), memory) in workload.contenders.iter().zip(&times).zip(memory) {
        let ratio = median(own.iter().zip(&times[0]).map(|(own, base)| own / base).collect());
        let memory = memory.map(|megabytes| format!("  {megabytes:.0} MB")).unwrap_or_default();
        let (name, base) = (contender.name, workload.contenders[0].name);
        println!(
            "  {name:<28}{:>8.3} s {ratio:>8.3} × {base}  ({} runs){memory}",
            median(own.clone()),
            own.len()
        );
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

fn peak_megabytes(contender: &Contender, folder: &Path) -> Result<f64> {
    execute(contender, &[], folder)?;
    execute(contender, &["/usr/bin/time", "--quiet", "--format=%M", "--output=peak"], folder)?;
    Ok(fs::read_to_string(folder.join("peak"))?.trim().parse::<f64>()? * 1024.0 / 1e6)
}

fn execute(contender: &Contender, prefix: &[&str], folder: &Path) -> Result<()> {
    let words: Vec<_> = prefix.iter().copied().chain(contender.command.split('|')).collect();
    let mut command = Command::new(words[0]);
    // Cargo's `LD_LIBRARY_PATH` would slow the commands of all but provebox, which drops it.
    let kept = env::vars_os().filter(|(name, _)| name == "PATH" || name == "HOME");
    command.args(&words[1..]).current_dir(folder).env_clear().envs(kept);
    command.env("PROVEBOX_CACHE", "cache");
    let output = command.stdin(Stdio::null()).output()?;
    let text = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.code() == Some(contender.status) && text.contains(&contender.proof),
        "{} did not do its work ({}):\n{text:.4000}",
        contender.name,
        output.status,
    );
    Ok(())
}

/// The least that running the commands can take: `posix_spawn`, read and wait.
pub fn floor(commands: usize, jobs: usize) -> Result<()> {
    let job = || {
        (0..commands / jobs).try_for_each(|_| {
            ensure!(Command::new("/bin/echo").arg("hello").output()?.stdout == b"hello\n");
            Ok(())
        })
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(job)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().expect("a job panicked"))
    })
}
