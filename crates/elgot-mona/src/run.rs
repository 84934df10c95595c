//! A run from text to results, with the headings of MONA's phases.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use elgot_automata::Context;
use elgot_budget::{Budget, Exhausted};
use elgot_mso::{Event, Goal, Optimisation, Optimisations, Wanted};
use elgot_source::{Diagnostic, SourceFile, Sources};

use crate::error::{Error, Result};
use crate::lower::{Lowered, lower};
use crate::options::{Format, Options};
use crate::print::trace::{Totals, Tracer, beginning};
use crate::print::{Clock, dump};
use crate::program::Program;
use crate::report::{Answer, Report};
use crate::stored;
use crate::syntax::ast::Mode;
use crate::tree;

/// The names of the optimisations that can be switched off.
pub fn optimisations() -> impl Iterator<Item = &'static str> {
    Optimisation::ALL.into_iter().map(|(_, name)| name)
}

fn chosen_optimisations(options: &Options) -> Result<Optimisations> {
    let all = if options.no_rewrites { Optimisations::as_written() } else { Optimisations::default() };
    options.without.iter().try_fold(all, |chosen, name| {
        Optimisation::named(name).map(|off| chosen.without(off)).ok_or_else(|| {
            let message = format!("there is no optimisation called '{name}'");
            Error::new(format!("Error: {message}"), Diagnostic::error(message).suggesting(name, optimisations()))
        })
    })
}

/// What a run prints while it works.
struct Log<'a> {
    out: Mutex<&'a mut (dyn Write + Send)>,
    /// When the current phase began.
    since: Mutex<Instant>,
    quiet: bool,
}

impl Log<'_> {
    /// The writer's own errors are its owner's business. A limit that was reached while writing is returned.
    fn write(&self, text: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> std::result::Result<(), Exhausted> {
        let written = text(*self.out.lock().unwrap_or_else(PoisonError::into_inner));
        written.err().and_then(|error| error.downcast().ok()).map_or(Ok(()), Err)
    }

    fn line(&self, line: std::fmt::Arguments) {
        let _ = self.write(|out| writeln!(out, "{line}"));
    }

    fn progress(&self, line: std::fmt::Arguments) {
        if !self.quiet {
            self.line(line);
        }
    }

    fn begin(&self, phase: &str) {
        *self.since.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
        self.progress(format_args!("\n{phase}"));
    }

    fn end(&self) {
        let since = *self.since.lock().unwrap_or_else(PoisonError::into_inner);
        self.progress(format_args!("Time: {}", Clock(since.elapsed())));
    }
}

/// Decides a program, and writes the files that it exports. What MONA prints while it works goes to `log`.
pub fn run(
    source: Arc<SourceFile>,
    options: &Options,
    budget: &Budget,
    log: &mut (dyn Write + Send),
) -> Result<Report> {
    let optimisations = chosen_optimisations(options)?;
    let log = Log { out: Mutex::new(log), since: Mutex::new(Instant::now()), quiet: options.quiet };
    log.progress(format_args!("Elgot v{} for WS1S/WS2S", env!("CARGO_PKG_VERSION")));
    log.progress(format_args!("Reads the language of MONA v1.4"));
    let mut sources = Sources::default();
    let program = read(source, options, &mut sources, budget, &log)?;
    let (program, sources) = (&program, &sources);
    let options = &begin_tree_mode(program, options.clone(), &log)?;

    let (totals, tracer) = (Mutex::new(Totals::default()), Tracer { program, sources, options, budget });
    let traced = options.statistics || options.intermediate;
    let observer = |event: &Event| {
        totals.lock().unwrap_or_else(PoisonError::into_inner).record(event);
        if traced {
            // If a limit cuts the text short, the engine meets that limit at its next step.
            let _ = log.write(|out| tracer.write(event, out));
        }
    };
    let describe = |origin| {
        let line = |span: elgot_source::Span| sources.file(span.file).line_of(span.start);
        let at = program.place_of(origin);
        at.map(|at| format!("line {}: {}", line(at.span), beginning(sources.text(at.span)))).unwrap_or_default()
    };
    let observer = (traced || options.times || options.profile).then_some(&observer as elgot_mso::Observer);
    let engine = elgot_mso::Options { optimisations, observer, describe: Some(&describe), ..Default::default() };

    log.begin("CODE GENERATION");
    let mut lowered = lower(program, sources, options, &engine, budget)?;
    log.progress(format_args!("DAG hits: {}, nodes: {}", lowered.graph.hits(), lowered.graph.node_count()));
    log.end();
    if options.dump {
        log.write(|out| dump::write_core(program, &lowered, budget.meter(), out))?;
    }
    if options.draw_formulas {
        log.write(|out| dump::write_graph(program, &lowered, out))?;
    }

    let answers = answer(program, sources, &mut lowered, options, engine, budget, &log)?;
    let mut warnings = lowered.warnings;
    warnings.extend(warn_of_vacuity(program, sources, &answers));
    let totals = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
    let profile = if options.profile { totals.profile(program, sources) } else { Vec::new() };
    Ok(Report {
        answers,
        warnings,
        profile,
        variables: lowered.variables,
        guide: program.guide.clone(),
        options: options.clone(),
        budget: budget.clone(),
        totals,
    })
}

