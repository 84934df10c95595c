//! `elgot toupie`: answers the queries of a program, or those typed at a prompt.

mod output;
mod prompt;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use elgot::Budget;
use elgot::toupie::{self, Answer, Interpreter, Options};

use crate::files::{check_apart, read_source};
use crate::progress::watch;
use crate::session::{Failure, Outcome, Session, show};
use output::{Limit, Printer};

#[derive(Debug, Args)]
pub struct Arguments {
    /// The program, or - for standard input [default: a prompt on a terminal, and else standard input]
    file: Option<PathBuf>,
    /// Print only the number of tuples in each answer
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// Print at most N tuples of each answer, or all [default: 100 on a terminal, and else all]
    #[arg(long, value_name = "N|all")]
    limit: Option<Limit>,
    /// Report time, nodes, fixed points and the variable order of each query
    #[arg(long)]
    stats: bool,
    /// Write each query's decision diagram to this file for Graphviz, or with - print it in place of the answer
    #[arg(long, value_name = "OUT.dot", conflicts_with = "interactive")]
    dot: Option<PathBuf>,
    /// Go on to the prompt after FILE
    #[arg(short, long)]
    interactive: bool,
    /// Switch off single optimisations; no answer depends on them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = PossibleValuesParser::new(toupie::optimisations()))]
    without: Vec<String>,
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let standard = Path::new("-");
    let mut options = Options::default();
    options.without = arguments.without;
    let mut interpreter = Interpreter::new(&options)?;
    let printer = Printer { only_count: arguments.count, limit: arguments.limit, stats: arguments.stats };
    if arguments.interactive || (arguments.file.is_none() && arguments.dot.is_none() && io::stdin().is_terminal()) {
        return prompt::run(interpreter, printer, arguments.file.as_deref(), session);
    }
    let prints_dot = arguments.dot.as_deref() == Some(standard);
    if prints_dot && session.common.json {
        return Err(Failure::Usage("'--dot -' and '--json' both write to standard output".into()));
    }
    check_apart(&arguments.file, arguments.dot.iter().filter(|_| !prints_dot))?;
    let source = read_source(arguments.file.as_deref().unwrap_or(standard))?;
    let (budget, mut drawn) = (session.common.budget(), Vec::new());
    interpreter.load(&source, &budget)?.iter().for_each(show);
    answer_all(&mut interpreter, &budget, |answer| {
        if prints_dot {
            return Ok(answer.write_dot(&mut session.out)?);
        }
        printer.print(&answer, &budget, session)?;
        drawn.extend(arguments.dot.is_some().then_some(answer));
        Ok(session.out.flush()?)
    })?;
    if let Some(path) = arguments.dot.filter(|_| !prints_dot) {
        elgot::write_file(path, |out| drawn.iter().try_for_each(|answer| answer.write_dot(&mut *out)))?;
    }
    Ok(())
}

/// Hands over each pending query's answer as soon as it is known.
fn answer_all(interpreter: &mut Interpreter, budget: &Budget, mut take: impl FnMut(Answer) -> Outcome) -> Outcome {
    while let Some(answer) = watch(budget, || interpreter.next_answer(budget))? {
        take(answer)?;
    }
    Ok(())
}
