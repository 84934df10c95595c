//! Separate compilation, `-e`: the automata of predicates are kept between runs.
//!
//! An entry's name is the SHA-256 hash of its body's core formula, which takes in those of the predicates that it
//! calls. So an edit changes exactly the names of the predicates whose meaning it can change, and nothing is ever
//! stale. An entry is a `.dfa` or `.gta` file after one line, which holds the format's version and a hash of
//! the name and the rest. Any other file under that name is replaced. Entries are renamed into place when they are
//! whole, so several runs can share a library.

use std::path::Path;
use std::sync::Arc;

use elgot_mso::{Formula, Goal, Wanted};
use elgot_source::Diagnostic;
use sha2::{Digest, Sha256};

use super::Lowerer;
use crate::error::Result;
use crate::program::NodeId;
use crate::stored::{self, Stored};

const FOLDER: &str = "elgot-library";
/// Later releases must find these entries, so fingerprints keep their text. The number changes only if a release stored
/// wrong automata, or together with a migration.
const FORMAT: &str = "elgot library 1";

fn hash(parts: &[&[u8]]) -> String {
    format!("{:x}", parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(part)).finalize())
}

fn first_line(name: &str, automaton: &[u8]) -> String {
    format!("{FORMAT} {}", hash(&[name.as_bytes(), automaton]))
}

/// The text of the automaton in an entry, if the entry is whole and is the one that its name says.
fn load(folder: &Path, name: &str) -> Option<String> {
    let mut first = std::fs::read_to_string(folder.join(name)).ok()?;
    let automaton = first.split_off(first.find('\n')? + 1);
    (first.trim_end() == first_line(name, automaton.as_bytes())).then_some(automaton)
}

fn store(folder: &Path, name: &str, automaton: &[u8]) -> std::result::Result<(), Diagnostic> {
    std::fs::create_dir_all(folder).map_err(|error| elgot_source::cannot("create", folder, &error))?;
    elgot_source::write_whole(&folder.join(name), |out| {
        writeln!(out, "{}", first_line(name, automaton))?;
        out.write_all(automaton)
    })
}

impl Lowerer<'_> {
    /// The automaton of the predicate's body that `lower` lowers. Unless the library has it, it is built now, from
    /// the automata of the predicates that it calls.
    pub(super) fn compiled(&mut self, node: NodeId, lower: impl Fn(&mut Self) -> Result<Formula>) -> Result<Formula> {
        let library = self.options.library.as_ref().expect("only a run with a library compiles");
        let body = self.uncompiled(&lower)?;
        let (folder, vars) = (library.join(FOLDER), self.graph.free_vars(body).to_vec());
        // The variables are tested in their declared order, which is the user's choice and part of the name.
        let mut tracks = vars.clone();
        tracks.sort_unstable();
        let order: Vec<_> = vars.iter().map(|var| tracks.binary_search(var)).collect();
        let name = hash(&[format!("{FORMAT} {order:?}\n").as_bytes(), self.graph.fingerprint(body).as_bytes()]);

        let found = load(&folder, &name).map(|text| stored::parse(&name, &text, &self.graph, &self.context()));
        let found = found.transpose().map_err(|cause| self.limit_at(node, cause))?;
        let automaton = match found {
            Some(Ok(Stored { variables, automaton })) if variables.len() == tracks.len() => automaton,
            _ => {
                let goal = Goal {
                    formula: lower(self)?,
                    variables: tracks.clone(),
                    all_positions: None,
                    wanted: Wanted::Automaton,
                };
                let (automaton, variables, mut text) = (self.solve_now(goal)?, self.describe(&tracks), Vec::new());
                stored::write(&automaton, &variables, &mut text).expect("writing to memory cannot fail");
                if let Err(refusal) = store(&folder, &name, &text) {
                    self.warn(Diagnostic::warning("the library cannot be added to").note(&refusal.message));
                }
                Arc::new(automaton)
            }
        };
        let stability = self.graph.stability(body);
        Ok(self.at(node).automaton(automaton, &tracks, stability))
    }
}
