//! What the tests of both languages share. Nothing else may use it, since it reports by panicking.

use std::collections::BTreeMap;

use elgot_automata::Status;
use elgot_automata::gta::{Side, Tree, TreeNode};
use elgot_budget::{Budget, Limits};
use elgot_source::SourceFile;
use rustc_hash::FxHashMap;

use crate::logic::Var;
use crate::model::{tracks, way_to};
use crate::{Automaton, Connective, Decision, Error, Optimisation, Optimisations, Problem, Result, Text};

/// A program's text.
pub fn text(source: &str) -> Text {
    Text::new(SourceFile::new("test", None, source.into()).expect("it is UTF-8").into())
}

/// The verdict, as `--expect` names it.
pub fn verdict(decision: &Decision) -> &'static str {
    match (&decision.example, &decision.counterexample) {
        (None, _) => "unsatisfiable",
        (_, None) => "valid",
        _ => "satisfiable",
    }
}

/// The values of the satisfying example, on one line.
pub fn example(decision: &Decision) -> String {
    let values = decision.example.as_ref().expect("the program is satisfiable");
    Vec::from_iter(values.iter().map(|(name, value)| format!("{name} = {value}"))).join("; ")
}

/// Requires an error in the input, which has `wanted` in its message and notes.
pub fn assert_refused<T>(result: Result<T>, wanted: &str) {
    let Err(Error::Input(error)) = result else { panic!("nothing was refused with: {wanted}") };
    let told = format!("{error}: {}", error.notes.join("; "));
    assert!(told.contains(wanted), "{told}");
}

/// Requires that each program in `folder` has the verdict that its first line states.
pub fn assert_stated_verdicts(folder: &str, decide: impl Fn(&str) -> Decision) {
    let files = Vec::from_iter(std::fs::read_dir(folder).expect("the examples are there"));
    assert!(files.len() >= 3);
    for file in files {
        let source = file.and_then(|file| std::fs::read_to_string(file.path())).expect("it is a program");
        assert!(source.starts_with(&format!("# expect: {}\n", verdict(&decide(&source)))), "{source}");
    }
}

/// A random program can be too hard to decide in some way. It is then passed over, by counted work and not by time.
pub fn brief() -> Budget {
    Budget::new(Limits { threads: Some(1), ..Limits::default() }).with_fuel(5_000_000)
}

/// The programs of the first seeds that the checker `accepts`: `count` of them, or `$ELGOT_TEST_SEEDS`.
pub fn programs(count: usize, generate: fn(u64) -> String, accepts: fn(&Text) -> bool) -> impl Iterator<Item = String> {
    let count = std::env::var("ELGOT_TEST_SEEDS").map_or(count, |count| count.parse().expect("it is a number"));
    (0..).map(generate).filter(move |source| accepts(&text(source))).take(count)
}

/// Requires each program to keep its verdict without one of the planner's optimisations, and without the language's
/// own. `decide` is told whether to use that, and gives `None` at a limit.
pub fn assert_optimisations_agree(
    programs: impl Iterator<Item = String>,
    decide: impl Fn(&str, Optimisations, bool, &Budget) -> Option<Decision>,
) {
    let (all, mut runs, mut decided) = (Optimisations::default(), 0, 0);
    for (source, (off, _)) in programs.zip(Optimisation::ALL.into_iter().cycle()) {
        let expected = verdict(&decide(&source, all, true, &Budget::default()).expect("there is no limit"));
        for (optimisations, own) in [(all.without(off), true), (all, false)] {
            runs += 1;
            let Some(decision) = decide(&source, optimisations, own, &brief()) else { continue };
            assert_eq!(verdict(&decision), expected, "{source}");
            decided += 1;
        }
    }
    assert!(2 * decided > runs, "only {decided} of {runs} runs were decided");
}

/// A connective's value in Kleene's logic, where `None` is unknown. Operands that cannot matter are not evaluated.
pub fn kleene<F: Copy>(connective: &Connective<F>, mut value: impl FnMut(F) -> Option<bool>) -> Option<bool> {
    match *connective {
        Connective::Not(inner) => value(inner).map(|value| !value),
        Connective::And(ref parts) => kleene_chain(false, parts.iter().copied().map(value)),
        Connective::Or(ref parts) => kleene_chain(true, parts.iter().copied().map(value)),
        Connective::Implies(left, right) => {
            let sides = [(left, true), (right, false)].into_iter();
            kleene_chain(true, sides.map(|(side, negated)| value(side).map(|value| value != negated)))
        }
        Connective::Iff(left, right) => Some(value(left)? == value(right)?),
    }
}

/// A disjunction in Kleene's logic if `decisive` is true, and else a conjunction.
pub fn kleene_chain(decisive: bool, values: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut known = true;
    for value in values {
        if value == Some(decisive) {
            return value;
        }
        known &= value.is_some();
    }
    known.then_some(!decisive)
}

/// An input that is written bit by bit, so that tests can ask an automaton about every small tree.
#[derive(Debug)]
pub struct Input<'a> {
    problem: &'a Problem,
    /// The variables that are 1 at each position.
    ones: BTreeMap<Vec<Side>, Vec<Var>>,
}

impl<'a> Input<'a> {
    /// The input in which every bit is 0.
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, ones: BTreeMap::from([(Vec::new(), Vec::new())]) }
    }

    /// Makes `vars` spell `number` at a path in a universe, or else as Booleans.
    pub fn write(&mut self, at: Option<(usize, &[Side])>, vars: &[Var], number: u64) {
        let path = at.map_or(Vec::new(), |(universe, path)| [way_to(self.problem, universe), path].concat());
        for length in 0..path.len() {
            self.ones.entry(path[..length].to_vec()).or_default();
        }
        let ones = vars.iter().rev().enumerate().filter(|&(weight, _)| number >> weight & 1 == 1);
        self.ones.entry(path).or_default().extend(ones.map(|(_, &var)| var));
    }

    /// What the problem's automaton says of the input.
    pub fn status(&self, automaton: &Automaton) -> Status {
        match automaton {
            Automaton::String(dfa) => {
                let step =
                    |state, ones: &Vec<Var>| dfa.step(state, |it| ones.contains(&self.problem.free[it as usize]));
                dfa.statuses()[self.ones.values().fold(0, step) as usize]
            }
            Automaton::Tree(gta) => {
                let tracks = tracks(self.problem);
                let indices: FxHashMap<&[Side], usize> = self.ones.keys().rev().map(Vec::as_slice).zip(0..).collect();
                let node = |(path, ones): (&Vec<Side>, &Vec<Var>)| TreeNode {
                    letter: BTreeMap::from_iter(ones.iter().map(|var| (tracks[var], true))).into_iter().collect(),
                    children: [Side::Left, Side::Right].map(|it| indices.get(&[path, &[it][..]].concat()[..]).copied()),
                };
                gta.run(&Tree { nodes: self.ones.iter().rev().map(node).collect() })
            }
        }
    }
}
