//! Differences in behaviour.

use erec::unstable::datafill::{Datafill, SourceFile, Sources};
use erec_capacity::synthetic::{Network, Size};
use erec_workbench::{
    Compiled,
    diff::{Diff, Effect, diff},
};

use crate::safety::{SOUND, edit, parse};

fn between(old: &Datafill, new: &Datafill) -> Diff {
    diff(
        &Compiled::new(old, None).unwrap(),
        &Compiled::new(new, None).unwrap(),
    )
}

fn from_sound(new: &str) -> Diff {
    between(&parse(SOUND), &parse(new))
}

fn with_rule(when: &str, then: &str) -> String {
    format!("{SOUND}rule = [{{ name = 'r', when = {{ {when} }}, then = {{ {then} }} }}]")
}

#[test]
fn order_and_the_split_into_files_are_no_difference() {
    let network = Network::new(Size::of(150), 1).with_rules(20);
    let mut tables = Vec::new();
    for (name, text) in &network.files {
        match &**name {
            "rules.toml" | "network.toml" => tables.push(text.as_str()),
            _ => tables.extend(text.split("\n\n")),
        }
    }
    fastrand::Rng::with_seed(1).shuffle(&mut tables);
    let files = tables
        .iter()
        .map(|&text| SourceFile::new("part", "part", text));
    let shuffled = Datafill::parse(Sources::new(files.collect())).unwrap();
    let diff = between(&network.datafill(), &shuffled);
    assert!(
        diff.is_empty() && diff.guard.refusal(false).is_none(),
        "{diff:?}"
    );
}

#[test]
fn other_words_for_the_same_behaviour_are_no_difference() {
    for new in [
        SOUND.replace("D1", "Utrecht"),
        SOUND.replace("\"A\"", "\"Main\""),
        edit(
            SOUND,
            "10027",
            "\"1-1\", \"1-2\"",
            "\"1-2\", \"204-21-1-1\"",
        ),
        edit(SOUND, "10020", "sector = 0", "priority = 0"),
        with_rule("groups = [299]", "priority = 0"),
    ] {
        assert!(from_sound(&new).is_empty(), "{new}");
    }
}

#[test]
fn a_lost_sector_falls_back_and_losses_come_first() {
    let new = edit(SOUND, "10028", "[\"1-2\"]", "[]");
    let diff = from_sound(&edit(&new, "10060", "\"1-4\", ", ""));
    let [loss, change] = &diff.calls[..] else {
        panic!("{diff:?}");
    };
    assert_eq!(
        (loss.delta.effect, loss.dialled.len(), loss.by_dispatcher),
        (Effect::Loss, 10, true)
    );
    assert_eq!(
        format!("{:?} {:?}", loss.origins, loss.delta.cells_lost.listed),
        "[1-6, 1-7] [1-4]"
    );
    assert_eq!(
        (change.delta.effect, &change.dialled[..]),
        (Effect::Change, &[8299][..])
    );
    assert_eq!(change.delta.new.unwrap().value(), 10020299);
    assert_eq!(
        format!("{:?}", change.delta.cells_gained.listed),
        "[1-1, 1-3]"
    );
    assert_eq!(change.delta.dispatchers_gained[0].name, "D1");
    assert!(diff.guard.refusal(false).is_none());
}

#[test]
fn every_attribute_of_a_call_is_seen() {
    for (key, value, effect) in [
        ("priority", "'A'", Effect::Change),
        ("may_initiate", "[]", Effect::Loss),
        ("may_terminate", "['D1', 'D2']", Effect::Change),
        ("no_activity_s", "60", Effect::Change),
        ("anchor", "'east'", Effect::Change),
        // It has no address.
        ("relays", "['east']", Effect::Loss),
    ] {
        let diff = from_sound(&edit(
            SOUND,
            "10040",
            "group",
            &format!("{key} = {value}, group"),
        ));
        let delta = &diff.calls[0].delta;
        let keys = Vec::from_iter(delta.attributes.iter().map(|one| one.key));
        assert_eq!((keys, delta.effect), (vec![key], effect));
    }
    let deaf = from_sound(&edit(SOUND, "10030", "10030", "10031"));
    let delta = &deaf.calls[0].delta;
    assert_eq!(
        (delta.attributes[0].key, delta.effect),
        ("notified_sector", Effect::Loss)
    );
}

