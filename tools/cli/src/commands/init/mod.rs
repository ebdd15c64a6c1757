//! `erec init`.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use erec::unstable::{datafill::Listing, text::printable};

use crate::{Answer, Error, Output, Result};

/// Not `*.toml`, which would be read as datafill.
const SUBSCRIBERS: &str = "subscribers.toml.example";

/// A file of the repository's `gcr-data`, through a link that `cargo package` follows.
macro_rules! example {
    ($path:literal) => {
        include_str!(concat!("../../../gcr-data/", $path))
    };
}

/// Write an example datafill to start from
///
/// The example comes with subscribers. Nothing is overwritten.
#[derive(clap::Args)]
pub struct Args {
    /// A folder that is new or holds no datafill
    dir: PathBuf,
    /// Which example to write
    #[arg(long, value_name = "NAME", default_value = "o3151")]
    example: Example,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Example {
    /// An invented network with a junction and a freight line, which passes `check --strict`
    Junction,
    /// Table 2 of UIC O-3151, in which `check` finds faults to learn from
    O3151,
}

impl Example {
    /// Each file's name and text.
    fn files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Junction => &[
                (
                    "network.toml",
                    concat!(
                        example!("junction/network.toml"),
                        include_str!("admit.toml")
                    ),
                ),
                ("lac-001.toml", example!("junction/lac-001.toml")),
                (SUBSCRIBERS, example!("subscribers.toml")),
            ],
            Self::O3151 => &[
                (
                    "datafill.toml",
                    concat!(example!("o3151/datafill.toml"), include_str!("admit.toml")),
                ),
                (SUBSCRIBERS, example!("subscribers.toml")),
            ],
        }
    }

    /// The flags of a `check` that it passes, and of a call that it accepts.
    fn flags(self) -> (&'static str, &'static str) {
        match self {
            Self::Junction => (" --strict", "--cell 1-1 --dial 2299"),
            Self::O3151 => ("", "--cell 1-2 --dial 7299"),
        }
    }
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let (dir, example) = (&args.dir, args.example);
    fs::create_dir_all(dir).map_err(|cause| Error::file("make the folder", dir, &cause))?;
    if let Some(taken) = obstacle(dir, example)? {
        return Err(Error::new(format!(
            "{} already exists, so nothing was written; name a new or empty folder",
            taken.display()
        )));
    }
    for (name, text) in example.files() {
        let path = dir.join(name);
        write_new(&path, text).map_err(|cause| Error::file("write", &path, &cause))?;
        writeln!(out, "wrote {}", printable(&path.to_string_lossy()));
    }
    let (subscribers, dir) = (shell_word(&dir.join(SUBSCRIBERS)), shell_word(dir));
    let (strict, call) = example.flags();
    writeln!(
        out,
        "\nTry:\n  erec check {dir}{strict}\n  erec resolve {dir} {call}\n  \
         erec resolve {dir} {call} --tmsi 0badcafe --subscribers {subscribers}"
    );
    Ok(Answer::Yes)
}

/// A file that would be overwritten, or be read together with the example.
fn obstacle(dir: &Path, example: Example) -> Result<Option<PathBuf>> {
    let Listing { files, seal, .. } = Listing::of(dir)?;
    let ours = example.files().iter().map(|(name, _)| dir.join(name));
    let theirs = files.into_iter().chain(seal).map(|file| file.name);
    let mut paths = ours.chain(theirs);
    Ok(paths.find(|path| path.symlink_metadata().is_ok()))
}

/// Leaves no part of a file behind: cut between two entries, it would still load.
fn write_new(path: &Path, text: &str) -> io::Result<()> {
    let written = File::create_new(path)?.write_all(text.as_bytes());
    written.inspect_err(|_| _ = fs::remove_file(path))
}

/// `path` as it must be typed.
fn shell_word(path: &Path) -> String {
    let mut text = printable(&path.to_string_lossy());
    if text.starts_with('-') {
        text.insert_str(0, "./");
    }
    let plain = |c: char| c.is_alphanumeric() || "/._-+".contains(c);
    if text.chars().all(plain) {
        text
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
