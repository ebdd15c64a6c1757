//! Datafills that are hard on memory.

use erec::unstable::datafill::MAX_RULES;
use erec_capacity::synthetic::{Network, Size};

/// The name and text of each file.
pub type Files = Vec<(String, String)>;

/// Near the most that one file may have.
const LARGE: usize = 16_000_000;

/// A network of `size`, as it is and in forms that an operator might give it.
pub fn networks(size: Size) -> Vec<(&'static str, Files)> {
    let plain = Network::new(size, 1).files;
    let by_cell = broadcasts(size.cells) + &rules_by_cell(size.cells, "");
    let by_caller = broadcasts(size.cells) + &rules_by_cell(size.cells, ", imsi = 'roaming'");
    vec![
        ("Plain", plain.clone()),
        ("Plain, in as few files as may be", joined(&plain)),
        (
            "Five broadcasts, and rules cell by cell",
            with(&plain, by_cell),
        ),
        (
            "The same, for roaming callers only",
            with(&plain, by_caller),
        ),
    ]
}

/// One large file, and what is wrong or far-fetched beside a national network.
pub fn awkward() -> Vec<(&'static str, Files)> {
    let cells = Size::NATIONAL.cells;
    let plain = Network::new(Size::NATIONAL, 1).files;
    let add = |text| with(&plain, text);
    let split = Network::new(Size::of(17_000), 1).files;
    let one = joined(&split);
    let edited = |edit: fn(&str) -> String| vec![("all.toml".into(), edit(&one[0].1))];
    let tags = each(MAX_RULES, |n| {
        let tags = each(100, |tag| format!("'t{n}-{tag}',"));
        rule(&format!("tags = [{tags}]"), "frmcs_group = 'g'")
    });
    let everywhere = each(1000, |_| rule("", "frmcs_group = 'g'")) + &rules_by_cell(cells, "");
    let crowd = each(1000, |n| {
        format!("[[dispatcher]]\nname = 'E{n}'\nnumber = 8{n}\n")
    }) + &rule(
        "",
        &format!("add_dispatchers = [{}]", each(1000, |n| format!("'E{n}',"))),
    );
    let undeclared = format!(
        "[[cell]]\nid = '999-1'\nneighbours = [{}]\n",
        "'999-2',".repeat(5000)
    );
    vec![
        ("17,000 cells in 171 files", split.clone()),
        ("The same in one file", one.clone()),
        (
            "The same with a bracket left open",
            edited(|text| text.replacen("\"]\n", "\"\n", 1)),
        ),
        (
            "The same with [network] twice: not cut",
            edited(|text| format!("[network]\n{text}")),
        ),
        (
            "A stray file of tables",
            add(filled("[[package]]\nname = 'a'\nversion = '1'\n")),
        ),
        (
            "A stray file of one list",
            add(format!("data = [{}]", filled("1,"))),
        ),
        ("A file of empty lines", add(filled("\n"))),
        ("A million errors", add(undeclared.repeat(200))),
        ("A million empty calls", add("[[call]]\n".repeat(1_000_000))),
        (
            "100 broadcasts over all cells",
            add(each(100, |n| broadcast(n, cells))),
        ),
        ("10,000 rules on a million tags", add(tags)),
        ("1,000 rules everywhere, and one a cell", add(everywhere)),
        ("1,000 dispatchers added to every call", add(crowd)),
    ]
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn filled(text: &str) -> String {
    text.repeat(LARGE / text.len())
}

fn with(files: &Files, text: String) -> Files {
    [files.clone(), vec![("more.toml".into(), text)]].concat()
}

fn joined(files: &Files) -> Files {
    let mut joined = Files::new();
    for (name, text) in files {
        match joined.last_mut() {
            Some((_, last)) if last.len() + text.len() <= LARGE => last.push_str(text),
            _ => joined.push((name.clone(), text.clone())),
        }
    }
    joined
}

/// As [`Network`] numbers them, ready for a list.
fn cell(index: usize) -> String {
    format!("'{}-{}', ", index / 100 + 1, index + 1)
}

/// It is heard in every cell, and may start in any.
fn broadcast(number: usize, cells: usize) -> String {
    let (group, all) = (600 + number, each(cells, cell));
    format!("[[call]]\nservice = 'vbs'\ngroup = {group}\norigins = [{all}]\ncells = [{all}]\n")
}

fn broadcasts(cells: usize) -> String {
    each(5, |number| broadcast(number, cells))
}

fn rule(when: &str, then: &str) -> String {
    format!("[[rule]]\nname = 'rule'\nwhen = {{ {when} }}\nthen = {{ {then} }}\n")
}

/// A rule that adds a dispatcher for each cell, or for as few cells as the limit on rules allows.
fn rules_by_cell(cells: usize, more: &str) -> String {
    let step = cells.div_ceil(MAX_RULES);
    each(cells / step, |n| {
        let when = format!("cells = [{}]{more}", each(step, |k| cell(n * step + k)));
        rule(
            &when,
            &format!("add_dispatchers = ['D{}']", n % (cells / 25) + 1),
        )
    })
}
