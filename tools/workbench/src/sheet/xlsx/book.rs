//! What a workbook's sheets share and `calamine` does not tell: styles, and the state of formulas.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    number::Format,
    xml::{Archive, Tag, Xml, links, scan},
};
use crate::sheet::Error;

/// The built-in formats that show another value (ECMA-376 part 1, §18.8.30).
const BUILT_IN: [(u32, &str); 4] = [(9, "0%"), (10, "0.00%"), (12, "# ?/?"), (13, "# ??/??")];

pub(super) struct Style {
    pub format: Option<Rc<Format>>,
    pub struck: bool,
}

#[derive(Default)]
pub(super) struct Book {
    /// Each sheet's part, by the sheet's name.
    pub parts: FxHashMap<String, String>,
    /// Whether it says that its formulas were not calculated when it was saved.
    pub is_stale: bool,
    pub styles: Vec<Style>,
    /// Whether each conditional style strikes through.
    pub struck_rules: Vec<bool>,
    /// Whether each shared string has a part that is struck through.
    pub struck_strings: Vec<bool>,
}

impl Book {
    pub fn read(archive: &mut Archive<'_>) -> Result<Self, Error> {
        let package = links(archive, "")?;
        let main = package.iter().find(|link| link.kind == "officeDocument");
        let main = main.map_or("xl/workbook.xml", |link| &link.part);
        let links = links(archive, main)?;
        let by_id: FxHashMap<_, _> = links.iter().map(|link| (&link.id, &link.part)).collect();
        let mut book = Self::default();
        scan(archive, main, |xml| match xml {
            Xml::Open("sheet", tag) => {
                let part = tag.get("id").and_then(|id| by_id.get(&id).copied());
                book.parts.extend(tag.get("name").zip(part.cloned()));
            }
            Xml::Open("calcPr", tag) => {
                book.is_stale = tag.flag("fullCalcOnLoad") == Some(true)
                    || tag.flag("calcOnSave") == Some(false)
                    || tag.flag("calcCompleted") == Some(false);
            }
            _ => {}
        })?;
        let part = |kind: &str| {
            let link = links.iter().find(|link| link.kind == kind);
            link.map_or_else(|| format!("xl/{kind}.xml"), |link| link.part.clone())
        };
        book.read_styles(archive, &part("styles"))?;
        scan(archive, &part("sharedStrings"), |xml| match xml {
            Xml::Open("si", _) => book.struck_strings.push(false),
            Xml::Open("strike", tag) => strike(&mut book.struck_strings, &tag),
            _ => {}
        })?;
        Ok(book)
    }

    fn read_styles(&mut self, archive: &mut Archive<'_>, part: &str) -> Result<(), Error> {
        let format = |code: &str| Rc::new(Format::new(code));
        let mut formats = FxHashMap::from_iter(BUILT_IN.map(|(id, code)| (id, format(code))));
        let (mut list, mut fonts) = (String::new(), Vec::new());
        scan(archive, part, |xml| match (xml, list.as_str()) {
            (Xml::Open(name @ ("numFmts" | "fonts" | "cellXfs" | "dxfs"), _), _) => {
                list = name.into();
            }
            (Xml::Close(name), open) if name == open => list.clear(),
            (Xml::Open("numFmt", tag), "numFmts") => {
                let is_plain = |code: &str| code == "@" || code.eq_ignore_ascii_case("general");
                let code = tag.get("formatCode").filter(|code| !is_plain(code));
                formats.extend(tag.number("numFmtId").zip(code.as_deref().map(format)));
            }
            (Xml::Open("font", _), "fonts") => fonts.push(false),
            (Xml::Open("strike", tag), "fonts") => strike(&mut fonts, &tag),
            (Xml::Open("dxf", _), "dxfs") => self.struck_rules.push(false),
            (Xml::Open("strike", tag), "dxfs") => strike(&mut self.struck_rules, &tag),
            (Xml::Open("xf", tag), "cellXfs") => self.styles.push(Style {
                format: (tag.number("numFmtId")).and_then(|id| formats.get(&id).cloned()),
                struck: is_set(&fonts, tag.number("fontId")),
            }),
            _ => {}
        })
    }
}

/// Whether a `strike` tag strikes through. It may also say that the text is not.
pub(super) fn strikes(tag: &Tag<'_>) -> bool {
    tag.flag("val") != Some(false)
}

pub(super) fn is_set(flags: &[bool], index: Option<usize>) -> bool {
    index.and_then(|index| flags.get(index)) == Some(&true)
}

fn strike(flags: &mut [bool], tag: &Tag<'_>) {
    if let Some(last) = flags.last_mut() {
        *last |= strikes(tag);
    }
}