fn read(
    source: Arc<SourceFile>,
    options: &Options,
    sources: &mut Sources,
    budget: &Budget,
    log: &Log,
) -> Result<Program> {
    log.begin("PARSING");
    let ast = crate::syntax::parse(source, options.last_position, sources, budget)?;
    let mut notices = Vec::new();
    let program = crate::check::check(ast, sources, &mut notices);
    notices.iter().for_each(|notice| log.line(format_args!("{notice}")));
    let program = program?;
    log.end();
    if options.dump {
        log.write(|out| dump::write_program(&program, sources, out))?;
    }
    if program.mode == Mode::Strings
        && (options.draw_example || options.draw_counterexample || options.inherited_acceptance)
    {
        log.line(format_args!("Warning: options -gc, -gs, and -h are only used in tree mode"));
    }
    Ok(program)
}

/// Prints what MONA prints of a guide, and gives the options as they apply to it.
fn begin_tree_mode(program: &Program, mut options: Options, log: &Log) -> Result<Options> {
    let Some(guide) = &program.guide else { return Ok(options) };
    if options.automaton == Some(Format::Graphviz) {
        log.line(format_args!("Warning: option -gw is only used in linear mode"));
    }
    if options.automaton.map_or(options.inherited_acceptance, |format| format != Format::External) {
        options.automaton = Some(Format::Listing);
    }
    if options.automaton == Some(Format::Listing) || options.dump {
        log.write(|out| tree::listing::write_guide(guide, out))?;
    }
    Ok(options)
}

/// Solves the goals, and writes the exports.
fn answer(
    program: &Program,
    sources: &Sources,
    lowered: &mut Lowered,
    options: &Options,
    engine: elgot_mso::Options,
    budget: &Budget,
    log: &Log,
) -> Result<Vec<Answer>> {
    let printed = options.automaton.is_some() || options.inherited_acceptance;
    let wanted = if printed || !(options.quiet || options.no_analysis) { Wanted::Both } else { Wanted::Examples };
    let goal =
        |&formula| Goal { formula, variables: lowered.tracks.clone(), all_positions: lowered.all_positions, wanted };
    let exports = lowered.exports.iter().map(|export| export.goal.clone());
    let goals: Vec<Goal> = lowered.formulas.iter().map(goal).chain(exports).collect();

    log.begin("REDUCTION");
    let planned = |steps| {
        log.progress(format_args!("DAG nodes after reduction: {steps}"));
        log.end();
        log.begin("AUTOMATON CONSTRUCTION");
        let _ = log.write(|out| out.flush());
    };
    let engine = elgot_mso::Options { planned: Some(&planned), ..engine };
    let solution = elgot_mso::solve(&mut lowered.graph, &goals, &engine, budget);
    let mut solved = solution.map_err(|stopped| program.stopped(sources, stopped))?.answers;
    let cx = Context { budget: budget.clone(), tuning: engine.optimisations.tuning() };
    for (goal, answer) in goals.iter().zip(&mut solved) {
        let as_in_mona = |whole| crate::empty_input::as_in_mona(whole, goal.formula, program, &lowered.graph, &cx);
        answer.automaton = answer.automaton.take().map(as_in_mona).transpose()?;
    }
    for (export, answer) in lowered.exports.iter().zip(solved.split_off(lowered.formulas.len())) {
        export.write(answer.automaton.expect("an export wants its automaton"), options, sources, &cx)?;
    }
    let titles = [None].into_iter().chain(program.verified.iter().map(|(title, _)| title.clone()));
    let answer = |((title, goal), answer): ((_, &Goal), elgot_mso::Answer)| {
        let listed = crate::listed::as_in_mona(&answer, goal, &mut lowered.graph, engine.optimisations, budget)?;
        let elgot_mso::Answer { automaton, example, counterexample } = answer;
        for tree in [&example, &counterexample].into_iter().flatten().filter_map(elgot_mso::Example::as_tree) {
            tree::example::require_room(tree, lowered.tracks.len(), budget)?;
        }
        let for_output = |whole| if printed { stored::for_output(whole, options, &cx) } else { Ok(whole) };
        Ok(Answer { title, automaton: automaton.map(for_output).transpose()?, example, counterexample, listed })
    };
    let answers = titles.zip(&goals).zip(solved).map(answer).collect::<Result<_>>()?;
    log.progress(format_args!("100% completed"));
    log.end();
    Ok(answers)
}

/// A warning about the first formula that is neither true nor false of any input.
fn warn_of_vacuity(program: &Program, sources: &Sources, answers: &[Answer]) -> Option<Diagnostic> {
    let index = answers.iter().position(|answer| answer.example.is_none() && answer.counterexample.is_none())?;
    let warning = Diagnostic::warning("every input is don't-care, so the formula is neither true nor false of any")
        .note("a 'where', 'defaultwhere', 'restrict' or 'assert' cannot be satisfied");
    Some(match index.checked_sub(1) {
        Some(verified) => warning.at(sources, program[program.verified[verified].1].at.span),
        None => warning,
    })
}
