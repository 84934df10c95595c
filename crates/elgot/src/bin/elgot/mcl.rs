//! `elgot mcl`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use clap::builder::PossibleValuesParser;
use elgot::mcl::{self, Formula, Options, ReadOptions, Renaming, System, Trace};
use elgot::{Budget, Error};
use serde_json::json;

use crate::files::{check_apart, is_standard_stream, read_source, read_system};
use crate::progress::watch;
use crate::session::{Failure, Outcome, Session, show, tell};

#[derive(Debug, Args)]
pub struct Arguments {
    /// The transition system: an .aut file, plain or compressed with gzip or zstd, or - for standard input
    #[arg(value_name = "MODEL.aut")]
    model: PathBuf,
    /// The formulas; each gets one verdict, in this order
    #[arg(value_name = "FORMULA.mcl", required_unless_present = "expand")]
    formulas: Vec<PathBuf>,
    /// Write the part of the system that proves the verdict; with several formulas, to OUT-1.aut and so on
    #[arg(long, value_name = "OUT.aut")]
    diag: Option<PathBuf>,
    /// Print that part if it is a path or a lasso, as --diag does, without writing a file
    #[arg(long)]
    trace: bool,
    /// Make the labels that match this regular expression invisible, after any renaming
    #[arg(long, value_name = "PATTERN")]
    hide: Vec<String>,
    /// Replace the labels that match; \1 to \9 stand for groups, and the first rule that matches applies
    #[arg(long, num_args = 2, value_names = ["PATTERN", "REPLACEMENT"])]
    rename: Vec<String>,
    /// The one invisible label [default: both i and tau]
    #[arg(long, value_name = "LABEL")]
    tau: Option<String>,
    /// Read a system that has fewer transitions than its header announces
    #[arg(long)]
    allow_truncated: bool,
    /// Print the formulas with their macros and libraries expanded, and stop; the model may be left out
    #[arg(long, conflicts_with_all = ["diag", "trace", "expect"])]
    expand: bool,
    /// Report sizes, work and times on standard error, or in the JSON
    #[arg(long)]
    stats: bool,
    /// End with exit status 4 unless every verdict is this one
    #[arg(long, value_name = "VERDICT", ignore_case = true, value_parser = ["TRUE", "FALSE"])]
    expect: Option<String>,
    /// Switch off single optimisations; no verdict depends on them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = PossibleValuesParser::new(mcl::optimisations()))]
    without: Vec<String>,
}

fn word(verdict: bool) -> &'static str {
    if verdict { "TRUE" } else { "FALSE" }
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let budget = session.common.budget();
    if arguments.expand {
        return expand(&arguments, session, &budget);
    }
    arguments.check_files()?;
    let rules = arguments.rules().map_err(|error| Failure::Usage(error.to_string()))?;
    // A mistake in a formula should not have to wait for a large system.
    let formulas = arguments.formulas.iter().map(|path| Formula::new(&read_source(path)?, &budget));
    let formulas = formulas.collect::<Result<Vec<_>, _>>()?;

    let start = Instant::now();
    let system = watch(&budget, || arguments.read(&rules, &budget))?;
    let seconds = start.elapsed().as_secs_f64();
    system.warnings().iter().for_each(show);
    let sizes = arguments.stats.then(|| (system.state_count(), system.transition_count(), system.labels().len()));
    if let Some((states, transitions, labels)) = sizes.filter(|_| !session.common.json) {
        let model = arguments.model.display();
        tell(&format!("{model}: {states} states, {transitions} transitions, {labels} labels, read in {seconds:.3} s"));
    }
    let sizes = sizes.map(|(states, transitions, labels)| {
        json!({"states": states, "transitions": transitions, "labels": labels, "reading_seconds": seconds})
    });

    let options = arguments.options();
    let mut unexpected = Vec::new();
    for (index, (formula, path)) in formulas.iter().zip(&arguments.formulas).enumerate() {
        let start = Instant::now();
        let print = |text: &str| tell(text.strip_suffix('\n').unwrap_or(text));
        let outcome = watch(&budget, || formula.check_printing(&system, &options, &budget, print))?;
        let seconds = start.elapsed().as_secs_f64();
        outcome.warnings().iter().for_each(show);
        if let Some((file, witness)) = arguments.diagnostic_file(index).zip(outcome.witness()) {
            elgot::write_file(file, |out| witness.write(out))?;
        }
        if session.common.json {
            session.json(&to_json(path, &outcome, sizes.clone(), seconds))?;
        } else {
            arguments.print(path, &outcome, seconds, session)?;
        }
        session.out.flush()?;
        if arguments.expect.as_ref().is_some_and(|expected| !expected.eq_ignore_ascii_case(word(outcome.verdict()))) {
            unexpected.push(format!("'{}' is {}", path.display(), word(outcome.verdict())));
        }
    }
    match arguments.expect.filter(|_| !unexpected.is_empty()) {
        Some(expected) => {
            Err(Failure::Unexpected(format!("expected {}, but {}", expected.to_uppercase(), unexpected.join(", "))))
        }
        None => Ok(()),
    }
}