#[test]
fn a_dispatchers_new_number_is_a_loss_and_a_cells_bsc_a_setting() {
    let diff = from_sound(&SOUND.replace("\"72\"", "\"73\""));
    assert_eq!(diff.calls.len(), 3);
    let delta = &diff.calls[0].delta;
    assert_eq!(
        (
            &*delta.dispatchers_lost[0].number,
            &*delta.dispatchers_gained[0].number
        ),
        ("72", "73")
    );
    let diff = from_sound(&edit(SOUND, "id = \"1-7\"", "lines", "bsc = 4, lines"));
    let setting = &diff.settings[0];
    assert_eq!(
        (&*setting.of, setting.attribute.key, diff.calls.len()),
        ("cell 1-7", "bsc", 0)
    );
}

#[test]
fn a_rule_is_seen_for_the_callers_that_it_touches() {
    let roamers = from_sound(&with_rule(
        "cells = ['1-4'], imsi = 'roaming'",
        "frmcs_group = 'x'",
    ));
    assert_eq!(roamers.calls.len(), 1);
    assert_eq!(roamers.calls[0].callers, ["roaming subscribed"]);
    let strangers = from_sound(&with_rule(
        "cells = ['1-4'], subscriber = 'unknown'",
        "admit = true",
    ));
    assert_eq!(
        strangers.calls[0].callers,
        ["home unknown", "roaming unknown", "no_imsi unknown"]
    );
    assert_eq!(strangers.calls[0].delta.effect, Effect::Gain);
    let desk = from_sound(&with_rule(
        "origin = 'dispatcher', sectors = [7]",
        "priority = 'A'",
    ));
    assert!(desk.calls[0].by_dispatcher && desk.calls[0].origins.is_empty());
}

#[test]
fn a_barred_ordinary_call_is_a_loss_that_the_guard_lets_pass() {
    let call = "[{ area = 1, group = 200, origins = ['1-1'], cells = ['1-1'] },";
    let old = parse(&edit(SOUND, "call = [", "[", call));
    let barred = with_rule("groups = [200]", "bar = true");
    let diff = between(&old, &parse(&edit(&barred, "call = [", "[", call)));
    assert_eq!(
        (&diff.calls[0].dialled[..], diff.calls[0].delta.new),
        (&[200][..], None)
    );
    assert!(diff.guard.refusal(false).is_none());
}

#[test]
fn the_guard_refuses_a_lost_origin_unless_it_is_retired() {
    let new = edit(SOUND, "10060", ", \"1-7\"", "");
    assert_eq!(
        from_sound(&new).guard.lost[0].to_string(),
        "cell 1-7 would lose 299"
    );
    let retired = from_sound(&edit(
        &new,
        "network",
        "mcc",
        "retired_cells = ['1-7'], mcc",
    ));
    assert!(retired.guard.refusal(false).is_none() && !retired.is_empty());
}

#[test]
fn the_guard_refuses_a_neighbours_copy() {
    let west = include_str!("../../../../gcr-data/border/datafill.toml");
    let east = west
        .replace("msc = \"west\"", "msc = \"east\"")
        .replace("bsc = \"west", "msc = \"west\"\nbsc = \"west");
    let diff = between(&parse(west), &parse(&east));
    assert!(
        diff.guard.another_msc && diff.settings[0].of == "network",
        "{diff:?}"
    );
}

