//! A scratch folder in which to type commands, and checks on what they gave.
//!
//! ```text
//! let lab = Lab::new();
//! lab.write("calls.txt", "1-2 003200019c7a\n");
//! lab.sh("erec resolve gcr-data/o3151 --batch calls.txt").exits(0).says("10020299");
//! lab.sh("erec check nowhere").fails("not-found");
//! ```

use std::{
    env, fmt, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::Value;
use tempfile::TempDir;

/// The top folders that commands in tests and transcripts may name.
const EXAMPLES: [&str; 3] = ["examples", "gcr-data", "scenarios"];

/// IMMEDIATE SETUP 2 for 7299, from TMSI c0ffee01.
pub const SETUP_7299: &str = "003b0003535f81c0ffee010003907a1cbe991a14";

/// The top folder of the repository.
pub fn repo() -> &'static Path {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.ancestors().nth(2).unwrap()
}

/// A scratch folder that starts with copies of `gcr-data` and the other example folders.
pub struct Lab(TempDir);

impl Lab {
    pub fn new() -> Self {
        let lab = Self(TempDir::new().unwrap());
        for name in EXAMPLES {
            copy_folder(&repo().join(name), &lab.path(name));
        }
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes a file, and makes the folders above it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// A shell that will run `line` here, with the built `erec` first on its path.
    pub fn command(&self, line: &str) -> Command {
        let bin = Path::new(env!("CARGO_BIN_EXE_erec")).parent().unwrap();
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = [bin.into()].into_iter().chain(env::split_paths(&inherited));
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line])
            .current_dir(&self.0)
            .env("PATH", env::join_paths(path).unwrap())
            .env("LC_ALL", "C")
            .env("NO_COLOR", "1")
            .stdin(Stdio::null());
        shell
    }

    /// Runs a shell command to its end.
    pub fn sh(&self, line: &str) -> Run {
        Run::of(self.command(line))
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy_folder(&from, &to);
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// `text` as editors and shells save it, each form with its name.
pub fn encodings(text: &str) -> [(&'static str, Vec<u8>); 11] {
    let crlf = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{crlf}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let windows = encoding_rs::WINDOWS_1252.encode(&crlf).0.into_owned();
    [
        ("UTF-8", text.into()),
        ("no last newline", text.trim_end().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("Ctrl-Z", format!("{crlf}\x1A").into()),
        ("Windows-1252", windows),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without BOM", utf16(&crlf, u16::to_le_bytes)),
        ("UTF-16BE without BOM", utf16(&crlf, u16::to_be_bytes)),
        ("CRLF", crlf.into()),
        ("UTF-8 with BOM", marked.into()),
    ]
}

/// What a command gave. Each check that fails shows all of it.
pub struct Run {
    command: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(mut command: Command) -> Self {
        let output = command.output().unwrap();
        let line = command.get_args().last().unwrap_or_default();
        Self {
            command: line.to_string_lossy().into(),
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert!(self.status == Some(status), "wanted exit {status}\n{self}");
        self
    }

    /// Standard output holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "wanted {text:?}\n{self}");
        self
    }

    /// Standard error holds `text`.
    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "wanted {text:?}\n{self}");
        self
    }

    /// It could not do its job: exit 2, no result, and `why` on standard error.
    #[track_caller]
    pub fn fails(self, why: &str) -> Self {
        assert!(self.stdout.is_empty(), "wanted no result\n{self}");
        self.exits(2).warns(why)
    }

    /// Standard output, which must be one JSON value on each line.
    #[track_caller]
    pub fn json_lines(&self) -> Vec<Value> {
        let values = self.stdout.lines().map(serde_json::from_str);
        let values: Result<_, _> = values.collect();
        values.unwrap_or_else(|error| panic!("not JSON: {error}\n{self}"))
    }

    /// Standard output, which must be one line of JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        let mut values = self.json_lines();
        assert!(values.len() == 1, "wanted one line\n{self}");
        values.remove(0)
    }

    /// Standard output is one JSON object with these fields, and perhaps others.
    #[track_caller]
    pub fn has(self, fields: Value) -> Self {
        assert_fields(&self.json(), &fields);
        self
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "$ {}\nexit: {:?}", self.command, self.status)?;
        write!(f, "stdout:\n{}stderr:\n{}", self.stdout, self.stderr)
    }
}

/// `object` has every field of `fields`, with the same value. Null is not absence.
#[track_caller]
pub fn assert_fields(object: &Value, fields: &Value) {
    for (key, value) in fields.as_object().unwrap() {
        assert_eq!(object.get(key), Some(value), "{key} in {object}");
    }
}