fn expand(arguments: &Arguments, session: &mut Session, budget: &Budget) -> Outcome {
    let has_no_model = arguments.formulas.is_empty() || arguments.model.extension().is_some_and(|end| end == "mcl");
    for path in has_no_model.then_some(&arguments.model).into_iter().chain(&arguments.formulas) {
        let text = mcl::expand(&read_source(path)?, budget)?;
        if session.common.json {
            session.json(&json!({"formula": path.display().to_string(), "expansion": text}))?;
        } else {
            session.out.write_all(text.as_bytes())?;
        }
    }
    Ok(())
}

impl Arguments {
    fn check_files(&self) -> Outcome {
        if self.model.extension().is_some_and(|end| end == "mcl") {
            return Err(Failure::Usage("the system comes first: elgot mcl MODEL.aut FORMULA.mcl".into()));
        }
        if self.diag.as_deref().is_some_and(is_standard_stream) {
            return Err(Failure::Usage("--diag needs the name of a file".into()));
        }
        let written = (0..self.formulas.len()).filter_map(|index| self.diagnostic_file(index));
        check_apart(std::iter::once(&self.model).chain(&self.formulas), written)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.witness = self.trace || self.diag.is_some();
        options.tau.clone_from(&self.tau);
        options.without.clone_from(&self.without);
        options
    }

    fn diagnostic_file(&self, index: usize) -> Option<PathBuf> {
        let file = self.diag.as_ref()?;
        if self.formulas.len() == 1 {
            return Some(file.clone());
        }
        let mut name = file.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{}", index + 1));
        name.extend(file.extension().into_iter().flat_map(|extension| [".".as_ref(), extension]));
        Some(file.with_file_name(name))
    }

    /// The rules that rename, and those that hide.
    fn rules(&self) -> Result<[Vec<Renaming>; 2], Error> {
        let invisible = self.tau.as_deref().unwrap_or("i").replace('\\', r"\\");
        let renamings =
            self.rename.chunks(2).map(|pair| Renaming::new(&pair[0], &pair[1])).collect::<Result<_, _>>()?;
        Ok([renamings, self.hide.iter().map(|pattern| Renaming::new(pattern, &invisible)).collect::<Result<_, _>>()?])
    }

    fn read(&self, rules: &[Vec<Renaming>], budget: &Budget) -> Result<System, Error> {
        let mut options = ReadOptions::default();
        options.allow_truncated = self.allow_truncated;
        let mut system = read_system(&self.model, &options, budget)?;
        rules.iter().try_for_each(|rules| system.rename(rules, budget))?;
        Ok(system)
    }

    fn print(&self, path: &Path, outcome: &mcl::Outcome, seconds: f64, session: &mut Session) -> io::Result<()> {
        let (path, verdict) = (path.display(), word(outcome.verdict()));
        if self.stats {
            let mcl::Statistics { equations, visits, transitions, .. } = outcome.statistics();
            tell(&format!(
                "{path}: {equations} equations, {visits} visits to states, {transitions} to transitions, solved in {seconds:.3} s"
            ));
        }
        // A script gets bare verdicts, and a person also their files.
        if self.formulas.len() > 1 && io::stdout().is_terminal() {
            writeln!(session.out, "{verdict:5}  {path}")?;
        } else {
            writeln!(session.out, "{verdict}")?;
        }
        let Some(trace) = outcome.trace() else {
            if let Some(witness) = outcome.witness().filter(|_| self.diag.is_none()) {
                let size = witness.transition_count();
                tell(&format!("{path}: the proof is no path or lasso; --diag writes its {size} transitions"));
            }
            return Ok(());
        };
        for (index, step) in trace.steps().enumerate() {
            if trace.cycle_start() == Some(index) {
                writeln!(session.out, "-- and then for ever:")?;
            }
            writeln!(session.out, "{}", step.label)?;
        }
        Ok(())
    }
}

fn to_json(path: &Path, outcome: &mcl::Outcome, sizes: Option<serde_json::Value>, seconds: f64) -> serde_json::Value {
    let mut result = json!({"verdict": outcome.verdict(), "formula": path.display().to_string()});
    if outcome.witness().is_some() {
        result["trace"] = outcome.trace().map(trace_to_json).into();
    }
    if let Some(mut statistics) = sizes {
        let work = outcome.statistics();
        statistics["equations"] = work.equations.into();
        statistics["state_visits"] = work.visits.into();
        statistics["transition_visits"] = work.transitions.into();
        statistics["solving_seconds"] = seconds.into();
        result["statistics"] = statistics;
    }
    result
}

fn trace_to_json(trace: &Trace) -> serde_json::Value {
    let steps = trace.steps().map(|step| json!({"source": step.source, "label": step.label, "target": step.target}));
    json!({"steps": steps.collect::<Vec<_>>(), "cycle_start": trace.cycle_start()})
}
