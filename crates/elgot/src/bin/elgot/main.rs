//! The `elgot` program. It uses only the public API of the `elgot` crate.
#![allow(dead_code, unreachable_code, unused_variables)]

mod args;
mod mcl;
mod mona;
#[cfg(target_os = "linux")]
mod pages;
mod progress;
mod session;
mod toupie;

use std::process::ExitCode;

use args::Command;
use session::{Outcome, Session};

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: pages::HugePages = pages::HugePages;

fn main() -> ExitCode {
    let cli = match mona::parse_arguments(std::env::args_os().collect()) {
        Ok(cli) => cli,
        Err(status) => return status,
    };
    let is_mona = matches!(cli.command, Command::Mona(_));
    let mut session = Session::new(cli.common);
    let outcome: Outcome = match cli.command {
        Command::Mcl(arguments) => mcl::run(arguments, &mut session),
        Command::Mona(arguments) => mona::run(arguments, &mut session),
        Command::Toupie(arguments) => toupie::run(arguments, &mut session),
    };
    let status = session.finish(outcome);
    if is_mona { mona::exit_status(status) } else { status }
}
