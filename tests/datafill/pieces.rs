//! A large file is parsed in pieces, and that must give exactly what parsing it whole does.

use erec::{
    Finding,
    unstable::datafill::{Budget, Datafill},
};
use fastrand::Rng;
use proptest::prelude::*;

use crate::{BASE, sources, summary};

/// One key, spelt in two ways of one length. A file with an escape in a top-level key is not cut.
const PLAIN: &str = "format       ";
const ESCAPED: &str = r#""\u0066ormat""#;
/// Stands for a comment as long as a piece, so that the file is cut at the next chance.
const GAP: &str = "#~\n";

/// Tables that are sound beside [`BASE`]. `@` stands for a number that is unique in the file.
const SOUND: &[&str] = &[
    "[[cell]]\nid = \"2-@\" # [[call]] \"\nlat = 52.1\nlon = 5\n",
    "  [[ 'cell' ]] # ]\nid = '2-@'\nlines = [\n[[gap]]'a', # [\n\"[[call]]\",\n]\n[[gap]][cell.line_sectors]\na = 1\n",
    "[[\"call\"]]\narea = @\ngroup = 200\n[[gap]]origins = []\ncells = [\n\"1-1\",\n]\n",
    "[[dispatcher]]\nname = \"\"\"\n[[call]]\\\n[[rule]] @\"\"\"\nnumber = 72@\n",
    "[[waive]]\ncode = 'x'\nreason = '''\n[[call]]\n[[gap]][network]\n\"\"\"'''\n",
    "[[rule]]\nname = 'r@'\n[[gap]][rule.when]\ngroups = [200]\n[[gap]][rule.then]\nbar = true\n",
    "[[rule]]\nname = 'r@'\nwhen.tags = ['none']\nthen = {\nfrmcs_group = '}'\n}\n",
    "[[msc]]\nname = 'M@'\n",
];
const DOUBTFUL: &[&str] = &[
    "[network]\nmcc = 204\nmnc = 21\n",
    "[[network]]\n",
    "[network.more]\n",
    "[rule.when]\norigin = 'subscriber'\n",
    "[cell.line_sectors]\n",
    "[[cell.more]]\n",
    "[call]\n",
    "[[format]]\n",
    "[[cell]]\nid = '1-1'\n",
    "[[cell]]\nid = '2-@'\n[[gap]]id = '3-@'\n",
    "[[cell]]\nid = '2-@'\nlines = [\n[[1]],\n]\nneighbours = ['9-9']\n",
    "[[call]]\ngroup = 299\n",
    "[[cal@]]\narea = 1\n",
    "['unknown @']\n",
];
const ABOVE_THE_TABLES: &[&str] = &[
    "cell = [{ id = '2-@' },\n[[gap]]{ id = '3-@', name = '}]' } # {\n,\n[[gap]]]\n[[gap]]",
    "call = [\n{ area = @, group = 200, origins = [], cells = ['1-1'] },\n[[gap]]{ group = 1@, origins = [], cells = ['1-2'] }]\n",
    "'rule' = [{ name = 'r', when.groups = [1], then = { bar = true } }, { name = 7 }]\n",
    "msc = []\n",
    "waive = [{ code = 'x', reason = 'y' }, 7]\n",
    "network = []\n",
    "network = [{}, {}]\n",
    "network.mcc = 204\n[[gap]]network.mnc = 21\n",
    "unknown@ = [{ a = 1 }]\n",
];
const DAMAGE: &[&str] = &[
    "", "\"", "'", "\"\"\"", "'''", "[", "]", "{", "}", "=", ",", ".", "\n", "\r", " x", "#",
    "\u{1}", "#\u{1}", "\u{FEFF}", "\\",
];

