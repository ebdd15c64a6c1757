//! Findings in users' files, for people and as JSON.

use std::io;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use erec::{Finding, Severity};
use serde::Serialize;

use crate::output::{self, Output};

/// Findings that are the command's result.
pub fn to_stdout(findings: &[Finding], out: &mut Output) {
    let colour = output::has_colour(&io::stdout());
    for finding in findings {
        writeln!(out, "{}\n", render(finding, colour));
    }
}

/// Findings that keep the command from its job.
pub fn to_stderr(findings: &[Finding]) {
    let colour = output::has_colour(&io::stderr());
    for (index, finding) in findings.iter().enumerate() {
        let gap = if index == 0 { "" } else { "\n" };
        output::diagnose(format_args!("{gap}{}", render(finding, colour)));
    }
}

fn render(finding: &Finding, colour: bool) -> String {
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = level.primary_title(&finding.message).id(finding.code);
    let group = match finding.line {
        0 => title.element(Origin::path(&finding.file)),
        line => title.element(
            Snippet::source(&finding.excerpt)
                .path(&finding.file)
                .line_start(line as usize)
                .annotation(AnnotationKind::Primary.span(finding.mark.clone())),
        ),
    };
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&[group.element(Level::HELP.message(&finding.help))])
}

/// A finding as JSON.
#[derive(Serialize)]
pub struct Entry<'a> {
    severity: String,
    code: &'a str,
    message: &'a str,
    file: &'a str,
    line: u32,
    help: &'a str,
    marked: &'a str,
}

impl<'a> From<&'a Finding> for Entry<'a> {
    fn from(finding: &'a Finding) -> Self {
        Self {
            severity: finding.severity.to_string(),
            code: finding.code,
            message: &finding.message,
            file: &finding.file,
            line: finding.line,
            help: &finding.help,
            marked: (finding.excerpt.get(finding.mark.clone())).unwrap_or_default(),
        }
    }
}

/// Says what a verdict does not cover.
pub fn unchecked(all: &[erec_workbench::Unchecked], out: &mut Output) {
    for one in all {
        writeln!(out, "not checked: {}", one.message);
    }
}
