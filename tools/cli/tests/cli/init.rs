//! `erec init`.

use crate::support::Lab;

#[test]
fn the_commands_that_it_suggests_work_as_typed() {
    let lab = Lab::new();
    for dir in ["demo", "\"new/Zoë's lab\"", "./-x", "-- -y"] {
        let init = lab.sh(&format!("erec init {dir}")).exits(0);
        let lines = init.stdout.lines().map(str::trim);
        let tries: Vec<_> = lines.filter(|line| line.starts_with("erec ")).collect();
        let [check, accepted, refused] = tries[..] else {
            panic!("{init}");
        };
        lab.sh(check).exits(0).says("0 errors, 4 warnings");
        lab.sh(accepted).exits(0).says("10027299");
        lab.sh(refused).exits(1).says("not_subscribed");
    }
}

#[test]
fn the_junction_example_passes_a_strict_check_and_takes_the_suggested_calls() {
    let lab = Lab::new();
    let init = lab.sh("erec init demo --example junction").exits(0);
    let lines = init.stdout.lines().map(str::trim);
    let tries: Vec<_> = lines.filter(|line| line.starts_with("erec ")).collect();
    let [check @ "erec check demo --strict", accepted, refused] = tries[..] else {
        panic!("{init}");
    };
    lab.sh(check).exits(0).says("0 errors, 0 warnings");
    lab.sh(accepted).exits(0).says("10002299");
    lab.sh(refused).exits(1).says("not_subscribed");
    lab.sh("erec diff gcr-data/junction demo").exits(0);
    lab.sh("erec init demo").fails("already exists");
}

#[test]
fn an_unknown_example_is_refused_with_the_names_of_the_known() {
    let lab = Lab::new();
    lab.sh("erec init demo --example yard")
        .fails("junction, o3151");
    assert!(!lab.path("demo").exists());
}

#[test]
fn it_neither_overwrites_nor_adds_to_a_datafill() {
    for name in [
        "datafill.toml",
        "subscribers.toml.example",
        "west/cells.toml",
        "erec.sha256",
    ] {
        let (lab, path) = (Lab::new(), format!("mine/{name}"));
        lab.write(&path, "mine");
        lab.sh("erec init mine").fails(&path);
        assert_eq!(lab.read(&path), "mine");
        assert_eq!(lab.sh("find mine -type f").stdout.trim(), path);
    }
}

#[test]
fn it_does_not_write_through_a_link_or_over_a_file() {
    let lab = Lab::new();
    let link = "mkdir mine && ln -s ../elsewhere mine/subscribers.toml.example";
    lab.sh(link).exits(0);
    lab.sh("erec init mine").fails("already exists");
    assert!(!lab.path("elsewhere").exists());
    lab.write("file", "mine");
    lab.sh("erec init file").fails("cannot make the folder");
    assert_eq!(lab.read("file"), "mine");
}

#[test]
fn the_admit_rule_is_a_comment_that_works_once_it_is_chosen() {
    let lab = Lab::new();
    lab.sh("erec init demo").exits(0);
    let unknown = "erec resolve demo --cell 1-2 --dial 7299 --tmsi 00000bad \
                   --subscribers demo/subscribers.toml.example";
    lab.sh(unknown).exits(1).says("unknown_subscriber");
    lab.sh(r"sed -i '/^# \[\[rule\]\]/,$s/^# //' demo/datafill.toml")
        .exits(0);
    lab.sh("erec check demo")
        .exits(0)
        .says("0 errors, 4 warnings");
    lab.sh(unknown).exits(0).says("10027299");
}
