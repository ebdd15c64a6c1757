//! The peak resident set of a process that opens a register and then reloads it. Linux only.

use std::{env, fs, path::Path, process::Command, time::Instant};

use erec::{
    Gcr,
    unstable::{
        Site, Tables,
        datafill::{Budget, Datafill, Sources},
    },
};

use crate::inputs::Files;

/// Names the datafill that a child process is to load.
const FOLDER: &str = "EREC_BENCH_FOLDER";

/// A row for each datafill, each from a process of its own.
pub fn print(title: &str, inputs: &[(&str, Files)]) {
    println!("\n{title:<44}Text MB   Opened  Reloaded  Counted  Open s  Result");
    for (name, files) in inputs {
        let folder = tempfile::tempdir().expect("a temporary folder");
        for (name, text) in files {
            fs::write(folder.path().join(name), text).expect("room for the files");
        }
        let bytes: usize = files.iter().map(|(_, text)| text.len()).sum();
        let mut child = Command::new(env::current_exe().expect("its own path"));
        let child = child
            .env(FOLDER, folder.path())
            .output()
            .expect("a process");
        assert!(child.status.success(), "{name}: {child:?}");
        let row = String::from_utf8_lossy(&child.stdout);
        print!("{name:<44}{:>7.1}{row}", bytes as f64 / 1e6);
    }
}

/// `false` in the process that was started by hand.
pub fn serve_as_child() -> bool {
    let Some(folder) = env::var_os(FOLDER) else {
        return false;
    };
    let (idle, start) = (peak_mb(), Instant::now());
    let register = Gcr::open(&folder);
    let (seconds, opened) = (start.elapsed().as_secs_f64(), peak_mb() - idle);
    let (reloaded, result) = match register {
        Ok(register) => {
            for _ in 0..2 {
                register.reload().expect("it opened");
            }
            (format!("{:.0}", peak_mb() - idle), "in service")
        }
        Err(error) => ("-".into(), error.findings()[0].code),
    };
    let counted = counted(folder.as_ref()) as f64 / 1e6;
    println!("{opened:>9.0}{reloaded:>10}{counted:>9.0}{seconds:>8.2}  {result}");
    true
}

/// The bytes that a load asks of its budget, up to where it ends or is refused.
fn counted(folder: &Path) -> u64 {
    let budget = Budget::default();
    _ = Sources::load_within(folder, &budget)
        .and_then(|sources| Datafill::parse_within(sources, &budget))
        .and_then(|datafill| Tables::compile_within(&Site::new(&datafill, None)?, &budget));
    budget.used()
}

fn peak_mb() -> f64 {
    let status = fs::read_to_string("/proc/self/status").expect("Linux");
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kib = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kib.expect("a peak resident set") * 1024.0 / 1e6
}
