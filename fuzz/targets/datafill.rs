//! Any bytes as a datafill: decoded, parsed, compiled for each MSC, and asked.
#![no_main]

use erec::{
    Finding, Options, Outcome, Request,
    unstable::{
        datafill::{Datafill, SourceFile, Sources},
        open_datafill,
        text::decode_text,
    },
};

/// Parts one file from the next. TOML allows it nowhere.
const FORM_FEED: char = '\x0c';

libfuzzer_sys::fuzz_target!(
    init: {
        // Inside a pool a load starts no threads, which would take most of the time.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
        pool.use_current_thread().build_global().unwrap();
    },
    |bytes: &[u8]| load(bytes)
);

fn load(bytes: &[u8]) {
    let Ok(text) = decode_text(bytes.to_vec()) else {
        return;
    };
    let files = text.split(FORM_FEED).enumerate().map(|(number, text)| {
        let name = format!("{number}.toml");
        SourceFile::new(name.clone(), name, text)
    });
    match Datafill::parse(Sources::new(files.collect())) {
        Ok(datafill) => {
            datafill.warnings.iter().for_each(check);
            serve(&datafill, Options::new());
            for msc in &datafill.mscs {
                serve(&datafill, Options::new().msc(&msc.name));
            }
        }
        Err(error) => {
            assert!(!error.findings().is_empty());
            error.findings().iter().for_each(check);
        }
    }
}

/// A finding can be shown, and is safe on a terminal.
fn check(finding: &Finding) {
    assert!(finding.excerpt.get(finding.mark.clone()).is_some());
    for text in [&finding.message, &finding.help, &finding.excerpt] {
        assert!(!text.contains(char::is_control), "{text:?}");
    }
}

/// Each entry answers from each of its origins.
fn serve(datafill: &Datafill, options: Options) {
    let gcr = match open_datafill(&options.audit_records(0), datafill) {
        Ok(gcr) => gcr,
        Err(error) => return error.findings().iter().for_each(check),
    };
    let mut reader = gcr.reader();
    for call in &datafill.calls {
        let digit = call.sector.map_or(0, |sector| u32::from(sector.get()));
        let dialled = digit * 1000 + call.group.get();
        for &origin in &call.origins {
            let cell = datafill.cells[origin].id;
            let request = Request::dialled(cell, call.service, dialled).skip_vlr();
            let decision = reader.resolve(&request, 0);
            if decision.outcome() == Outcome::Accepted {
                assert_eq!(decision.reference(), Some(call.reference));
            }
        }
    }
}
