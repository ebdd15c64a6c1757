//! Sheets and OsmoMSC's configuration into datafill.

mod faults;
mod forms;
mod headings;
mod osmo;

use std::{fs, path::Path};

use erec::Severity;
use erec_workbench::{
    import::{Error, Options, import},
    write,
};

const HEADER: &str = "Origin;Sector;Area;Group;Reference;Cells;Dispatchers\n";

fn options() -> Options {
    Options {
        lac: Some(1),
        network: Some(("204".parse().unwrap(), "21".parse().unwrap())),
        ..Options::default()
    }
}

/// Each call as `reference/sector origins > cells dispatchers`, and the warnings.
#[track_caller]
fn imported(input: impl Into<Vec<u8>>, options: &Options) -> (Vec<String>, String) {
    let imported = import(input.into(), options).unwrap();
    let datafill = write::load(&imported.document.files("new")).unwrap();
    let cells = |list: &[usize]| {
        let ids = list.iter().map(|&cell| datafill.cells[cell].id.to_string());
        ids.collect::<Vec<_>>().join(",")
    };
    let calls = datafill.calls.iter().map(|call| {
        let sector = call.sector.map_or("-".into(), |sector| sector.to_string());
        let names: Vec<_> = (call.dispatchers.iter())
            .map(|&d| &*datafill.dispatchers[d].name)
            .collect();
        let (origins, cells) = (cells(&call.origins), cells(&call.cells));
        format!(
            "{}/{sector} {origins} > {cells} {}",
            call.reference,
            names.join("+")
        )
    });
    let warnings = imported
        .warnings
        .iter()
        .map(|warning| format!("{warning}\n"));
    (calls.collect(), warnings.collect())
}

/// The errors are exactly as many as `expected`, and start so.
#[track_caller]
fn refused(input: impl Into<Vec<u8>>, options: &Options, expected: &[&str]) {
    let Err(Error::Invalid(problems)) = import(input.into(), options) else {
        panic!("wanted errors");
    };
    let errors = problems
        .iter()
        .filter(|problem| problem.severity == Severity::Error);
    let errors: Vec<_> = errors.map(ToString::to_string).collect();
    let start_so = errors
        .iter()
        .zip(expected)
        .all(|(error, start)| error.starts_with(start));
    assert!(start_so && errors.len() == expected.len(), "{errors:#?}");
}

fn shared(name: &str) -> Option<String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let text = fs::read_to_string(path.join(name));
    text.inspect_err(|_| eprintln!("skipped: ../shared/{name} is absent"))
        .ok()
}
