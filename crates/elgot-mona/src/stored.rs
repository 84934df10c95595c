//! Automata with named tracks, as they are printed, exported and imported in either mode.

use std::io::{self, Write};
use std::sync::Arc;

use elgot_automata::dfa::DfaFile;
use elgot_automata::gta::GtaFile;
pub use elgot_automata::gta::Variable;
use elgot_automata::{Context, SpaceSet};
use elgot_budget::Exhausted;
use elgot_mso::{Automaton, Graph};
use elgot_source::Diagnostic;

use crate::options::Options;

/// The contents of an automaton file.
pub struct Stored {
    pub variables: Vec<Variable>,
    pub automaton: Arc<Automaton>,
}

/// A goal's automaton as it is printed or exported.
pub fn for_output(automaton: Automaton, options: &Options, cx: &Context) -> Result<Automaton, Exhausted> {
    if options.unrestrict { automaton.unrestrict(cx) } else { Ok(automaton) }
}

/// Writes a `.dfa` or `.gta` file.
pub fn write(automaton: &Automaton, variables: &[Variable], out: &mut dyn Write) -> io::Result<()> {
    match automaton {
        Automaton::String(dfa) => dfa.write(&Vec::from_iter(variables.iter().map(|it| (&*it.name, it.order))), out),
        Automaton::Tree(gta) => gta.write(variables, out),
    }
}

/// Reads the text of a file that is to be used in `graph`. The outer error is the budget's.
pub fn parse(name: &str, text: &str, graph: &Graph, cx: &Context) -> Result<Result<Stored, Diagnostic>, Exhausted> {
    let variable = |(name, order)| Variable { name, order, spaces: SpaceSet::default(), is_tree: false };
    let Some(guide) = graph.guide() else {
        return Ok(DfaFile::parse(name, text, cx)?.map(|file| Stored {
            variables: file.variables.into_iter().map(variable).collect(),
            automaton: Arc::new(file.dfa.into()),
        }));
    };
    Ok(GtaFile::parse(name, text, cx)?.and_then(|file| {
        let foreign = || Diagnostic::error(format!("the guide in '{name}' is not this program's"));
        Ok(Stored {
            automaton: Arc::new(Automaton::Tree(file.gta.with_guide(guide).ok_or_else(foreign)?)),
            variables: file.variables,
        })
    }))
}
