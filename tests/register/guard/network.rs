//! A datafill with something of everything, and short ways to change it.

use std::{collections::BTreeMap, fs, path::Path};

use erec::{Finding, Gcr, Options, ReloadError};
use tempfile::TempDir;

/// Utrecht serves it. Zwolle and Essen have addresses, and Venlo has none.
const NETWORK: &str = r#"[network]
mcc = "204"
mnc = "21"
msc = "Utrecht"
retired_cells = ["1-4", "1-9"]
international_code = "031"
public_prefix = "3184"
[[msc]]
name = "Utrecht"
address = "31840001"
[[msc]]
name = "Venlo"
[[msc]]
name = "Essen"
address = "4918350001"
international_code = "049"
public_prefix = "491835"
[[msc]]
name = "Zwolle"
address = "31840002"
"#;

const DISPATCHERS: &str = r#"dispatcher = [
{ name = "D1", number = "71001001" },
{ name = "D2", number = "71002001" },
{ name = "D3", number = "71003001" },
{ name = "D4", number = "90004971004001" },
]
"#;

const CELLS: &str = r#"[[cell]]
id = "1-1"
bsc = "North"
[[cell]]
id = "1-2"
bsc = "North"
[[cell]]
id = "2-3"
[[cell]]
id = "1-4"
tags = ["yard"]
[[cell]]
id = "1-7"
msc = "Utrecht"
[[cell]]
id = "3-1"
msc = "Zwolle"
[[cell]]
id = "262-10-4-6"
msc = "Essen"
"#;

const MAIN_LINE: &str = r#"[[call]]
area = "10020"
group = 299
sector = 0
origins = ["1-1", "1-2"]
cells = ["1-1", "1-2", "2-3"]
dispatchers = ["D1", "D2"]
"#;

const SECTORS: &str = r#"[[call]]
area = "10027"
group = 299
sector = 7
origins = ["1-2"]
cells = ["1-2", "2-3"]
dispatchers = ["D1"]
[[call]]
area = "10028"
group = 299
sector = 8
origins = ["1-2"]
cells = ["1-2", "1-1"]
dispatchers = ["D2", "D3"]
may_terminate = ["D1", "D2"]
priority = "A"
no_activity_s = 60
"#;

const YARD: &str = r#"[[call]]
area = "10040"
group = 599
origins = ["1-4"]
cells = ["1-4"]
dispatchers = ["D3"]
may_initiate = ["D3", "D1"]
[[call]]
area = "10050"
group = 299
origins = []
cells = ["1-1", "1-4"]
dispatchers = ["D2"]
[[call]]
area = "20000"
group = 200
origins = ["1-1", "1-4"]
cells = ["1-1", "1-4"]
"#;

const ANCHORED: &str = r#"[[call]]
area = "10030"
group = 299
origins = ["2-3"]
cells = ["2-3", "1-2", "1-7"]
dispatchers = ["D1", "D4"]
relays = ["Zwolle"]
[[call]]
area = "10060"
group = 599
origins = ["1-1"]
cells = ["1-1", "3-1"]
dispatchers = ["D3"]
relays = ["Venlo"]
"#;

const RELAYED: &str = r#"[[call]]
area = "30010"
group = 299
origins = ["3-1"]
cells = ["3-1", "2-3"]
dispatchers = ["D2"]
[[call]]
area = "40010"
group = 599
origins = ["2-3", "262-10-4-6"]
cells = ["2-3", "262-10-4-6"]
anchor = "Essen"
"#;

const ADMIT: &str = r#"[[rule]]
name = "anyone may raise the alarm"
when = { groups = [299], subscriber = "unknown" }
then = { admit = true }
[[rule]]
name = "our own shunters"
when = { groups = [599], imsi = "home" }
then = { admit = true }
"#;