#[test]
fn a_cells_sectors_differ_if_its_broadcast_does() {
    let with = |cell: &str, key: &str| {
        let (mark, keys) = (format!("id = \"{cell}\""), format!("{key}, lines"));
        let settings = from_sound(&edit(SOUND, &mark, "lines", &keys)).settings;
        Vec::from_iter(settings.into_iter().map(|one| {
            let (key, old, new) = (one.attribute.key, one.attribute.old, one.attribute.new);
            format!("{} {key} {old:?} {new:?}", one.of)
        }))
    };
    let gained = [r#"cell 1-4 sectors None Some("7")"#];
    assert_eq!(with("1-4", "sectors = [7]"), gained);
    assert_eq!(with("1-4", "line_sectors = { A = 7 }"), gained);
    let lost = [r#"cell 1-2 sectors Some("7, 8") Some("8")"#];
    assert_eq!(with("1-2", "sectors = [8]"), lost);
    assert_eq!(with("1-2", "sectors = [8, 7]"), [""; 0]);
}

#[test]
fn another_last_digit_is_a_loss_only_if_trains_joined_on_the_old_one() {
    // The call reaches cell 1-2, where trains have 7 or 8.
    for (old, new, effect) in [
        ("10031", "10037", Effect::Change),
        ("10037", "10030", Effect::Change),
        ("10037", "10038", Effect::Loss),
        ("10030", "10037", Effect::Loss),
    ] {
        let [before, after] = [old, new].map(|area| parse(&SOUND.replace("10030", area)));
        let diff = between(&before, &after);
        let dialled = diff.calls.iter().find(|one| !one.origins.is_empty());
        assert_eq!(dialled.unwrap().delta.effect, effect, "{old} {new}");
    }
}

/// Each change's effect with its attributes, and each setting.
fn summary(old: &str, new: &str) -> Vec<String> {
    let diff = between(&parse(old), &parse(new));
    let calls = diff.calls.iter().map(|change| {
        let keys = Vec::from_iter(change.delta.attributes.iter().map(|it| it.key));
        format!("{:?} {}", change.delta.effect, keys.join(" "))
    });
    let settings = diff.settings.iter();
    let settings = settings.map(|it| format!("{} {}", it.of, it.attribute.key));
    calls.chain(settings).collect()
}

#[test]
fn another_codec_cipher_or_key_is_a_loss_and_another_flag_a_change() {
    let with = |keys: &str| edit(SOUND, "10050", "group", &format!("{keys} group"));
    for (old, new, expected) in [
        ("", "codec = 'efr',", "Loss codec"),
        ("cipher = 'a5/1',", "", "Loss cipher"),
        (
            "cipher = 'a5/1',",
            "cipher = 'a5/1', key_number = 2,",
            "Loss key_number",
        ),
        ("", "key_number = 2,", "Change key_number"),
        ("", "uplink_reply = true,", "Change uplink_reply"),
    ] {
        assert_eq!(summary(&with(old), &with(new)), [expected]);
    }
    assert!(summary(SOUND, &with("codec = 'fr',")).is_empty());
    let by_default = summary(SOUND, &SOUND.replace("mcc", "codec = 'hr', mcc"));
    assert_eq!(by_default, ["Loss codec"; 8]);
}

#[test]
fn a_bscs_address_is_a_setting_and_to_lose_it_a_loss() {
    let cells = edit(SOUND, "id = \"1-7\"", "lines", "bsc = 'B', lines");
    let with = |keys: &str| format!("{cells}bsc = [{{ name = 'B', {keys} }}]");
    let (old, setting) = (with("address = '0.23.3'"), "bsc B address");
    assert_eq!(summary(&old, &with("address = '0.23.4'")), [setting]);
    assert_eq!(summary(&with(""), &old), [setting]);
    assert_eq!(summary(&old, &with("")), ["Loss bsc_address", setting]);
    assert_eq!(
        summary(&old, &cells),
        ["Loss bsc_address", "bsc B declared"]
    );
}
