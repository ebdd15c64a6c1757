//! Datafill as text that people can read, and outputs put safely on disk.
//!
//! Fill in [`Table`]s, push them onto a [`Document`], and hand its
//! [`files`](Document::files) to [`Target::folder`].
//! Nothing here checks meaning: [`load`] does, with the register's own reader.

mod table;
mod target;

use erec::{
    LoadError,
    unstable::datafill::{Datafill, FORMAT, SourceFile, Sources},
};

pub use table::{Table, Value};
pub use target::{Error, Target};

/// Far below the reader's limit, so that editors cope and files parse in parallel.
const SPLIT_BYTES: usize = 1 << 20;

/// A file that is still in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Its path within its folder, with `/` between the parts.
    pub name: String,
    /// Its contents.
    pub text: String,
}

/// Tables in the order in which they are written.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// Heads each file. It may have several lines.
    pub comment: String,
    /// The tables.
    pub tables: Vec<Table>,
}

impl Document {
    /// A document without tables.
    pub fn new(comment: impl Into<String>) -> Self {
        Self {
            comment: comment.into(),
            tables: Vec::new(),
        }
    }

    /// Adds a table at the end.
    pub fn push(&mut self, table: Table) {
        self.tables.push(table);
    }

    /// All of it as one file.
    pub fn text(&self) -> String {
        self.parts(usize::MAX).concat()
    }

    /// `STEM.toml`, or where that would be large `STEM-001.toml` and so on,
    /// whose path order is the order of the tables.
    pub fn files(&self, stem: &str) -> Vec<File> {
        let parts = self.parts(SPLIT_BYTES);
        let split = parts.len() > 1;
        let file = |(text, number): (String, usize)| File {
            name: match split {
                true => format!("{stem}-{number:03}.toml"),
                false => format!("{stem}.toml"),
            },
            text,
        };
        parts.into_iter().zip(1..).map(file).collect()
    }

    fn parts(&self, limit: usize) -> Vec<String> {
        let mut head = table::comment(&self.comment);
        if !head.is_empty() {
            head.push('\n');
        }
        head += &format!("format = {FORMAT}\n");
        let (mut parts, mut part) = (Vec::new(), head.clone());
        for table in &self.tables {
            let text = table.to_string();
            if part.len() > head.len() && part.len() + text.len() >= limit {
                parts.push(std::mem::replace(&mut part, head.clone()));
            }
            part.push('\n');
            part += &text;
        }
        parts.push(part);
        parts
    }
}

/// Reads `files` as a register would read a folder of them.
pub fn load(files: &[File]) -> Result<Datafill, LoadError> {
    let mut files: Vec<_> = files.iter().collect();
    files.sort_by(|a, b| a.name.split('/').cmp(b.name.split('/')));
    let source = |file: &File| SourceFile::new(&*file.name, &file.name, &file.text);
    Datafill::parse(Sources::new(files.into_iter().map(source).collect()))
}
