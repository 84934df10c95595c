//! `elgot completions` and `elgot manual`, which are both made from the definition of the command line.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Cli;

pub fn write_completions(shell: Shell, out: &mut impl Write) -> io::Result<()> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "elgot", &mut script);
    out.write_all(&script)
}

/// One page, with a section for each command.
pub fn write_manual(out: &mut impl Write) -> io::Result<()> {
    let program = Cli::command().disable_help_subcommand(true);
    let page = Man::new(program.clone());
    let mut text = Vec::new();
    page.render_title(&mut text)?;
    page.render_name_section(&mut text)?;
    writeln!(text, ".SH SYNOPSIS\n.nf\n{}\n.fi", crate::args::USAGE.replace("\n       ", "\n"))?;
    page.render_description_section(&mut text)?;
    page.render_options_section(&mut text)?;
    for command in program.get_subcommands() {
        let (name, mut part) = (command.get_name(), Vec::new());
        let page = Man::new(command.clone());
        page.render_description_section(&mut part)?;
        page.render_options_section(&mut part)?;
        writeln!(text, ".SH \"ELGOT {}\"", name.to_uppercase())?;
        let usage = command.clone().bin_name(format!("elgot {name}")).render_usage().to_string();
        writeln!(text, ".nf\n{}\n.fi", usage.trim_start_matches("Usage: "))?;
        for line in String::from_utf8_lossy(&part).lines() {
            writeln!(text, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        write_verbatim(command, ".SS", &mut text)?;
    }
    write_verbatim(&program, ".SH", &mut text)?;
    out.write_all(&text)
}

/// What help prints after the options: titled blocks, whose lines are kept as they are.
fn write_verbatim(command: &clap::Command, heading: &str, out: &mut impl Write) -> io::Result<()> {
    let blocks = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    for (title, body) in blocks.split("\n\n").filter_map(|block| block.split_once(":\n")) {
        let body = body.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
        writeln!(out, "{heading} \"{}\"\n.nf\n{body}\n.fi", title.to_uppercase())?;
    }
    Ok(())
}
