//! The `elgot` program. It uses only the public API of the `elgot` crate.

mod args;
mod draw;
mod files;
mod invocation;
mod manual;
mod mcl;
mod mona;
#[cfg(target_os = "linux")]
mod pages;
mod progress;
mod session;
mod toupie;
mod typed;

use std::process::ExitCode;

use args::{Cli, Command};
use invocation::Invocation;
use session::{Failure, Session};

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: pages::HugePages = pages::HugePages;

fn run(cli: Cli, expects: bool) -> ExitCode {
    let mut session = Session::new(cli.common, expects);
    let outcome = match cli.command {
        Command::Completions { shell } => manual::write_completions(shell, &mut session.out).map_err(Failure::from),
        Command::Draw(arguments) => draw::run(arguments, &mut session),
        Command::Fido(arguments) => typed::run_fido(arguments, &mut session),
        Command::Lisa(arguments) => typed::run_lisa(arguments, &mut session),
        Command::Manual => manual::write_manual(&mut session.out).map_err(Failure::from),
        Command::Mcl(arguments) => mcl::run(arguments, &mut session),
        Command::Mona(arguments) => mona::run(arguments, &mut session),
        Command::Toupie(arguments) => toupie::run(arguments, &mut session),
    };
    session.finish(outcome)
}

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    pages::tune();
    let Invocation { cli, is_mona, expects } = Invocation::new(std::env::args_os().collect());
    let status = cli.map_or_else(|status| status, |cli| run(cli, expects));
    if is_mona { mona::exit_status(status) } else { status }
}
