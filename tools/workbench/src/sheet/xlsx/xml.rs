//! The XML parts of a workbook, as streams of tags.

use std::{
    fmt::Display,
    io::{BufReader, Cursor},
};

use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};
use zip::ZipArchive;

use crate::sheet::Error;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Names are without their prefixes.
pub(super) enum Xml<'a> {
    Open(&'a str, Tag<'a>),
    Text(&'a str),
    Close(&'a str),
}

pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    pub fn get(&self, name: &str) -> Option<String> {
        let mut all = self.0.attributes();
        let mut all = all.with_checks(false).map_while(Result::ok);
        let found = all.find(|it| it.key.local_name().into_inner() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into())
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.get(name).map(|value| value == "1" || value == "true")
    }
}

/// Visits all of a part. One that the workbook lacks is empty.
pub(super) fn scan(
    archive: &mut Archive<'_>,
    part: &str,
    mut visit: impl FnMut(Xml<'_>),
) -> Result<(), Error> {
    // Part names ignore case, and some programs write them with backslashes.
    let index = archive.index_for_name(part).or_else(|| {
        let is_it = |name: &str| name.replace('\\', "/").eq_ignore_ascii_case(part);
        (archive.file_names()).position(|name| name.is_ok_and(|name| is_it(&name)))
    });
    let Some(index) = index else {
        return Ok(());
    };
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index).map_err(damaged)?));
    let config = reader.config_mut();
    (config.expand_empty_elements, config.check_end_names) = (true, false);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => visit(Xml::Open(tag.local_name().into_inner(), Tag(&tag))),
            Event::Text(text) => visit(Xml::Text(&text)),
            Event::End(tag) => visit(Xml::Close(tag.local_name().into_inner())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// One part's reference to another.
pub(super) struct Link {
    pub id: String,
    /// The last word of its type, such as `styles`.
    pub kind: String,
    pub part: String,
}

/// The links of `part`, or those of the package if it is empty.
pub(super) fn links(archive: &mut Archive<'_>, part: &str) -> Result<Vec<Link>, Error> {
    let (folder, name) = part.split_at(part.rfind('/').map_or(0, |at| at + 1));
    let mut links = Vec::new();
    scan(archive, &format!("{folder}_rels/{name}.rels"), |xml| {
        if let Xml::Open("Relationship", tag) = xml {
            let [id, kind, to] = ["Id", "Type", "Target"].map(|it| tag.get(it).unwrap_or_default());
            links.push(Link {
                id,
                kind: kind.rsplit('/').next().unwrap_or_default().into(),
                part: (to.strip_prefix('/')).map_or_else(|| format!("{folder}{to}"), String::from),
            });
        }
    })?;
    Ok(links)
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::Damaged(cause.to_string())
}
