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

const FILES: [(&str, &str); 2] = [
    (
        "datafill.toml",
        concat!(
            include_str!("../../../../../gcr-data/o3151/datafill.toml"),
            include_str!("admit.toml")
        ),
    ),
    (
        SUBSCRIBERS,
        include_str!("../../../../../gcr-data/subscribers.toml"),
    ),
];

/// Write an example datafill to start from
///
/// The example is table 2 of UIC O-3151, with subscribers. Nothing is overwritten.
#[derive(clap::Args)]
pub struct Args {
    /// A folder that is new or holds no datafill
    dir: PathBuf,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let dir = &args.dir;
    fs::create_dir_all(dir).map_err(|cause| Error::file("make the folder", dir, &cause))?;
    if let Some(taken) = obstacle(dir)? {
        return Err(Error::new(format!(
            "{} already exists, so nothing was written; name a new or empty folder",
            taken.display()
        )));
    }
    for (name, text) in FILES {
        let path = dir.join(name);
        write_new(&path, text).map_err(|cause| Error::file("write", &path, &cause))?;
        writeln!(out, "wrote {}", printable(&path.to_string_lossy()));
    }
    let (subscribers, dir) = (shell_word(&dir.join(SUBSCRIBERS)), shell_word(dir));
    writeln!(
        out,
        "\nTry:\n  erec check {dir}\n  erec resolve {dir} --cell 1-2 --dial 7299\n  \
         erec resolve {dir} --cell 1-2 --dial 7299 --tmsi 0badcafe --subscribers {subscribers}"
    );
    Ok(Answer::Yes)
}

/// A file that would be overwritten, or be read together with the example.
fn obstacle(dir: &Path) -> Result<Option<PathBuf>> {
    let Listing { files, seal, .. } = Listing::of(dir)?;
    let ours = FILES.iter().map(|(name, _)| dir.join(name));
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
