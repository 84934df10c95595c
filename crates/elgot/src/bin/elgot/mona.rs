//! `elgot mona`, which is also what runs when the program is called `mona`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use clap::{ArgAction, Args};
use elgot::mona::{self, Answer, Example, Format, Hotspot, Options, Report, Value};
use elgot::{Budget, Error, Source};
use serde_json::json;

use crate::files::read_source;
use crate::progress;
use crate::session::{BAD_INPUT, BAD_USAGE, Failure, Outcome, Session, show, tell};

#[derive(Debug, Args)]
#[command(disable_help_flag = true, args_override_self = true)]
pub struct Arguments {
    /// The program, or - for standard input
    file: PathBuf,
    /// Print the whole automaton
    #[arg(short = 'w')]
    whole: bool,
    /// Print no verdict and no examples
    #[arg(short = 'n')]
    no_analysis: bool,
    /// Print the time that each kind of operation took
    #[arg(short = 't')]
    times: bool,
    /// Print each operation of the plan that runs
    #[arg(short = 's')]
    statistics: bool,
    /// As -s, with the automaton that each operation gives
    #[arg(short = 'i')]
    intermediate: bool,
    /// Print the symbol table and the core formulas
    #[arg(short = 'd')]
    dump: bool,
    /// Print no headings. A verdict alone can then be found without the whole automaton
    #[arg(short = 'q')]
    quiet: bool,
    /// Keep the automata of predicates under $MONALIB, or else the working directory, and reuse them
    #[arg(short = 'e')]
    separate: bool,
    /// -o0 runs the formula as it is written; -o1 and -o2 plan it
    #[arg(short = 'o', value_name = "N", value_parser = clap::value_parser!(u8).range(0..=9))]
    level: Option<u8>,
    /// Print examples as plain binary trees
    #[arg(short = 'f')]
    tree_style: bool,
    /// Read m2l-str as MONA 1.3 did, with $ as the last position
    #[arg(short = 'm')]
    last_position: bool,
    /// In tree mode, print the automaton with the statuses that each state can lead to
    #[arg(short = 'h')]
    inherited_acceptance: bool,
    /// Turn don't-care into reject in the automata that are printed or exported
    #[arg(short = 'u')]
    unrestrict: bool,
    /// Draw for Graphviz: -gw the automaton, -gd the core formulas; in tree mode -gs the example, -gc the counter-example
    #[arg(short = 'g', value_name = "w|d|s|c", value_parser = ["w", "d", "s", "c"], hide_possible_values = true)]
    drawings: Vec<String>,
    /// -xw prints the automaton in the format of .dfa and .gta files, and nothing else
    #[arg(short = 'x', value_name = "w", value_parser = ["w"], hide_possible_values = true)]
    external: Option<String>,
    #[arg(short = 'c', short_aliases = ['p', 'r'], hide = true)]
    obsolete: bool,
    /// Fail with exit status 4 unless every verdict is this one
    #[arg(long, value_name = "VERDICT", value_parser = ["valid", "satisfiable", "unsatisfiable"])]
    expect: Option<String>,
    /// List the subformulas that took the most time, on standard error
    #[arg(long)]
    profile: bool,
    /// Switch off single optimisations; no answer depends on them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = PossibleValuesParser::new(mona::optimisations()))]
    without: Vec<String>,
    /// Follow MONA's manual where MONA 1.4-18 does not; otherwise the answer is MONA's, with a warning
    #[arg(long)]
    as_manual: bool,
    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: Option<bool>,
}

impl Arguments {
    fn options(&self) -> Options {
        let draws = |what: &str| self.drawings.iter().any(|drawing| drawing == what);
        let only_pictures = self.external.is_some() || draws("w") || draws("d");
        let mut options = Options::default();
        options.automaton = [
            (self.external.is_some(), Format::External),
            (draws("w"), Format::Graphviz),
            (self.whole, Format::Listing),
        ]
        .into_iter()
        .find_map(|(wanted, format)| wanted.then_some(format));
        options.quiet = self.quiet || only_pictures || draws("s") || draws("c");
        options.no_analysis = self.no_analysis || only_pictures;
        options.unrestrict = self.unrestrict;
        options.last_position = self.last_position;
        options.mona_faults = !self.as_manual;
        options.library = self.separate.then(|| std::env::var_os("MONALIB").unwrap_or_default().into());
        options.no_rewrites = self.level == Some(0);
        options.without.clone_from(&self.without);
        options.times = self.times;
        options.statistics = self.statistics;
        options.intermediate = self.intermediate;
        options.dump = self.dump;
        options.draw_formulas = draws("d");
        options.profile = self.profile;
        options.tree_style = self.tree_style;
        options.inherited_acceptance = self.inherited_acceptance;
        options.draw_example = draws("s");
        options.draw_counterexample = draws("c");
        options
    }
}