const ADDITIONS: &str = r#"[[rule]]
name = "an interpreter"
when = { groups = [299], imsi = "roaming", cells = ["1-1"] }
then = { add_dispatchers = ["D4"] }
[[rule]]
name = "the yard's controller"
when = { tags = ["yard"] }
then = { add_dispatchers = ["D2"], frmcs_group = "yard" }
[[rule]]
name = "a supervisor"
when = { origin = "dispatcher", groups = [599] }
then = { add_dispatchers = ["D1"] }
"#;

/// Texts by their paths.
#[derive(Clone, Debug, PartialEq)]
pub struct Files(pub BTreeMap<&'static str, String>);

pub fn rich() -> Files {
    let files = [
        ("network.toml", NETWORK),
        ("dispatchers.toml", DISPATCHERS),
        ("cells.toml", CELLS),
        ("lines/main.toml", MAIN_LINE),
        ("lines/sectors.toml", SECTORS),
        ("lines/yard.toml", YARD),
        ("border/anchored.toml", ANCHORED),
        ("border/relayed.toml", RELAYED),
        ("rules/admit.toml", ADMIT),
        ("rules/additions.toml", ADDITIONS),
    ];
    Files(files.map(|(path, text)| (path, text.into())).into())
}

impl Files {
    pub fn one(text: &str) -> Self {
        Self([("a.toml", text.into())].into())
    }

    /// With `to` in place of `from`, which must stand there once.
    #[track_caller]
    pub fn with(mut self, from: &str, to: &str) -> Self {
        let found = self.0.values().map(|text| text.matches(from).count());
        assert_eq!(found.sum::<usize>(), 1, "{from}");
        for text in self.0.values_mut() {
            *text = text.replace(from, to);
        }
        self
    }

    /// With more tables.
    pub fn and(mut self, text: &str) -> Self {
        *self.0.entry("more.toml").or_default() += &format!("{text}\n");
        self
    }

    /// Without a file or a folder.
    pub fn without(mut self, path: &str) -> Self {
        self.0.retain(|file, _| !file.starts_with(path));
        self
    }

    /// Makes `folder` hold these and no others.
    pub fn write(&self, folder: &Path) {
        if folder.exists() {
            fs::remove_dir_all(folder).unwrap();
        }
        for (path, text) in &self.0 {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
    }
}

/// A register, and the folder that it reloads from.
pub struct Live {
    pub gcr: Gcr,
    pub folder: TempDir,
}

impl Live {
    pub fn new(files: &Files) -> Self {
        Self::with(&Options::new(), files)
    }

    pub fn with(options: &Options, files: &Files) -> Self {
        let folder = TempDir::new().unwrap();
        files.write(folder.path());
        let gcr = options.open(folder.path()).unwrap();
        Self { gcr, folder }
    }

    pub fn put(&self, files: &Files) -> &Gcr {
        files.write(self.folder.path());
        &self.gcr
    }

    /// The warnings of a reload that must go ahead.
    #[track_caller]
    pub fn accepts(&self, files: &Files) -> Vec<String> {
        told(&self.put(files).reload().unwrap().warnings)
    }

    /// The findings of a reload that must be refused, or the calls that it would lose.
    #[track_caller]
    pub fn refuses(&self, files: &Files) -> Vec<String> {
        let generation = self.gcr.generation();
        let why = self.put(files).reload().unwrap_err();
        assert_eq!(self.gcr.generation(), generation);
        match why {
            ReloadError::WouldHarm(harms) => told(&harms),
            ReloadError::WouldLose(lost) => lost.iter().map(ToString::to_string).collect(),
            why => panic!("{why}"),
        }
    }
}

/// Each finding's code, and the part of its message that names the places.
pub fn told(findings: &[Finding]) -> Vec<String> {
    let one = |finding: &Finding| {
        let places = finding.message.split_once(": ");
        format!(
            "{}: {}",
            finding.code,
            places.map_or("", |(_, places)| places)
        )
    };
    findings.iter().map(one).collect()
}
