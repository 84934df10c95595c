//! The `elgot` program. It uses only the public API of the `elgot` crate.
#![allow(dead_code, unreachable_code, unused_variables)]

mod args;
mod mcl;
mod progress;
mod session;
mod toupie;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};
use session::{Outcome, Session};

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut session = Session::new(cli.common);
    let outcome: Outcome = match cli.command {
        Command::Mcl(arguments) => mcl::run(arguments, &mut session),
        Command::Toupie(arguments) => toupie::run(arguments, &mut session),
    };
    session.finish(outcome)
}