/// Standard output as a run's log. Once it cannot be written, the run is cancelled.
struct Log<'a> {
    out: &'a mut (dyn Write + Send),
    budget: &'a Budget,
    failure: Option<io::Error>,
}

impl Log<'_> {
    fn attempt(&mut self, step: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        step(self.out).map_err(|error| {
            self.budget.cancel();
            self.failure.get_or_insert(error).kind().into()
        })
    }
}

impl Write for Log<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|out| out.flush())
    }
}

/// MONA has one exit status for wrong input and wrong usage.
pub fn exit_status(status: ExitCode) -> ExitCode {
    if [BAD_INPUT, BAD_USAGE].map(ExitCode::from).contains(&status) { ExitCode::from(255) } else { status }
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let budget = session.common.budget();
    let (classic, error) =
        match read_source(&arguments.file).map(|source| decide(&source, &arguments, &budget, session)) {
            Err(error) => (format!("Unable to open file '{}'\nExecution aborted\n", arguments.file.display()), error),
            Ok(Err(Failure::Run(error))) => (mona::error_text(&error), error),
            Ok(outcome) => return outcome,
        };
    if !session.common.json {
        // The error is told on standard error and by the exit status, even if this cannot be written.
        let _ = session.out.write_all(classic.as_bytes());
    }
    Err(error.into())
}

fn decide(source: &Source, arguments: &Arguments, budget: &Budget, session: &mut Session) -> Outcome {
    let mut options = arguments.options();
    let report = if session.common.json {
        options.quiet = true;
        progress::watch(budget, || mona::run(source, &options, budget))?
    } else {
        let mut log = Log { out: &mut session.out, budget, failure: None };
        let mut work = || mona::run_with_log(source, &options, budget, &mut log);
        // The operations that -s prints are progress enough, and a bar would be drawn over them.
        let report = if options.statistics || options.intermediate { work() } else { progress::watch(budget, work) };
        log.failure.map_or(Ok(()), Err)?;
        report?
    };
    if session.common.json {
        write_json(&report, &options, session)?;
    } else {
        report.write_text(&mut session.out)??;
    }
    session.out.flush()?;
    report.warnings().iter().for_each(show);
    if options.profile && !session.common.json {
        tell(&profile_table(report.profile()));
    }
    let Some(expected) = &arguments.expect else { return Ok(()) };
    match report.answers().find(|answer| answer.verdict().name() != expected) {
        None => Ok(()),
        Some(answer) => {
            let subject = answer.title().map_or("the formula".to_owned(), |title| format!("'{title}'"));
            Err(Failure::Unexpected(format!("{subject} is {}, not {expected}", answer.verdict().name())))
        }
    }
}

fn profile_table(hotspots: &[Hotspot]) -> String {
    let mut table = format!("{:>9} {:>10} {:>10} {:>6}  subformula", "seconds", "states", "nodes", "steps");
    for Hotspot { time, states, nodes, steps, file, line, column, text, .. } in hotspots {
        table +=
            &format!("\n{:9.3} {states:10} {nodes:10} {steps:6}  {file}:{line}:{column}  {text}", time.as_secs_f64());
    }
    table
}

fn write_json(report: &Report, options: &Options, session: &mut Session) -> Outcome {
    for (index, answer) in report.answers().enumerate() {
        let mut object = json!({"verdict": answer.verdict().name()});
        if index > 0 {
            object["verify"] = answer.title().unwrap_or_default().into();
        }
        for (key, example) in [("example", answer.example()), ("counterexample", answer.counterexample())] {
            if let Some(Example { values, length, .. }) = example {
                object[key] = values.into_iter().map(|(name, value)| (name, json_value(value))).collect();
                if let Some(length) = length {
                    object[format!("{key}_length")] = length.into();
                }
            }
        }
        if options.automaton.is_some() {
            object["automaton"] = automaton_text(answer)??.into();
        }
        if options.profile && index == 0 {
            object["profile"] = report.profile().iter().map(json_hotspot).collect();
        }
        session.json(&object)?;
    }
    Ok(())
}

fn automaton_text(answer: Answer) -> io::Result<Result<String, Error>> {
    let mut text = Vec::new();
    Ok(answer.write_automaton(&mut text)?.map(|()| String::from_utf8_lossy(&text).into_owned()))
}

fn json_hotspot(spot: &Hotspot) -> serde_json::Value {
    json!({
        "file": spot.file, "line": spot.line, "column": spot.column, "text": spot.text,
        "seconds": spot.time.as_secs_f64(), "states": spot.states, "nodes": spot.nodes, "steps": spot.steps,
    })
}

fn json_value(value: Value) -> serde_json::Value {
    match value {
        Value::Boolean(value) => value.into(),
        Value::Position(position) => position.into(),
        Value::Set(positions) => positions.into(),
        Value::Nodes(positions) => positions.into(),
        other => other.to_string().into(),
    }
}
