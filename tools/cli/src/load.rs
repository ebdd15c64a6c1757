//! Datafill and subscribers, for a command that needs them sound.

use std::path::Path;

use erec::{
    Gcr, LoadError, Options,
    unstable::{datafill::Datafill, open_datafill, text::printable},
};

use crate::{Error, Result, output};

/// Loads a datafill. Its errors end the command, and its warnings get one line.
pub fn datafill(path: &Path) -> Result<Datafill> {
    let datafill = Datafill::load(path)?;
    mention_warnings(&datafill);
    Ok(datafill)
}

/// Says on standard error that there are warnings, if there are.
pub fn mention_warnings(datafill: &Datafill) {
    if !datafill.warnings.is_empty() {
        output::diagnose(format_args!(
            "warning: {} has {}; see `erec check`",
            printable(&datafill.sources.name),
            output::count(datafill.warnings.len(), "warning"),
        ));
    }
}

/// Compiles the tables of the MSC called `msc`, or of the datafill's default one.
pub fn register(datafill: &Datafill, msc: Option<&str>) -> std::result::Result<Gcr, LoadError> {
    let options = msc.into_iter().fold(Options::new(), Options::msc);
    open_datafill(&options, datafill)
}

/// Fills the register's VLR from a subscribers file.
pub fn subscribers(gcr: &Gcr, path: &Path) -> Result<()> {
    let subscribers = erec_workbench::subscribers::read(path)?;
    if subscribers.is_empty() {
        output::diagnose(format_args!(
            "warning: {} has no [[subscriber]], so every caller is unknown",
            printable(&path.to_string_lossy()),
        ));
    }
    for subscriber in subscribers {
        let imsi = subscriber.imsi;
        let refused = |why| Error::new(format!("{}: IMSI {imsi}: {why}", path.display()));
        gcr.vlr().insert(subscriber).map_err(refused)?;
    }
    Ok(())
}
