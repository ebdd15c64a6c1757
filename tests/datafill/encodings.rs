//! Files as operators' tools save them.

use erec::unstable::{datafill::Datafill, text::decode_text};

use crate::{BASE, calls, parse, summary};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars()
        .map(|c| if c == '–' { 0x96 } else { c as u8 })
        .collect()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for (newline, end) in [("\n", ""), ("\r\n", ""), ("\r", ""), ("\r\n", "\x1A")] {
        let plain = text.replace('\n', newline) + end;
        all.push(windows_1252(&plain));
        for text in [format!("\u{FEFF}{plain}"), plain] {
            all.push(utf16(&text, u16::to_le_bytes));
            all.push(utf16(&text, u16::to_be_bytes));
            all.push(text.into_bytes());
        }
    }
    all
}

fn load(bytes: &[u8]) -> Result<Datafill, erec::LoadError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.toml"), bytes).unwrap();
    Datafill::load(folder.path())
}

#[test]
fn every_encoding_gives_the_same_model() {
    let text = format!("{BASE}[[cell]]\nid = '1-3'\nname = 'Köln–Süd'\n");
    let clean = parse(&[&text]);
    for bytes in variants(&text) {
        let datafill = load(&bytes).unwrap();
        assert_eq!(datafill.sources.digest(), clean.sources.digest());
        assert_eq!(datafill.cells[2].name.as_deref(), Some("Köln–Süd"));
        assert_eq!(calls(&datafill), calls(&clean));
    }
}

#[test]
fn every_encoding_gives_the_same_finding() {
    for bytes in variants(&format!("# Köln\n{BASE}dispatchers = ['Süd']\n")) {
        let found = summary(load(&bytes).unwrap_err().findings());
        assert_eq!(found, ["a.toml:18 undeclared-dispatcher 'Süd'"]);
    }
}

#[test]
fn damaged_text_is_refused() {
    let cut = utf16(BASE, u16::to_le_bytes)[..101].to_vec();
    let zero_filled = [BASE.as_bytes(), &[0; 4096]].concat();
    let utf32 = b"\xFF\xFE\0\0a\0\0\0".to_vec();
    for bytes in [cut, zero_filled, utf32] {
        assert_eq!(
            summary(load(&bytes).unwrap_err().findings()),
            ["a.toml:0 not-text "]
        );
    }
    assert_eq!(decode_text(Vec::new()).unwrap(), "");
}
