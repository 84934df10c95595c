//! The commands, and the options that all of them take.

use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use elgot::Budget;

/// Decides logics of finite-state things.
#[derive(Debug, Parser)]
#[command(name = "elgot", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Decide a MONA program: WS1S, WS2S, M2L-Str or M2L-Tree
    Mona(crate::mona::Arguments),
    /// Answer the queries of a Toupie program, or those typed at a prompt
    Toupie(crate::toupie::Arguments),
    /// Check MCL formulas on a labelled transition system
    Mcl(crate::mcl::Arguments),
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
