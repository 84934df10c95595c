//! `elgot::automata`, against the MONA front end and against definitions.

mod trees;
mod words;

use elgot::automata::Automaton;
use elgot::{Budget, Error, Source, mona};

fn program(text: &str) -> Automaton {
    mona::automaton(&Source::from_text("a.mona", text).unwrap(), &mona::Options::default(), &Budget::new()).unwrap()
}

fn text(automaton: &Automaton) -> String {
    let mut bytes = Vec::new();
    automaton.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn read(text: &str) -> Result<Automaton, Error> {
    Automaton::read(&Source::from_text("a", text).unwrap(), &Budget::new())
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}
