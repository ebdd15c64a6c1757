//! One page that shows who hears each call.
//!
//! The register's answers are worked out here, and the scripts in `page/` only
//! show them.

mod answers;
mod data;
mod layout;

use std::path::Path;

use erec::{
    LoadError,
    unstable::datafill::{Datafill, printable, with_pool},
};
use erec_page::Page;
use serde_json::json;

use crate::{Compiled, safety};
use answers::Answers;
use data::Data;
use layout::Layout;

const PAGE: Page = Page {
    generator: "erec report",
    body: include_str!("page/body.html"),
    style: include_str!("page/report.css"),
    scripts: &[
        include_str!("page/data.js"),
        include_str!("page/selection.js"),
        include_str!("page/widgets.js"),
        include_str!("page/findings.js"),
        include_str!("page/sizes.js"),
        include_str!("page/answer.js"),
        include_str!("page/details.js"),
        include_str!("page/search.js"),
        include_str!("page/camera.js"),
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
        let review = || Compiled::new(datafill, msc).map(|it| safety::review(&it, &[]));
        let (answers, (review, layout)) = with_pool(|| {
            let rest = || rayon::join(review, || Layout::new(datafill));
            rayon::join(|| Answers::new(datafill, msc), rest)
        });
        let (answers, review) = (answers?, review?);
        let data = Data::new(datafill, &answers, &layout, &review);
        let name = printable(&datafill.sources.name);
        let values = json!({ "name": name, "version": env!("CARGO_PKG_VERSION") });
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
