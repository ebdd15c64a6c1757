//! One page that shows who hears each call.
//!
//! The register's answers and the railway model's verdicts are worked out here,
//! and the scripts in `page/` only show them.

mod answers;
mod data;
mod layout;
mod misses;
mod track;

use std::path::Path;

use erec::{
    LoadError, Options,
    unstable::{datafill::Datafill, open_datafill, text::printable},
};
use erec_page::Page;
use erec_railway::Railway;
use serde_json::json;

use crate::{Compiled, safety};
use answers::Answers;
use data::{Data, Drawing};

/// How `erec plan` begins a file whose cells it has laid itself.
const SYNTHETIC: &str = "# Written by `erec plan`. The cells are SYNTHETIC";

const PAGE: Page = Page {
    generator: "erec report",
    body: include_str!("page/body.html"),
    style: include_str!("page/report.css"),
    scripts: &[
        include_str!("page/data.js"),
        include_str!("page/track.js"),
        include_str!("page/colours.js"),
        include_str!("page/selection.js"),
        include_str!("page/widgets.js"),
        include_str!("page/findings.js"),
        include_str!("page/sizes.js"),
        include_str!("page/lines.js"),
        include_str!("page/misses.js"),
        include_str!("page/answer.js"),
        include_str!("page/details.js"),
        include_str!("page/search.js"),
        include_str!("page/camera.js"),
        include_str!("page/labels.js"),
        include_str!("page/legend.js"),
        include_str!("page/paint.js"),
        include_str!("page/map.js"),
        include_str!("page/main.js"),
    ],
};

/// A finished page.
pub struct Report {
    /// The whole file. The same datafill always gives the same one.
    pub html: String,
    /// How many findings it lists, without the waived ones.
    pub findings: usize,
}

/// Why there is no page.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The datafill has no such MSC, or cannot be compiled.
    #[error(transparent)]
    Compile(#[from] LoadError),
    /// A fault in this program.
    #[error(transparent)]
    Page(#[from] erec_page::Error),
}

impl Report {
    /// With the answers of the MSC called `msc`, or of the datafill's default one.
    ///
    /// # Errors
    /// See [`Error`].
    pub fn new(datafill: &Datafill, msc: Option<&str>) -> Result<Self, Error> {
        let options = msc.into_iter().fold(Options::new(), Options::msc);
        let register = open_datafill(&options, datafill)?;
        let compiled = Compiled::in_service(datafill, msc, &register)?;
        let judge = || {
            let railway = Railway::new(&compiled);
            let review = || safety::review_railway(&railway, &[]);
            rayon::join(review, || Drawing::new(&railway))
        };
        let dial = || Answers::new(&compiled, msc, register.reader());
        let (answers, (review, drawing)) = rayon::join(dial, judge);
        let data = Data::new(datafill, &answers, &drawing, &review);
        let name = printable(&datafill.sources.name);
        let mut files = datafill.sources.files.iter();
        let values = json!({
            "name": name,
            "version": env!("CARGO_PKG_VERSION"),
            "synthetic": files.any(|file| file.text.starts_with(SYNTHETIC)),
        });
        Ok(Self {
            html: PAGE.render(&format!("{name} · erec report"), &values, &data)?,
            findings: review.hazards.len() + datafill.warnings.len(),
        })
    }
}

/// Whether `path` is an earlier report.
pub fn is_report(path: &Path) -> bool {
    PAGE.wrote(path)
}
