//! OsmoMSC's configuration.

use erec_workbench::{
    import::{Options, import},
    write,
};

use super::{imported, options, refused, shared};

const CONFIGURATION: &str = "\
! A comment
network
 network country code 1
 mobile network code 1
asci
 disable
 gcr
  vgc 299
   no timeout
   mute-talker
   cell 0.23.3 1
   cell 0.23.4 1
  vgc 7299
   timeout 90
   cell 0.23.3 1
   cell 0.23.3 2
   no cell 0.23.3 2
  vbc 299
   cell 0.23.4 1
  vgc 201
  vgc 202
   cell 0.23.3 9
  no vgc 202
  vgc 200
   cell 0.23.3 1
msc
 assign-tmsi
";

fn two_areas() -> Options {
    Options {
        lac: Some(1),
        bsc_lacs: vec![("0.23.4".into(), 2)],
        ..Options::default()
    }
}

#[test]
fn the_sample_of_osmocom_imports() {
    let Some(text) = shared("data/osmo_msc_asci.cfg") else {
        return;
    };
    let calls = imported(text, &options()).0;
    assert_eq!(calls, ["200/- 1-42 > 1-42 ", "208/- 1-42 > 1-42 "]);
}

#[test]
fn what_does_not_carry_over_is_said() {
    let (calls, warnings) = imported(CONFIGURATION, &two_areas());
    let expected = [
        "00000299/- 1-1,2-1 > 1-1,2-1 ",
        "00007299/7 1-1 > 1-1 ",
        "299/- 2-1 > 2-1 ",
        "200/- 1-1 > 1-1 ",
    ];
    assert_eq!(calls, expected);
    for text in [
        "line 6: disable",
        "line 8: group 299 gets the placeholder area",
        "line 10: mute-talker",
        "line 20: group \"201\" has no cell",
        "no cells of origin",
        "no dispatchers",
        "outside asci",
    ] {
        assert!(warnings.contains(text), "{text} in {warnings}");
    }
    assert!(!warnings.contains("network is a placeholder"));

    let document = import(CONFIGURATION.into(), &two_areas()).unwrap().document;
    let datafill = write::load(&document.files("new")).unwrap();
    let timers: Vec<_> = datafill
        .calls
        .iter()
        .map(|call| call.no_activity_s)
        .collect();
    assert_eq!(timers, [None, Some(90), None, Some(60)]);
    assert_eq!(datafill.cells[1].bsc.as_deref(), Some("0.23.4"));
}

#[test]
fn faults_are_named_by_line() {
    let error = "line 12: BSCs 0.23.3 and 0.23.4 would both have cell 1-1";
    refused(CONFIGURATION, &options(), &[error]);
    let errors = [
        "line 14: \"timeout soon\" is not understood",
        "line 24: \"2x0\" is no group ID",
    ];
    let text = CONFIGURATION.replace("90", "soon").replace("200", "2x0");
    refused(text, &two_areas(), &errors);
    let error = "line 3: BSC 1.1.1 has no location area";
    refused(
        "asci\n vgc 200\n  cell 1.1.1 5\n  cell 1.1.1 6",
        &Options::default(),
        &[error],
    );
}
