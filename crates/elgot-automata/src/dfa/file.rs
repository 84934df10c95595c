//! MONA's `.dfa` format.

use std::io::{self, Write};

use elgot_budget::Exhausted;
use elgot_source::Diagnostic;

use super::Dfa;
use crate::bdd::{self, Ref};
use crate::text::{self, Reader};
use crate::{Context, Order};

/// An automaton with the names and orders of its tracks.
#[derive(Clone, Debug)]
pub struct DfaFile {
    /// Track `i` is the `i`th variable.
    pub variables: Vec<(String, Order)>,
    /// The reachable part of the file's automaton. It may need minimising.
    pub dfa: Dfa,
}

impl DfaFile {
    /// Reads the decoded `text` of the file called `name`. The outer error is the budget's.
    pub fn parse(name: &str, text: &str, cx: &Context) -> Result<Result<Self, Diagnostic>, Exhausted> {
        let mut reader = Reader::new(name, text);
        let mut read = || {
            reader.expect("MONA DFA number of variables:")?;
            let count = reader.count()?;
            reader.expect("variables:")?;
            let names = reader.list(count, |reader| reader.word().map(str::to_owned))?;
            reader.expect("orders:")?;
            let variables: Vec<_> = names.into_iter().zip(reader.list(count, Reader::order)?).collect();
            reader.expect("states:")?;
            let states = reader.count()?;
            reader.expect("initial:")?;
            let initial = reader.below(states, "state")?;
            reader.expect("bdd nodes:")?;
            let size = reader.count()?;
            reader.expect("final:")?;
            let statuses = reader.list(states, Reader::status)?;
            reader.expect("behaviour:")?;
            let roots = reader.list(states, |reader| reader.below(size, "node"))?;
            let (nodes, refs) = reader.diagram(size, count, states)?;
            reader.expect("end")?;
            let roots: Vec<Ref> = roots.into_iter().map(|root| refs[root as usize]).collect();
            Ok((variables, nodes, roots, statuses, initial))
        };
        match read() {
            Err(error) => Ok(Err(error)),
            Ok((variables, nodes, roots, statuses, initial)) => {
                let depth = bdd::depth(&nodes).min(nodes.len());
                let dfa = Dfa::new(nodes, roots, statuses, depth).reachable(initial, None, cx)?;
                Ok(Ok(Self { variables, dfa }))
            }
        }
    }
}

impl Dfa {
    /// Writes the automaton as MONA does, from `MONA DFA` to `end`. Track `i` is the `i`th variable.
    pub fn write(&self, variables: &[(&str, Order)], out: &mut dyn Write) -> io::Result<()> {
        let listing = text::Listing::new(&self.nodes, self.states(), &self.roots);
        write!(out, "MONA DFA\nnumber of variables: {}\nvariables:", variables.len())?;
        variables.iter().try_for_each(|(name, _)| write!(out, " {name}"))?;
        out.write_all(b"\norders:")?;
        text::write_numbers(variables.iter().map(|&(_, order)| order as u8), out)?;
        write!(out, "\nstates: {}\ninitial: 0\nbdd nodes: {}\nfinal:", self.states(), listing.len())?;
        text::write_numbers(self.statuses.iter().map(|status| status.code()), out)?;
        out.write_all(b"\nbehaviour:")?;
        text::write_numbers(self.roots.iter().map(|&root| listing.number(root)), out)?;
        out.write_all(b"\nbdd:\n")?;
        listing.write(out)?;
        out.write_all(b"end\n")
    }
}
