//! The text of a datafill, and places in it.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    ops::Range,
    path::Path,
    sync::{Arc, OnceLock},
};

use rustc_hash::FxHashMap;

use super::{
    Budget, Finding, ListedFile, Listing, LoadError, Severity, decode_text,
    listing::{CHANGED, changed, dangling, unreadable},
    printable,
    seal::Manifest,
    text::is_control,
};

/// How much of a long line an excerpt keeps before, of, and after the mark.
const EXCERPT_BYTES: usize = 120;
/// How often files that are being written are read before giving up.
const ATTEMPTS: usize = 3;

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    /// An index into [`Sources::files`].
    pub file: u32,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Place {
    /// The bytes `range` of the file with the index `file`.
    pub fn new(file: usize, range: Range<usize>) -> Self {
        let narrow = |number| u32::try_from(number).unwrap_or(u32::MAX);
        Self {
            file: narrow(file),
            start: narrow(range.start),
            end: narrow(range.end),
        }
    }

    /// The place in its file of what lies here in a piece from `start` on.
    pub(super) fn behind(self, start: usize) -> Self {
        let Range { start: from, end } = self.range();
        Self::new(self.file as usize, start + from..start + end)
    }

    /// The bytes of the file's text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One decoded file.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// As the user would name it.
    pub name: Arc<str>,
    /// From the root; the file's name if it is the root.
    pub relative: String,
    /// Its text. To change it, make a new file: the lines are counted once.
    pub text: String,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    /// A file from memory.
    pub fn new(
        name: impl Into<Arc<str>>,
        relative: impl Into<String>,
        text: impl Into<String>,
    ) -> Self {
        Self {
            name: name.into(),
            relative: relative.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
        }
    }

    fn decode(file: &ListedFile, bytes: Vec<u8>) -> Result<Self, LoadError> {
        let text = decode_text(bytes).map_err(|error| {
            let help = "restore the file, or save it again as UTF-8 text";
            unreadable(&file.name, "not-text", &error.to_string(), help)
        })?;
        let (name, relative) = (file.name.to_string_lossy(), file.relative.to_string_lossy());
        Ok(Self::new(name, relative, text))
    }

    /// The number of the line that holds the byte `offset`, and its bytes.
    fn line_at(&self, offset: usize) -> (u32, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        });
        let line = starts.partition_point(|&start| start as usize <= offset);
        let end = (starts.get(line)).map_or(self.text.len(), |&next| next as usize - 1);
        (line as u32, starts[line - 1] as usize..end)
    }

    /// The part of `line` around `mark`, and the mark within that.
    fn excerpt(&self, line: Range<usize>, mark: Range<usize>) -> (String, Range<usize>) {
        let floor = |at: usize| self.text.floor_char_boundary(at.min(line.end));
        let start = floor(mark.start);
        let end = floor(mark.end.clamp(start, start + EXCERPT_BYTES));
        let from = floor(start.saturating_sub(EXCERPT_BYTES).max(line.start));
        let to = floor(end + EXCERPT_BYTES);
        let mut excerpt = String::with_capacity(to - from);
        let [start, end, _] = [from..start, start..end, end..to].map(|part| {
            excerpt.extend(self.text[part].chars().map(|c| match c {
                '\t' | '\r' => ' ',
                c if is_control(c) => char::REPLACEMENT_CHARACTER,
                c => c,
            }));
            excerpt.len()
        });
        (excerpt, start..end)
    }
}

/// The text of all the files of a datafill.
#[derive(Clone, Debug)]
pub struct Sources {
    /// In path order.
    pub files: Vec<SourceFile>,
    /// The file or folder, as the user would name it.
    pub name: Arc<str>,
    /// Whether a seal vouches for the files.
    pub sealed: bool,
    /// A warning for each link in the folder that leads nowhere.
    pub skipped: Vec<Finding>,
}

