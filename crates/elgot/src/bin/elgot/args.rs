//! The commands, and the options that all of them take.

use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use elgot::Budget;

pub const USAGE: &str = "elgot [OPTIONS] FILE\n       elgot COMMAND [OPTIONS] [ARGUMENTS]";

const AFTER_HELP: &str = "\
Examples:
  elgot even.mona                       decide a program; .mona, .fido, .lisa or .tp gives its language
  elgot mcl lock.aut exclusion.mcl      check a formula on a transition system
  elgot draw even.mona -o even.svg      draw a program's automaton
  elgot mona --help                     list a command's options

Exit status:
  0    an answer, whichever it is
  1    an error in the input, or a file that cannot be read or written
  2    wrong usage
  3    a time or memory limit was reached
  4    --expect was not met
  255  in place of 1 and 2 under 'elgot mona', as in MONA";

const MONA_EXAMPLES: &str = "\
Examples:
  elgot mona -q even.mona                    only the verdict and shortest examples, which is the quickest
  elgot mona -q -w even.mona                 also the minimal automaton
  elgot mona -q --expect valid adder.mona    for scripts";

const FIDO_EXAMPLES: &str = "\
Examples:
  elgot fido loops.fido                   the verdict, with small examples
  elgot fido loops.fido --emit grammar    an attribute grammar for the trees that satisfy it";

const LISA_EXAMPLES: &str = "\
Examples:
  elgot lisa mail.lisa                the verdict, with small examples
  elgot lisa mail.lisa --emit mona    the same program in MONA";

const TOUPIE_EXAMPLES: &str = "\
Examples:
  elgot toupie puzzle.tp            list the tuples of each answer
  elgot toupie --count puzzle.tp    only count them
  elgot toupie -i puzzle.tp         then ask more at a prompt";

const MCL_EXAMPLES: &str = "\
Examples:
  elgot mcl lock.aut exclusion.mcl response.mcl      TRUE or FALSE for each formula
  elgot mcl lock.aut response.mcl --trace            also the path or lasso that shows why
  elgot mcl lock.aut response.mcl --diag why.aut     that part of the system, as a file";

const DRAW_EXAMPLES: &str = "\
Examples:
  elgot draw even.mona -o even.svg               the automaton
  elgot draw even.mona --view example            a smallest example, as DOT
  elgot draw sub.dfa --view bdd -o sub.dot       the BDDs of an automaton file
  elgot draw lock.aut response.mcl -o why.svg    a system, with the proof of the verdict in red";

/// Decides logics of finite-state things: MONA, FIDO, LISA, Toupie and MCL
#[derive(Debug, Parser)]
#[command(name = "elgot", version, override_usage = USAGE, after_help = AFTER_HELP, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

// Only the chosen command's options are built, since a small run is mostly start-up.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Decide a MONA program: WS1S, WS2S, M2L-Str or M2L-Tree
    #[command(after_help = MONA_EXAMPLES)]
    Mona(crate::mona::Arguments),
    /// Decide a FIDO program: a logic of recursive data types over finite domains
    #[command(after_help = FIDO_EXAMPLES)]
    Fido(crate::typed::FidoArguments),
    /// Decide a LISA program: a logic of feature trees and their types
    #[command(after_help = LISA_EXAMPLES)]
    Lisa(crate::typed::LisaArguments),
    /// Answer the queries of a Toupie program, or those typed at a prompt
    #[command(after_help = TOUPIE_EXAMPLES)]
    Toupie(crate::toupie::Arguments),
    /// Check MCL formulas on a labelled transition system
    #[command(after_help = MCL_EXAMPLES)]
    Mcl(crate::mcl::Arguments),
    /// Draw an automaton, an example, a transition system or a proof, as DOT or SVG
    #[command(after_help = DRAW_EXAMPLES)]
    Draw(crate::draw::Arguments),
    /// Print a script that lets a shell complete commands and options
    Completions {
        /// The shell that is to read it
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for 'man -l -'
    Manual,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// Print results and errors as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Stop after this time, with exit status 3
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 500M or 4G, with exit status 3 [default: most of the machine's]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
    /// Use at most this many threads; output does not depend on it [default: every core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Common {
    /// A budget whose clock starts now.
    pub fn budget(&self) -> Budget {
        let budget = self.timeout.into_iter().fold(Budget::new(), Budget::with_timeout);
        let budget = self.memory.into_iter().fold(budget, Budget::with_memory);
        self.threads.map(usize::from).into_iter().fold(budget, Budget::with_threads)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok();
    bytes.filter(|&bytes| bytes >= 1 << 20).ok_or("expected a size of at least 1M, such as 500M or 4G")
}
