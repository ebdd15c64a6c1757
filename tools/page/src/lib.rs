//! One HTML file that needs no other, and in which users' text stays text.
//!
//! The template escapes every value. The page's content security policy lets
//! only its own script and stylesheet run, and lets nothing be fetched. It also
//! rules out `style` attributes and `innerHTML`: use classes, SVG attributes,
//! and the helpers in `page.js`.

use std::{fs::File, io::Read, path::Path};

use base64::{Engine, prelude::BASE64_STANDARD};
use minijinja::{Environment, UndefinedBehavior, Value, context, value::Serde};
use serde::Serialize;
use sha2::{Digest, Sha256};

/// A kind of page. All of it is the program's own text, never a user's.
pub struct Page {
    /// The command that writes it, such as `erec report`.
    pub generator: &'static str,
    /// A MiniJinja template for the inside of `<body>`.
    pub body: &'static str,
    /// Follows `page.css`, which has the colours for light and dark.
    pub style: &'static str,
    /// ES modules, each after those that it imports. They follow `page.js` in
    /// one script, so no two may have the same top-level name. May be empty.
    pub scripts: &'static [&'static str],
}

/// A fault in the program: no user's input causes one.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The template is malformed, or uses a value that it was not given.
    #[error("the page's template is faulty: {0}")]
    Template(#[from] minijinja::Error),
    /// The data has no JSON form.
    #[error("the page's data is faulty: {0}")]
    Data(#[from] serde_json::Error),
}

impl Page {
    /// The whole file. The template sees the fields of `values`, and scripts get
    /// `data` from `pageData()`.
    ///
    /// # Errors
    /// See [`Error`].
    pub fn render(
        &self,
        title: &str,
        values: &impl Serialize,
        data: &impl Serialize,
    ) -> Result<String, Error> {
        let mut templates = Environment::new();
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        // The names end in `.html`, which turns escaping on.
        let body = templates.render_named_str("body.html", self.body, Serde(values))?;
        let style = joined(include_str!("page.css").lines().chain(self.style.lines()));
        let script = self.script();
        let parts = context! {
            title => title,
            generator => self.generator,
            policy => Value::from_safe_string(policy(&style, &script)),
            style => Value::from_safe_string(style),
            script => Value::from_safe_string(script),
            body => Value::from_safe_string(body),
            data => Value::from_safe_string(embedded_json(data)?),
        };
        Ok(templates.render_named_str("page.html", include_str!("page.html"), parts)?)
    }

    /// Whether `path` is a page of this kind, which a new one may replace.
    pub fn wrote(&self, path: &Path) -> bool {
        const HEAD_BYTES: u64 = 256;
        let mut head = Vec::new();
        let mut read = || File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head);
        // Opening a pipe would wait for a writer.
        if !path.is_file() || read().is_err() {
            return false;
        }
        let mark = format!(r#"<meta name="generator" content="{}">"#, self.generator);
        head.starts_with(b"<!doctype html>") && String::from_utf8_lossy(&head).contains(&mark)
    }

    /// The modules as one, without their `import` statements.
    fn script(&self) -> String {
        let modules = [include_str!("page.js")].into_iter();
        let lines = modules.chain(self.scripts.iter().copied());
        let mut in_import = false;
        joined(lines.flat_map(str::lines).filter(|line| {
            let dropped = in_import || line.starts_with("import ");
            in_import = dropped && !line.ends_with(';');
            !dropped
        }))
    }
}

/// With LF whatever the checkout has, since that is what a browser hashes.
fn joined<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.flat_map(|line| [line, "\n"]).collect()
}

fn policy(style: &str, script: &str) -> String {
    let hash = |text: &str| BASE64_STANDARD.encode(Sha256::digest(text));
    format!(
        "default-src 'none'; style-src 'sha256-{}'; script-src 'sha256-{}'; img-src data:; \
         base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'",
        hash(style),
        hash(script),
    )
}

/// Without a `<`, no string can end the element or open a comment in it.
fn embedded_json(data: &impl Serialize) -> serde_json::Result<String> {
    Ok(serde_json::to_string(data)?.replace('<', r"\u003c"))
}
