//! `elgot fido` and `elgot lisa`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use elgot::fido::{self, Example, Report, Value, Verdict};
use elgot::lisa::{self, Statistics};
use serde_json::json;

use crate::files::read_source;
use crate::progress::watch;
use crate::session::{Failure, Outcome, Session, show};

#[derive(Debug, Args)]
struct Program {
    /// The program, or - for standard input
    file: PathBuf,
    /// Fail with exit status 4 unless the verdict is this one
    #[arg(long, value_name = "VERDICT", value_parser = ["valid", "satisfiable", "unsatisfiable"], conflicts_with = "emit")]
    expect: Option<String>,
}

#[derive(Debug, Args)]
pub struct FidoArguments {
    #[command(flatten)]
    program: Program,
    /// Print the program in MONA, or its automaton as an attribute grammar, in place of a verdict
    #[arg(long, value_name = "FORM", value_parser = ["mona", "grammar"])]
    emit: Option<String>,
    /// Switch off single optimisations; no answer depends on them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = PossibleValuesParser::new(fido::optimisations()))]
    without: Vec<String>,
}

#[derive(Debug, Args)]
pub struct LisaArguments {
    #[command(flatten)]
    program: Program,
    /// Print the program in MONA, in place of a verdict
    #[arg(long, value_name = "FORM", value_parser = ["mona"])]
    emit: Option<String>,
    /// Print the size of each type's automaton
    #[arg(long, conflicts_with = "emit")]
    stats: bool,
    /// Switch off single optimisations; no answer depends on them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = PossibleValuesParser::new(lisa::optimisations()))]
    without: Vec<String>,
}

pub fn run_fido(FidoArguments { program, emit, without }: FidoArguments, session: &mut Session) -> Outcome {
    let (budget, source, mut options) =
        (session.common.budget(), read_source(&program.file)?, fido::Options::default());
    options.without = without;
    match emit.as_deref() {
        Some(form @ "mona") => write_emitted(form, fido::to_mona(&source, &options, &budget)?, session),
        Some(form) => write_emitted(form, watch(&budget, || fido::to_grammar(&source, &options, &budget))?, session),
        None => write_report(&watch(&budget, || fido::run(&source, &options, &budget))?, None, &program, session),
    }
}

pub fn run_lisa(LisaArguments { program, emit, stats, without }: LisaArguments, session: &mut Session) -> Outcome {
    let (budget, source, mut options) =
        (session.common.budget(), read_source(&program.file)?, lisa::Options::default());
    options.without = without;
    if let Some(form) = emit {
        return write_emitted(&form, lisa::to_mona(&source, &options, &budget)?, session);
    }
    let statistics = stats.then(|| watch(&budget, || lisa::statistics(&source, &budget))).transpose()?;
    let report = watch(&budget, || lisa::run(&source, &options, &budget));
    // The sizes are of most use when a limit was reached.
    if let (Err(_), Some(statistics), false) = (&report, &statistics, session.common.json) {
        write_statistics(statistics, &mut session.out)?;
    }
    write_report(&report?, statistics.as_ref(), &program, session)
}

fn write_emitted(form: &str, text: String, session: &mut Session) -> Outcome {
    Ok(if session.common.json { session.json(&json!({form: text})) } else { session.out.write_all(text.as_bytes()) }?)
}

fn write_report(report: &Report, statistics: Option<&Statistics>, program: &Program, session: &mut Session) -> Outcome {
    report.warnings().iter().for_each(show);
    if session.common.json {
        session.json(&json_report(report, statistics))?;
    } else {
        write_text(report, &mut session.out)?;
        if let Some(statistics) = statistics {
            writeln!(session.out)?;
            write_statistics(statistics, &mut session.out)?;
        }
    }
    match (report.verdict().name(), &program.expect) {
        (found, Some(expected)) if found != expected => {
            Err(Failure::Unexpected(format!("the formula is {found}, not {expected}")))
        }
        _ => Ok(()),
    }
}

fn write_text(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let qualifier = if report.verdict() == Verdict::Satisfiable { " but not valid" } else { "" };
    writeln!(out, "Formula is {}{qualifier}", report.verdict().name())?;
    for (title, example) in [("A counter-example", report.counterexample()), ("A satisfying example", report.example())]
    {
        if let Some(Example { values, .. }) = example.filter(|example| !example.values.is_empty()) {
            writeln!(out, "\n{title} is:")?;
            values.iter().try_for_each(|(name, value)| writeln!(out, "{name} = {value:#}"))?;
        }
    }
    Ok(())
}

fn write_statistics(statistics: &Statistics, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "states  type")?;
    statistics.types.iter().try_for_each(|(name, states)| writeln!(out, "{states:6}  {name}"))?;
    let Some(system) = statistics.disjoint else { return writeln!(out, "The types are not disjoint.") };
    writeln!(out, "The types are disjoint: one automaton of {} states serves them all.", system.states)?;
    writeln!(out, "On binary trees it has {} states and {} transitions.", system.binary_states, system.transitions)
}

fn json_report(report: &Report, statistics: Option<&Statistics>) -> serde_json::Value {
    let mut object = json!({"verdict": report.verdict().name()});
    let value = |value: &Value| match value {
        Value::Set(positions) => json!(positions),
        Value::TooLarge => json!(null),
        other => json!(other.to_string()),
    };
    for (key, example) in [("example", report.example()), ("counterexample", report.counterexample())] {
        if let Some(Example { values, .. }) = example {
            object[key] = values.iter().map(|(name, it)| (name.clone(), value(it))).collect();
        }
    }
    if let Some(Statistics { types, disjoint, .. }) = statistics {
        object["types"] = types.iter().map(|(name, states)| json!({"name": name, "states": states})).collect();
        object["disjoint"] = disjoint.is_some().into();
        if let Some(it) = disjoint {
            object["system"] =
                json!({"states": it.states, "binary_states": it.binary_states, "transitions": it.transitions});
        }
    }
    object
}
