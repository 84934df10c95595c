//! The language, the solver and the diagnostics, from text to verdict.

mod errors;
mod language;
mod libraries;
mod naive;
mod random;
mod solver;

use std::sync::Arc;

use elgot_budget::Budget;
use elgot_lts::{Lts, ReadOptions};
use elgot_mcl::{Formula, Options, Outcome, Techniques};
use elgot_source::{Error, SourceFile};

/// A system that starts in state 0.
fn system<L: AsRef<str>>(transitions: impl IntoIterator<Item = (u32, L, u32)>) -> Lts {
    system_from(0, transitions)
}

fn system_from<L: AsRef<str>>(initial: u32, transitions: impl IntoIterator<Item = (u32, L, u32)>) -> Lts {
    let line = |(source, label, target): (u32, L, u32)| format!("({source}, \"{}\", {target})\n", label.as_ref());
    let lines: Vec<_> = transitions.into_iter().map(line).collect();
    let text = format!("des ({initial}, {}, 4294967296)\n{}", lines.len(), lines.concat());
    elgot_lts::read("m.aut", text.as_bytes(), ReadOptions::default(), &Budget::default()).unwrap().0
}

/// A system that is one path.
fn path(labels: &[&str]) -> Lts {
    system((0..).zip(labels).map(|(state, label)| (state, label, state + 1)))
}

fn source(text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile::new("f.mcl", None, text.into()).unwrap())
}

fn run(system: &Lts, text: &str, options: Options) -> Result<Outcome, Error> {
    let budget = Budget::default();
    Formula::new(source(text), &budget)?.check(system, options, &budget, &mut |_| ())
}

/// All optimisations, none, and all but each one.
fn configurations() -> [Techniques; 8] {
    let all = Techniques::default();
    [
        all,
        Techniques {
            dense_tables: false,
            flatten: false,
            share_filters: false,
            search: false,
            breadth_first: false,
            shortest_paths: false,
        },
        Techniques { dense_tables: false, ..all },
        Techniques { flatten: false, ..all },
        Techniques { share_filters: false, ..all },
        Techniques { search: false, ..all },
        Techniques { breadth_first: false, ..all },
        Techniques { shortest_paths: false, ..all },
    ]
}

/// Checks the verdict in every configuration, on the system and on the witness.
#[track_caller]
fn assert_verdict(system: &Lts, text: &str, expected: bool) {
    for techniques in configurations() {
        let options = Options { techniques, witness: true, ..Options::default() };
        let outcome = run(system, text, options).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        assert_eq!(outcome.verdict, expected, "{text} with {techniques:?}");
        let again = run(&outcome.witness.unwrap().system, text, Options::default()).unwrap();
        assert_eq!(again.verdict, expected, "{text} on its witness, with {techniques:?}");
    }
}
