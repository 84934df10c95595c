//! From the program's arguments to a command: `elgot FILE`, options before the command, and the name `mona`.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Subcommand};
use serde_json::json;

use crate::args::{Cli, Command};
use crate::session::BAD_USAGE;

/// What a file holds, by its extension.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Kind {
    Mona,
    Fido,
    Lisa,
    Tp,
    Aut,
    Dfa,
    Gta,
}

impl Kind {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        match &*extension {
            "gz" | "zst" => Self::of(path.file_stem()?.as_ref()).filter(|&kind| kind == Self::Aut),
            _ => clap::ValueEnum::from_str(&extension, false).ok(),
        }
    }

    fn command(self) -> &'static str {
        match self {
            Self::Mona => "mona",
            Self::Fido => "fido",
            Self::Lisa => "lisa",
            Self::Tp => "toupie",
            Self::Aut => "mcl",
            Self::Dfa | Self::Gta => "draw",
        }
    }
}

pub struct Invocation {
    /// The command, or the exit status after help or wrong usage.
    pub cli: Result<Cli, ExitCode>,
    /// Whether the command was named `mona`, which has MONA's exit statuses.
    pub is_mona: bool,
    /// Whether `--expect` was given.
    pub expects: bool,
}

fn is_command(argument: &OsStr) -> bool {
    argument.to_str().is_some_and(|name| name == "help" || Command::has_subcommand(name))
}

fn command_for(file: &Path) -> Option<&'static str> {
    Kind::of(file).map(Kind::command).or_else(|| file.extension().is_some_and(|end| end == "mcl").then_some("mcl"))
}

/// How many of the arguments after this one are its values. An option has the same number in every command.
fn values_after(argument: &OsStr) -> usize {
    let Some(name) = argument.to_str().and_then(|text| text.strip_prefix("--")) else { return 0 };
    let mut program = Cli::command();
    program.build();
    let mut options = program.get_subcommands().flat_map(clap::Command::get_arguments);
    let values = options.find(|option| option.get_long() == Some(name)).and_then(clap::Arg::get_num_args);
    values.map_or(0, |range| range.min_values())
}

/// Puts the command first, so that its own options may stand anywhere. It is the first argument that names one, or
/// that is a file of one, and is no option's value. Returns whether it was named `mona`.
fn put_command_first(arguments: &mut Vec<OsString>) -> bool {
    if arguments.first().is_some_and(|program| Path::new(program).file_stem().is_some_and(|name| name == "mona")) {
        arguments.splice(..1, ["elgot".into(), "mona".into()]);
        return true;
    }
    let mut index = 1;
    while index < arguments.len() {
        if is_command(&arguments[index]) {
            arguments[1..=index].rotate_right(1);
            return arguments[1] == "mona";
        } else if let Some(command) = command_for(arguments[index].as_ref()) {
            arguments.insert(1, command.into());
            break;
        }
        index += 1 + values_after(&arguments[index]);
    }
    false
}

/// Clap takes a file of no known language for a misspelt command.
fn explain(error: clap::Error) -> clap::Error {
    let word = error.get(clap::error::ContextKind::InvalidSubcommand).map(ToString::to_string);
    match word.filter(|word| word == "-" || word.contains(['.', '/']) || Path::new(word).exists()) {
        None => error,
        Some(file) => Cli::command().error(
            ErrorKind::InvalidSubcommand,
            format!(
                "cannot tell the language of '{file}'\n\n  \
                 tip: the extensions are .mona, .fido, .lisa and .tp; or name it, as in 'elgot mona {file}'"
            ),
        ),
    }
}

/// Prints help, the version, or what is wrong with the usage.
fn report(error: &clap::Error, arguments: &[OsString]) -> ExitCode {
    // With the streams closed, the exit status still tells.
    let _ = error.print();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    if arguments.iter().take_while(|&argument| argument != "--").any(|argument| argument == "--json") {
        let text = error.to_string();
        let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        let message = Vec::from_iter(message.split_whitespace()).join(" ");
        let _ = writeln!(io::stdout(), "{}", json!({"error": {"kind": "usage", "message": message}}));
    }
    ExitCode::from(BAD_USAGE)
}

impl Invocation {
    pub fn new(mut arguments: Vec<OsString>) -> Self {
        let is_mona = put_command_first(&mut arguments);
        let matches = Cli::command().try_get_matches_from(&arguments);
        let options = matches.as_ref().ok().and_then(|matches| matches.subcommand());
        let expects = options.is_some_and(|(_, options)| options.ids().any(|id| id == "expect"));
        let cli = matches.and_then(|matches| Cli::from_arg_matches(&matches));
        Self { cli: cli.map_err(|error| report(&explain(error), &arguments)), is_mona, expects }
    }
}
