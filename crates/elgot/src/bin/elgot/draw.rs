//! `elgot draw`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use elgot::automata::Automaton;
use elgot::draw::{Options, Picture, View};
use elgot::{Budget, Error, fido, lisa, mcl, mona, toupie};
use serde_json::json;

use crate::files::{check_apart, is_standard_stream, read_source, read_system};
use crate::invocation::Kind;
use crate::progress::watch;
use crate::session::{Failure, Outcome, Session, show};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A program, a .dfa or .gta file, or an .aut file; or - for standard input, with --from
    file: PathBuf,
    /// With an .aut file: a formula, whose proof is marked in the system
    #[arg(value_name = "FORMULA.mcl")]
    formula: Option<PathBuf>,
    /// Write the picture to this file [default: standard output]
    #[arg(short, long, value_name = "OUT.svg|OUT.dot")]
    output: Option<PathBuf>,
    /// The picture's format [default: by the extension of the output, and else dot]
    #[arg(long)]
    format: Option<Format>,
    /// What FILE holds [default: by its extension]
    #[arg(long, value_name = "EXTENSION")]
    from: Option<Kind>,
    /// What to show of an automaton [default: states for strings, and bdd for trees]
    #[arg(long)]
    view: Option<Shown>,
    /// Draw only what is within N steps of the initial state or the root
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Refuse a picture with more than N nodes or 4N edges [default: 100]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
    /// Also draw a string automaton's sink, and an initial state that only skips the letter of the Booleans
    #[arg(long)]
    all_states: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Format {
    Dot,
    Svg,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Shown {
    States,
    Bdd,
    Example,
    Counterexample,
}

impl Arguments {
    fn output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard_stream(path))
    }

    fn format(&self) -> Result<Format, Failure> {
        let extension = self.output().and_then(Path::extension).map(|end| end.to_string_lossy().to_lowercase());
        match (self.format, extension.as_deref()) {
            (Some(format), _) => Ok(format),
            (None, Some("svg")) => Ok(Format::Svg),
            (None, None | Some("dot" | "gv")) => Ok(Format::Dot),
            (None, Some(other)) => Err(Failure::Usage(format!(
                "a picture is written as .svg or .dot; for .{other}, pipe the output to Graphviz, as in 'dot -Tpng'"
            ))),
        }
    }

    fn kind(&self) -> Result<Kind, Failure> {
        let usage = |message: &str| Err(Failure::Usage(message.to_owned()));
        check_apart(std::iter::once(&self.file).chain(&self.formula), self.output())?;
        match self.from.or_else(|| Kind::of(&self.file)) {
            None => usage(&format!("cannot tell what '{}' holds; say it, as in '--from mona'", self.file.display())),
            Some(kind) if kind != Kind::Aut && self.formula.is_some() => {
                usage("a second file is a formula for an .aut file; the picture's file comes after -o")
            }
            Some(Kind::Aut | Kind::Tp) if self.view.is_some() => usage("--view is for automata"),
            Some(kind) => Ok(kind),
        }
    }

    fn view(&self) -> View {
        match self.view {
            None | Some(Shown::States) => View::States,
            Some(Shown::Bdd) => View::Bdd,
            Some(Shown::Example) => View::Example,
            Some(Shown::Counterexample) => View::Counterexample,
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.max_nodes = self.max_nodes.unwrap_or(options.max_nodes);
        options.depth = self.depth;
        options.all_states = self.all_states;
        options
    }

    fn program(&self, source: &elgot::Source, budget: &Budget) -> Result<Picture, Error> {
        let mut options = mona::Options::default();
        options.quiet = true;
        options.automaton = matches!(self.view(), View::States | View::Bdd).then_some(mona::Format::External);
        let report = watch(budget, || mona::run(source, &options, budget))?;
        report.warnings().iter().for_each(show);
        watch(budget, || Picture::of_answer(report.main(), self.view(), &self.options(), budget))
    }

    /// Examples are drawn in the language's own terms, and automata are those of its translation into MONA.
    fn typed(&self, kind: Kind, source: &elgot::Source, budget: &Budget) -> Result<Picture, Error> {
        let (fido_options, lisa_options) = (&fido::Options::default(), &lisa::Options::default());
        if matches!(self.view(), View::States | View::Bdd) {
            let text = match kind {
                Kind::Fido => fido::to_mona(source, fido_options, budget)?,
                _ => lisa::to_mona(source, lisa_options, budget)?,
            };
            return self.program(&elgot::Source::from_text("<translation>", &text)?, budget);
        }
        let report = watch(budget, || match kind {
            Kind::Fido => fido::run(source, fido_options, budget),
            _ => lisa::run(source, lisa_options, budget),
        })?;
        report.warnings().iter().for_each(show);
        Picture::of_report(&report, self.view(), &self.options())
    }

    fn system(&self, budget: &Budget) -> Result<Picture, Error> {
        let formula = self.formula.as_ref().map(|path| mcl::Formula::new(&read_source(path)?, budget)).transpose()?;
        let system = watch(budget, || read_system(&self.file, &mcl::ReadOptions::default(), budget))?;
        system.warnings().iter().for_each(show);
        let Some(formula) = formula else { return Picture::of_system(&system, &self.options(), budget) };
        let mut options = mcl::Options::default();
        options.witness = true;
        let outcome = watch(budget, || formula.check(&system, &options, budget))?;
        outcome.warnings().iter().for_each(show);
        Picture::of_witness(&system, &outcome, &self.options(), budget)
    }

    fn picture(&self, budget: &Budget) -> Result<Picture, Failure> {
        let source = || read_source(&self.file);
        Ok(match self.kind()? {
            Kind::Mona => self.program(&source()?, budget)?,
            kind @ (Kind::Fido | Kind::Lisa) => self.typed(kind, &source()?, budget)?,
            Kind::Aut => self.system(budget)?,
            Kind::Dfa | Kind::Gta => {
                Picture::of_automaton(&Automaton::read(&source()?, budget)?, self.view(), &self.options(), budget)?
            }
            Kind::Tp => {
                let source = source()?;
                let report = watch(budget, || toupie::run(&source, &toupie::Options::default(), budget))?;
                report.warnings().iter().for_each(show);
                let last = report.answers().last();
                let last = last.ok_or_else(|| Failure::Usage(format!("'{}' has no query to draw", source.name())))?;
                Picture::of_relation(last, &self.options())?
            }
        })
    }
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let (format, budget) = (arguments.format()?, session.common.budget());
    let picture = arguments.picture(&budget)?;
    let (name, text) = match format {
        Format::Dot => ("dot", picture.dot().to_owned()),
        Format::Svg => ("svg", watch(&budget, || picture.svg(&budget))?),
    };
    if let Some(path) = arguments.output() {
        elgot::write_file(path, |out| out.write_all(text.as_bytes()))?;
    }
    match (arguments.output(), session.common.json) {
        (Some(path), true) => session.json(&json!({"format": name, "file": path.display().to_string()}))?,
        (None, true) => session.json(&json!({"format": name, "picture": text}))?,
        (None, false) => session.out.write_all(text.as_bytes())?,
        (Some(_), false) => {}
    }
    Ok(())
}
