//! The settings file, and what the node takes from the datafill.

use std::{fs, path::Path};

use erec::unstable::datafill::{Datafill, SourceFile, Sources};
use erec_node::{Config, Network};

fn sources(text: &str) -> Sources {
    Sources::new(vec![SourceFile::new("node.toml", "node.toml", text)])
}

fn in_repository(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// The TOML blocks of the manual's page.
fn documented() -> Vec<String> {
    let page = fs::read_to_string(in_repository("docs/node/rules.md")).unwrap();
    let blocks = page.split("```toml\n").skip(1);
    let texts = blocks.map(|block| block.split("```").next().unwrap().into());
    texts.collect()
}

#[test]
fn the_manual_shows_the_defaults() {
    assert_eq!(Config::parse(&sources("")).unwrap(), Config::default());
    assert_eq!(
        Config::parse(&sources(&documented()[0])).unwrap(),
        Config::default()
    );
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = &documented()[1];
    let expected = Config::parse(&sources(text)).unwrap();
    assert_ne!(expected, Config::default());
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"# Li\xE8ge\n", text.as_bytes()].concat();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("node.conf");
    for bytes in [windows.into_bytes(), utf16, latin1] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(Config::load(&path).unwrap(), expected);
    }
}

#[test]
fn an_error_names_its_line_and_the_way_out() {
    for (text, expected) in [
        ("[erec]\ntsr-s = 5", "did you mean \"tsr_s\""),
        ("[erec]\ntsr_s = 100000", "1 to 99999"),
        ("[erec]\ntsi_s = ''", "1 to 99999"),
        ("[erec]\npush_retries = 0", "from 1 to 10"),
        ("[erec]\npush_timeout_s = 1001", "from 1 to 1000"),
        ("[erec]\nupdate_methods = ['usd']", "did you mean \"ussd\""),
        ("[follow_me]\nnotify_interval_s = 5", "from 60 to 600"),
        ("[follow_me]\nsupervisors = ['31*84']", "a prefix such as"),
        ("[follow_me]\nsupervisors = '3184'", "in brackets"),
        ("[follow_me]\nbulk_override = true", "add bulk_codes"),
        (
            "[follow_me]\nbulk_codes = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11]",
            "more than 9",
        ),
        ("\n[[class]]\nmsisdns = ['31']", "has no may_register"),
        (
            "class = [{ msisdns = ['31*'], may_register = [] },\n{ msisdns = ['31*'], may_register = ['train'] }]",
            "already in another class",
        ),
        ("\n[confirmation]", "did you mean \"confirmations\""),
    ] {
        let message = Config::parse(&sources(text)).unwrap_err().to_string();
        assert!(
            message.starts_with("node.toml:2: ") && message.contains(expected),
            "{message}"
        );
        assert_eq!(message.lines().count(), 1, "{message}");
    }
}

fn network(keys: &str) -> Result<Network, erec::LoadError> {
    let text = format!(
        "format = 1\n[network]\nmcc = '230'\nmnc = '98'\n{keys}\n[[cell]]\nid = '1-1'\n\
         [[call]]\narea = '10017'\ngroup = 299\nsector = 7\norigins = ['1-1']\ncells = ['1-1']"
    );
    Network::of(&Datafill::parse(sources(&text)).unwrap())
}

#[test]
fn a_node_needs_the_international_code() {
    let message = network("").unwrap_err().to_string();
    assert!(message.starts_with("node.toml:2: "), "{message}");
    assert!(message.contains("international_code = \"031\""));
}

#[test]
fn a_number_may_be_national_or_international() {
    // 420 starts as a coach's number does.
    let network = network("international_code = '420'").unwrap();
    for (text, number) in [
        ("20055501", "42020055501"),
        ("42020055501", "42020055501"),
        ("420212345601", "420212345601"),
        ("454123456701", "420454123456701"),
        ("03120055501", "03120055501"),
    ] {
        assert_eq!(network.number(text).unwrap().to_string(), number);
    }
    assert!(network.number("555").is_err());
}