/// All that follows the first key of an awkward file.
fn awkward(rng: &mut Rng) -> String {
    let pick = |rng: &mut Rng, list: &[&'static str]| list[rng.usize(..list.len())];
    let mut parts = vec![match rng.u8(..20) {
        0 => pick(rng, &["= 2\n", "= []\n", "= [{}, {}]\n"]),
        _ => "= 1\n",
    }];
    parts.extend((0..rng.usize(..5).saturating_sub(2)).map(|_| pick(rng, ABOVE_THE_TABLES)));
    let doubtful = rng.bool();
    for _ in 0..rng.usize(..6) {
        let list = if doubtful && rng.bool() {
            DOUBTFUL
        } else {
            SOUND
        };
        parts.extend(["[[gap]]", pick(rng, list)]);
    }
    let numbered = parts.iter().zip(1000..);
    let text: String = numbered
        .map(|(part, number)| part.replace('@', &number.to_string()))
        .collect();
    let mut text = text.replace("[[gap]]", GAP) + GAP + GAP;
    for _ in 0..rng.usize(..5).saturating_sub(2) {
        let at = text.floor_char_boundary(rng.usize(..text.len()));
        let end = text.ceil_char_boundary(at + rng.usize(..2));
        text.replace_range(at..end, pick(rng, DAMAGE));
    }
    if rng.u8(..4) == 0 {
        text = text.replace('\n', "\r\n");
    }
    text
}

/// The model with all its places, or the findings; and what the budget counted.
fn read(start: &str, key: &str, rest: &str) -> (Result<String, Vec<Finding>>, u64) {
    let text = [start, key, &rest.replace('~', &"-".repeat(64 << 10))].concat();
    let same_line = |mut finding: Finding| {
        finding.excerpt = finding.excerpt.replace(ESCAPED, PLAIN);
        finding
    };
    let budget = Budget::default();
    let read = match Datafill::parse_within(sources(&[BASE, &text]), &budget) {
        Ok(mut model) => {
            model.sources = sources(&[]);
            Ok(format!("{model:?}"))
        }
        Err(error) => Err(error.findings().iter().cloned().map(same_line).collect()),
    };
    (read, budget.used())
}

proptest! {
    #[test]
    fn pieces_give_what_the_whole_does(seed: u64, start in "\u{FEFF}?") {
        let rest = awkward(&mut Rng::with_seed(seed));
        let [cut, whole] = [PLAIN, ESCAPED].map(|key| read(&start, key, &rest).0);
        // What an unknown top-level key holds may go unparsed, and hide a syntax error.
        let is_stray = |one: &Finding| one.code == "unknown-key" && one.mark.start <= 6;
        let has_stray = cut.as_ref().is_err_and(|all| all.iter().any(is_stray));
        prop_assume!(!(has_stray && whole.as_ref().is_err_and(|all| all[0].code == "syntax")));
        prop_assert_eq!(cut, whole, "{:?}", rest);
    }
}

#[test]
fn sound_tables_are_really_cut_apart() {
    for tables in SOUND.iter().chain(&ABOVE_THE_TABLES[..1]) {
        let more = (1..30).map(|number| format!("{GAP}[[msc]]\nname = 'N{number}'\n"));
        let tables = tables.replace('@', "1").replace("[[gap]]", GAP);
        let rest = format!("= 1\n{tables}{}", more.collect::<String>());
        let [cut, whole] = [PLAIN, ESCAPED].map(|key| read("", key, &rest));
        assert!(cut.0.is_ok() && cut.0 == whole.0, "{tables}: {:?}", cut.0);
        assert!(cut.1 < whole.1, "{tables}");
    }
}

#[test]
fn what_no_piece_holds_is_still_checked() {
    for rest in [
        "= []\n#~\n#~\n",
        "= 1\n#~\ncell = [{ id = '2-1' },\n#~\n# \u{1}\n{ id = '2-2' }]\n",
        "= 1\n#~\n#~\nmsc = []\n# \u{1}\n",
        "= 1\n#~\n#~\n\u{FEFF}msc = []\n",
        "= 1\n#~\n#~\nsome words\n",
    ] {
        let [cut, whole] = [PLAIN, ESCAPED].map(|key| read("", key, rest).0);
        assert!(cut.is_err(), "{rest}");
        assert_eq!(cut, whole, "{rest}");
    }
}

#[test]
fn a_bracket_left_open_does_not_make_the_rest_one_piece() {
    let rest = "#~\n[[msc]]\nname = 'M'\n".repeat(30);
    let rest = format!("= 1\n[[cell]]\nlines = [1, 2\nid = '2-1'\n{rest}");
    let [cut, whole] = [PLAIN, ESCAPED].map(|key| read("", key, &rest));
    assert!(cut.0.is_err() && cut.0 == whole.0 && cut.1 < whole.1 / 2);
}

/// The one difference: of an unknown key's tables, only the first is parsed.
#[test]
fn a_file_that_is_not_datafill_is_refused_unparsed() {
    let rest = format!("= 1\n{}oops", "[[package]]\nname = 'a'\n".repeat(50_000));
    let (read, counted) = read("", PLAIN, &rest);
    assert_eq!(
        summary(&read.unwrap_err()),
        ["b.toml:2 unknown-key package"]
    );
    assert!(counted < rest.len() as u64);
}
