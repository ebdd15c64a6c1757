//! `erec seal`.

use crate::support::Lab;

fn sealed() -> Lab {
    let lab = Lab::new();
    lab.sh("cp -r gcr-data/o3151 live").exits(0);
    lab.write("live/yard/cells.toml", "[[cell]]\nid = \"1-7\"\n");
    lab.sh("erec seal live").exits(0).says("sealed 2 files");
    lab
}

#[test]
fn a_sealed_folder_loads_and_sha256sum_agrees() {
    let lab = sealed();
    lab.sh("cp -r live copy && erec check copy").exits(0);
    let sums = lab.sh("cd live && sha256sum -c erec.sha256").exits(0);
    sums.says("datafill.toml: OK").says("yard/cells.toml: OK");
}

#[test]
fn any_change_breaks_the_seal_until_it_is_sealed_again() {
    for (change, file, why) in [
        ("echo >>", "live/datafill.toml", "differs from the seal"),
        ("rm", "live/yard/cells.toml", "is missing"),
        ("touch", "live/new.toml", "does not list this file"),
        ("echo cut >", "live/erec.sha256", "not a checksum"),
    ] {
        let lab = sealed();
        lab.sh(&format!("{change} {file}")).exits(0);
        let check = lab.sh("erec check live").exits(1);
        check.says("seal-broken").says(file).says(why);
        let call = "erec resolve live --cell 1-2 --dial 7299";
        lab.sh(call).fails(why);
        lab.sh("erec seal live").exits(0);
        lab.sh(call).exits(0);
    }
}

#[test]
fn only_a_sound_folder_is_sealed() {
    let lab = sealed();
    let before = lab.read("live/erec.sha256");
    lab.write("live/bad.toml", "[[cell]]\n");
    lab.sh("erec seal live").fails("missing-key");
    assert_eq!(lab.read("live/erec.sha256"), before);
    lab.sh("erec seal live/datafill.toml").fails("not-a-folder");
    lab.sh("erec seal nowhere").fails("not-found");
}
