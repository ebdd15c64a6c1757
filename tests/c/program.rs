//! A C program in a scratch folder of its own.

use std::{
    env, fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

pub const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Werror", "-pedantic"];

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Cargo builds every kind of the library before a test, and leaves them beside it.
pub fn library(name: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(name)
}

/// A compiler that finds erec.h in the folder `headers`.
pub fn cc(headers: &str) -> Command {
    let mut cc = Command::new(env::var_os("CC").unwrap_or("cc".into()));
    cc.args(STRICT).arg("-I").arg(in_project(headers));
    cc
}

/// The standard output of a command that succeeds and has no complaint.
pub fn output(command: &mut Command) -> String {
    let output = command.env("LC_ALL", "C").output();
    let output = output.unwrap_or_else(|why| panic!("cannot run {command:?}: {why}"));
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && complaint.is_empty(),
        "{command:?}: {}\n{complaint}",
        output.status
    );
    String::from_utf8(output.stdout).unwrap()
}

#[derive(Clone, Copy)]
pub enum Link {
    Shared,
    Static,
    /// The program loads the library itself.
    None,
}

pub struct Program(TempDir);

impl Program {
    pub fn build(source: &str, link: Link) -> Self {
        Self::build_against("include", source, link)
    }

    pub fn build_against(headers: &str, source: &str, link: Link) -> Self {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let datafill = in_project("gcr-data/o3151/datafill.toml");
        fs::copy(datafill, folder.path().join("datafill")).unwrap();
        let border = in_project("gcr-data/border/datafill.toml");
        fs::copy(border, folder.path().join("border")).unwrap();
        symlink(library("liberec.so"), folder.path().join("liberec.so.1")).unwrap();

        let mut cc = cc(headers);
        cc.args(["-std=c99", "-g", "-pthread", "-o", "program"]);
        cc.arg(in_project(source)).current_dir(&folder);
        match link {
            Link::Shared => cc.arg(library("liberec.so")),
            Link::Static => cc.arg(library("liberec.a")).args(private_libraries()),
            Link::None => cc.arg("-ldl"),
        };
        output(&mut cc);
        Self(folder)
    }

    /// Runs it under `wrapper`. A hang fails the test.
    pub fn run(&self, wrapper: &[&str], arguments: &[&str]) -> String {
        output(
            Command::new("timeout")
                .arg("600")
                .args(wrapper)
                .arg("./program")
                .args(arguments)
                .current_dir(&self.0)
                .env("LD_LIBRARY_PATH", self.0.path())
                .env("EREC_VERSION", env!("CARGO_PKG_VERSION")),
        )
    }
}

/// What erec.pc gives a host that links statically.
fn private_libraries() -> impl Iterator<Item = &'static str> {
    let (_, libraries) = include_str!("../../erec.pc.in")
        .split_once("Libs.private:")
        .unwrap();
    libraries.split_whitespace()
}