impl Sources {
    /// Files from memory, in the order given.
    pub fn new(files: Vec<SourceFile>) -> Self {
        let name = (files.first()).map_or_else(|| "datafill".into(), |file| file.name.clone());
        Self {
            files,
            name,
            sealed: false,
            skipped: Vec::new(),
        }
    }

    /// Reads the files. One that has changed since it was listed is refused
    /// with the code `file-changed`.
    pub fn read(listing: &Listing) -> Result<Self, LoadError> {
        let mut manifest = Manifest::of(listing)?;
        let files = listing.files.iter().map(|file| {
            let bytes = file.bytes()?;
            if let Some(manifest) = &mut manifest {
                manifest.tick(file, &bytes);
            }
            SourceFile::decode(file, bytes)
        });
        let files = files.collect::<Result<_, _>>()?;
        manifest.map(Manifest::finish).transpose()?;
        Ok(Self {
            files,
            sealed: listing.seal.is_some(),
            skipped: listing.dangling.iter().map(|link| dangling(link)).collect(),
            name: listing.given.to_string_lossy().into(),
        })
    }

    /// Lists and reads a file or folder, and starts again if it changes meanwhile.
    pub fn load(path: &Path) -> Result<Self, LoadError> {
        Self::load_within(path, &Budget::default())
    }

    /// The same, unless the text alone would pass `budget`.
    pub fn load_within(path: &Path, budget: &Budget) -> Result<Self, LoadError> {
        let mut paid = 0;
        for _ in 0..ATTEMPTS {
            let listing = Listing::of(path)?;
            // Decoding may make it longer. A name is held in several lists, or in a warning.
            let sizes = listing.files.iter().map(|file| file.stamp.size as usize);
            let names = listing.files.len() + listing.dangling.len();
            let bytes = 2 * sizes.sum::<usize>() + 2048 * names;
            let help = "move other files out of the folder";
            budget.take(
                bytes.saturating_sub(paid),
                &path.to_string_lossy(),
                "its text",
                help,
            )?;
            paid = bytes.max(paid);
            match Self::read(&listing) {
                Err(LoadError::Unreadable(finding)) if finding.code == CHANGED => {}
                unreadable @ Err(LoadError::Unreadable(_)) => return unreadable,
                // The text, or a broken seal: either holds only if nothing has changed.
                settled if Listing::of(path)? == listing => return settled,
                _ => {}
            }
        }
        Err(changed(path))
    }

    /// Tells one state of the datafill from another, within one process: its
    /// text, its relative paths, and whether it is sealed.
    pub fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.sealed.hash(&mut hasher);
        for file in &self.files {
            (&file.relative, &file.text).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// The file that `place` is in.
    pub fn file(&self, place: Place) -> &SourceFile {
        &self.files[place.file as usize]
    }

    /// The line on which `place` starts, counted from 1.
    pub fn line(&self, place: Place) -> u32 {
        self.file(place).line_at(place.start as usize).0
    }

    /// `file:line`, for a message that names a second place.
    pub fn locate(&self, place: Place) -> String {
        format!("{}:{}", printable(&self.file(place).name), self.line(place))
    }

    /// A finding that marks `place`. Control characters are made harmless.
    pub fn finding(
        &self,
        place: Place,
        severity: Severity,
        code: &'static str,
        message: impl AsRef<str>,
        help: impl AsRef<str>,
    ) -> Finding {
        let file = self.file(place);
        let (line, bytes) = file.line_at(place.start as usize);
        let (excerpt, mark) = file.excerpt(bytes, place.range());
        Finding {
            line,
            excerpt,
            mark,
            ..Finding::of_file(&file.name, severity, code, message.as_ref(), help.as_ref())
        }
    }

    /// Puts findings in file and line order, those about the whole folder first.
    pub fn sort(&self, findings: &mut [Finding]) {
        if findings.len() > 1 {
            let names = self.files.iter().map(|file| printable(&file.name));
            let order: FxHashMap<String, usize> = names.zip(0..).collect();
            findings.sort_by_cached_key(|f| (order.get(&f.file), f.line, f.mark.start));
        }
    }
}
