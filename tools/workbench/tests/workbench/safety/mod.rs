//! Safety findings. Most tests make one slip in a sound network, and pin all that is found.

mod borders;
mod deaf;
mod radios;
mod slips;
mod waivers;

use erec::unstable::datafill::{Datafill, SourceFile, Sources};
use erec_workbench::safety::{self, Hazard, Subject};

/// O-3151 figure 6: line A runs through cells 1, 2, 3, 4, 6 and 7, and line B
/// leaves it in cell 2 for cell 5.
pub const SOUND: &str = r#"
network = { mcc = "204", mnc = "21" }
dispatcher = [{ name = "D1", number = "71" }, { name = "D2", number = "72" }]
cell = [
  { id = "1-1", lines = ["A"], neighbours = ["1-2"], controllers = ["D1"] },
  { id = "1-2", lines = ["A", "B"], neighbours = ["1-3", "1-5"], controllers = ["D1", "D2"] },
  { id = "1-3", lines = ["A"], neighbours = ["1-4"] },
  { id = "1-4", lines = ["A"], neighbours = ["1-6"] },
  { id = "1-5", lines = ["B"], neighbours = ["1-2"] },
  { id = "1-6", lines = ["A"], neighbours = ["1-7"] },
  { id = "1-7", lines = ["A"] },
]
call = [
  { area = 10010, group = 299, origins = ["1-1"], cells = ["1-1", "1-2"], dispatchers = ["D1"] },
  { area = 10020, sector = 0, group = 299, origins = ["1-2"], cells = ["1-1", "1-2", "1-3", "1-5"], dispatchers = ["D1", "D2"] },
  { area = 10027, sector = 7, group = 299, origins = ["1-2"], cells = ["1-1", "1-2", "1-3"], dispatchers = ["D1"] },
  { area = 10028, sector = 8, group = 299, origins = ["1-2"], cells = ["1-2", "1-5"], dispatchers = ["D2"] },
  { area = 10030, group = 299, origins = ["1-3"], cells = ["1-2", "1-3", "1-4"], dispatchers = ["D1"] },
  { area = 10040, group = 299, origins = ["1-4"], cells = ["1-3", "1-4", "1-6"], dispatchers = ["D1"] },
  { area = 10050, group = 299, origins = ["1-5"], cells = ["1-2", "1-5"], dispatchers = ["D2"] },
  { area = 10060, group = 299, origins = ["1-6", "1-7"], cells = ["1-4", "1-6", "1-7"], dispatchers = ["D1"] },
]
"#;

pub fn parse(text: &str) -> Datafill {
    let file = SourceFile::new("test.toml", "test.toml", text);
    Datafill::parse(Sources::new(vec![file])).unwrap_or_else(|error| panic!("{error}"))
}

/// `text` with `old` replaced by `new`, in the first line that holds `mark`.
#[track_caller]
pub fn edit(text: &str, mark: &str, old: &str, new: &str) -> String {
    let line = text.lines().find(|line| line.contains(mark)).unwrap();
    assert!(line.contains(old), "no {old} in {line}");
    text.replacen(line, &line.replacen(old, new, 1), 1)
}

/// "CODE SUBJECT: CELL CELL" for each.
fn describe(datafill: &Datafill, hazards: &[Hazard]) -> Vec<String> {
    let id = |&cell: &usize| datafill.cells[cell].id.to_string();
    let line = |hazard: &Hazard| {
        let subject = match hazard.subject {
            Some(Subject::Call(call)) => datafill.calls[call].reference.to_string(),
            Some(Subject::Cell(cell)) => id(&cell),
            _ => return format!("{}: {}", hazard.finding.code, hazard.finding.message),
        };
        let cells = Vec::from_iter(hazard.cells.iter().map(id)).join(" ");
        format!("{} {subject}: {cells}", hazard.finding.code)
    };
    hazards.iter().map(line).collect()
}

#[track_caller]
fn finds(text: &str, wanted: &[&str]) {
    let datafill = parse(text);
    assert_eq!(describe(&datafill, &safety::check(&datafill)), wanted);
}

#[test]
fn a_sound_network_and_a_minimal_one_are_clean() {
    finds(SOUND, &[]);
    let minimal = r#"
        network = { mcc = "204", mnc = "21" }
        dispatcher = [{ name = "D1", number = "71" }]
        cell = [{ id = "1-1" }, { id = "1-2" }, { id = "1-3" }]
        call = [
          { area = 10011, group = 299, origins = ["1-1"], cells = ["1-1", "1-2", "1-3"], dispatchers = ["D1"] },
          { area = 10022, group = 299, origins = ["1-2", "1-3"], cells = ["1-1", "1-2", "1-3"], dispatchers = ["D1"] },
        ]"#;
    finds(minimal, &[]);
}

#[test]
fn every_code_is_documented() {
    let manual = include_str!("../../../../../docs/datafill/safety.md");
    for code in safety::CODES {
        assert!(manual.contains(&format!("\n| `{code}` |")), "{code}");
    }
}
