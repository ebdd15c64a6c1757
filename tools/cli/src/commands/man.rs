//! `erec man`.

use std::io;

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use crate::{Answer, Cli, Error, Output, Result};

/// Print the manual page, which covers every command
///
/// To read it: `erec man | man -l -`
#[derive(clap::Args)]
pub struct Args {}

const EXIT_STATUS: &str = "\
.SH \"EXIT STATUS\"
.TP\n0\nDone, or the call is accepted.
.TP\n1\nThe answer is no.
.TP\n2\nThe command could not do its job.
.SH ENVIRONMENT
.TP\n.B NO_COLOR\nUnless it is empty, turns colour off.
";

pub fn run(_: Args, out: &mut Output) -> Result<Answer> {
    write!(out, "{}", page().map_err(Error::new)?);
    Ok(Answer::Yes)
}

fn page() -> io::Result<String> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let man = Man::new(root.clone()).manual("erec manual");
    let mut page = String::new();
    for part in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ] {
        page += &render(&man, part)?;
    }
    page += ".SH COMMANDS\n";
    commands(&root, &mut page)?;
    Ok(page + EXIT_STATUS)
}

/// A subsection for each command below `parent`, where `clap_mangen` would refer to other pages.
fn commands(parent: &Command, page: &mut String) -> io::Result<()> {
    for command in parent
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
    {
        let name = command.get_bin_name().unwrap_or(command.get_name());
        *page += &format!(".SS \"{name}\"\n");
        let man = Man::new(command.clone());
        for part in [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            for line in render(&man, part)?
                .lines()
                .filter(|line| !line.contains(".ds Aq"))
            {
                page.extend([if line.starts_with(".SH") { ".PP" } else { line }, "\n"]);
            }
        }
        commands(command, page)?;
    }
    Ok(())
}

fn render(man: &Man, part: fn(&Man, &mut dyn io::Write) -> io::Result<()>) -> io::Result<String> {
    let mut roff = Vec::new();
    part(man, &mut roff)?;
    String::from_utf8(roff).map_err(io::Error::other)
}
