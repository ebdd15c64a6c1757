//! What a page holds. `tools/browser` tests what a browser makes of it.

use std::fs;

use erec_page::Page;
use serde_json::{Value, json};

const PAGE: Page = Page {
    generator: "erec test",
    body: r#"<p title="{{ name }}">{{ name }}</p>"#,
    style: "p { margin: 0 }\r\n",
    scripts: &["import {\r\n  el,\r\n} from \"./page.js\";\r\nimport \"./a.js\";\r\nel(\"p\");"],
};
const MARKUP: &str = r#""></title></script><!--<img src=x onerror=alert(1)>{{ 1 }}"#;

fn page() -> String {
    let values = json!({ "name": MARKUP });
    PAGE.render(MARKUP, &values, &values).unwrap()
}

#[test]
fn markup_stays_text_in_title_body_and_data() {
    let html = page();
    assert!(!html.contains("<img") && !html.contains("<!--"), "{html}");
    assert!(html.contains(r#"<p title="&quot;&gt;&lt;"#), "{html}");
    let (_, data) = html.split_once(r#"id="page-data">"#).unwrap();
    let (data, _) = data.split_once("</script>").unwrap();
    assert_eq!(serde_json::from_str::<Value>(data).unwrap()["name"], MARKUP);
}

#[test]
fn modules_are_joined_without_imports_or_carriage_returns() {
    let html = page();
    assert!(html.contains("}\nel(\"p\");\n</script>"), "{html}");
    assert!(!html.contains('\r'));
}

#[test]
fn a_value_that_the_template_lacks_is_an_error() {
    assert!(PAGE.render("", &json!({}), &()).is_err());
}

#[test]
fn it_knows_its_own_pages_from_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    assert!(!PAGE.wrote(&path) && !PAGE.wrote(folder.path()));
    fs::write(&path, "<!doctype html><p>mine").unwrap();
    assert!(!PAGE.wrote(&path));
    fs::write(&path, page()).unwrap();
    assert!(PAGE.wrote(&path));
    let generator = "erec other";
    assert!(!Page { generator, ..PAGE }.wrote(&path));
}
