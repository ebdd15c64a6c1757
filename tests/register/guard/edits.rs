//! What happens to a datafill: slips of the hand, cuts, and lost files or folders.

use fastrand::Rng;

use super::network::Files;

pub const CELLS: [&str; 7] = ["1-1", "1-2", "2-3", "1-4", "3-1", "262-10-4-6", "5-2"];
pub const AREAS: [&str; 10] = [
    "10020", "10027", "10028", "10030", "10040", "10050", "10060", "30010", "40010", "10071",
];

/// A word may be written for another of its kind.
const KINDS: [&[&str]; 10] = [
    &CELLS,
    &AREAS,
    &["D1", "D2", "D3", "D4"],
    &["Utrecht", "Zwolle", "Venlo", "Essen"],
    &["299", "599"],
    &["home", "roaming"],
    &["unknown", "not_subscribed", "subscribed"],
    &["true", "false"],
    &["21", "021"],
    &["031", "049"],
];

/// Each may be added below a line that starts with its key.
const LINES: [(&str, &str); 13] = [
    ("id", "msc = \"Zwolle\""),
    ("id", "msc = \"Venlo\""),
    ("id", "bsc = \"South\""),
    ("id", "tags = [\"yard\"]"),
    ("group", "anchor = \"Zwolle\""),
    ("group", "anchor = \"Utrecht\""),
    ("group", "relays = [\"Venlo\"]"),
    ("group", "relays = [\"Essen\"]"),
    ("group", "may_initiate = []"),
    ("group", "may_initiate = [\"D1\"]"),
    ("group", "may_terminate = [\"D2\"]"),
    ("group", "no_activity_s = 30"),
    ("group", "priority = \"B\""),
];

const TABLES: [&str; 5] = [
    "[[rule]]\nname = \"linked\"\nwhen = { groups = [599] }\nthen = { frmcs_group = \"shunters\" }",
    "[[cell]]\nid = \"5-2\"",
    "[[call]]\narea = \"10071\"\ngroup = 299\norigins = [\"1-2\"]\ncells = [\"1-2\"]\ndispatchers = [\"D1\"]",
    "[[rule]]\nname = \"no guests\"\nwhen = { imsi = \"roaming\" }\nthen = { admit = false }",
    "[[rule]]\nname = \"urgent\"\nwhen = { cells = [\"1-2\"] }\nthen = { priority = \"A\" }",
];

/// One change, which may well leave a datafill that does not load.
pub fn edit(mut files: Files, rng: &mut Rng) -> Files {
    let path = *rng.choice(files.0.keys()).unwrap();
    let text = files.0.get_mut(path).unwrap();
    let mut lines: Vec<String> = text.lines().map(Into::into).collect();
    if lines.is_empty() {
        return files;
    }
    let at = rng.usize(..lines.len());
    match rng.u8(..24) {
        0 => return files.without(path),
        1 => return files.without(path.split('/').next().unwrap()),
        2 => return files.and(rng.choice(TABLES).unwrap()),
        3 => return retire(files, rng),
        4 => {
            text.truncate(rng.usize(..text.len()));
            return files;
        }
        5 | 6 => lines.truncate(at),
        7..=9 => drop(lines.remove(at)),
        10 => {
            let start = lines[..=at].iter().rposition(|line| line.starts_with('['));
            let next = lines[at + 1..]
                .iter()
                .position(|line| line.starts_with('['));
            lines.drain(start.unwrap_or(0)..next.map_or(lines.len(), |next| at + 1 + next));
        }
        11..=13 => {
            let fit = |line: &str| {
                LINES
                    .iter()
                    .filter(|(key, _)| line.starts_with(key))
                    .collect()
            };
            change_a_line(&mut lines, rng, |line, rng| {
                let (_, more) = rng.choice::<Vec<_>>(fit(line))?;
                Some(format!("{line}\n{more}"))
            });
        }
        14..=18 => change_a_line(&mut lines, rng, change_a_list),
        _ => change_a_line(&mut lines, rng, change_a_word),
    }
    *text = lines.join("\n") + "\n";
    files
}

fn change_a_line(
    lines: &mut [String],
    rng: &mut Rng,
    change: impl Fn(&str, &mut Rng) -> Option<String>,
) {
    for _ in 0..20 {
        let line = &mut lines[rng.usize(..lines.len())];
        if let Some(changed) = change(line, rng) {
            return *line = changed;
        }
    }
}

fn another(word: &str, rng: &mut Rng) -> Option<&'static str> {
    let kind = KINDS.iter().find(|kind| kind.contains(&word))?;
    rng.choice(*kind).copied().filter(|&other| other != word)
}

fn change_a_word(line: &str, rng: &mut Rng) -> Option<String> {
    let words = line.split(|c| "\"[]{}=, ".contains(c));
    let changes: Vec<_> = words
        .filter_map(|word| Some((word, another(word, rng)?)))
        .collect();
    let (word, other) = rng.choice(changes)?;
    Some(line.replacen(word, other, 1))
}

/// Drops an item, or adds one.
fn change_a_list(line: &str, rng: &mut Rng) -> Option<String> {
    let (before, rest) = line.split_once("= [")?;
    let (list, after) = rest.split_once(']')?;
    let mut items: Vec<String> = list.split(", ").map(Into::into).collect();
    let at = rng.usize(..items.len());
    match rng.bool() {
        true => drop(items.remove(at)),
        false => items.push(format!("{:?}", another(items[at].trim_matches('"'), rng)?)),
    }
    Some(format!("{before}= [{}]{after}", items.join(", ")))
}

/// Lists a cell as retired, and takes it from the origins of all calls, or of some.
fn retire(mut files: Files, rng: &mut Rng) -> Files {
    let cell = format!("{:?}", rng.choice(CELLS).unwrap());
    for text in files.0.values_mut() {
        let lines = text.lines().map(|line| match line.split_once(" = [") {
            Some(("retired_cells", rest)) => format!("retired_cells = [{cell}, {rest}\n"),
            Some(("origins", _)) if rng.u8(..8) != 0 => {
                line.replace(&format!("{cell}, "), "").replace(&cell, "") + "\n"
            }
            _ => format!("{line}\n"),
        });
        *text = lines.collect();
    }
    files
}
