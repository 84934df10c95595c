//! Automata with named tracks, as they are printed, exported and imported in either mode.

use std::io::{self, Write};
use std::sync::Arc;

use elgot_automata::dfa::DfaFile;
use elgot_automata::{Context, Order, Status};
use elgot_budget::Exhausted;
use elgot_mso::{Automaton, Graph};
use elgot_source::Diagnostic;

use crate::options::Options;

/// What a track stands for.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub order: Order,
}

/// The contents of an automaton file.
pub struct Stored {
    pub variables: Vec<Variable>,
    pub automaton: Arc<Automaton>,
}

/// A goal's automaton as it is printed or exported.
pub fn for_output(mut automaton: Automaton, options: &Options, cx: &Context) -> Result<Automaton, Exhausted> {
    if !options.unrestrict {
        return Ok(automaton);
    }
    match automaton {
        // Mostly only the initial state is don't-care, and a large automaton need not be minimised again.
        Automaton::String(dfa) if !dfa.has(Status::DontCare) => {
            let status = dfa.statuses()[0].unrestricted();
            dfa.with_initial_status(status, cx).map(Automaton::from)
        }
        _ => {
            automaton.map_status(Status::unrestricted);
            automaton.minimize(cx)?.canonical(cx)
        }
    }
}

/// Writes a `.dfa` or `.gta` file.
pub fn write(automaton: &Automaton, variables: &[Variable], out: &mut dyn Write) -> io::Result<()> {
    let variables: Vec<_> = variables.iter().map(|variable| (variable.name.as_str(), variable.order)).collect();
    automaton.as_dfa().expect("string mode").write(&variables, out)
}

/// Reads the text of a file that is to be used in `graph`. The outer error is the budget's.
pub fn parse(name: &str, text: &str, _graph: &Graph, cx: &Context) -> Result<Result<Stored, Diagnostic>, Exhausted> {
    Ok(DfaFile::parse(name, text, cx)?.map(|file| Stored {
        variables: file.variables.into_iter().map(|(name, order)| Variable { name, order }).collect(),
        automaton: Arc::new(file.dfa.into()),
    }))
}
