//! `export` and `import`. File names are relative to the working directory, as in MONA.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use elgot_automata::{Context, Order};
use elgot_mso::{Automaton, Formula, Goal, Stability, Var, Wanted};
use elgot_source::{Diagnostic, Sources};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::program::{Extent, Import, NodeId};
use crate::stored::{self, Stored, Variable};
use crate::syntax::ast::At;

/// A file to write.
pub struct Export {
    file: Box<str>,
    at: At,
    pub goal: Goal,
    variables: Vec<Variable>,
}

/// The files that have been read.
pub type Imports = FxHashMap<String, Rc<Stored>>;

impl Export {
    /// Writes the goal's automaton.
    pub fn write(&self, automaton: Automaton, options: &Options, sources: &Sources, cx: &Context) -> Result<()> {
        let automaton = stored::for_output(automaton, options, cx);
        let automaton = automaton.map_err(|cause| Error::from(cause).during(sources, self.at.span))?;
        elgot_source::write_whole(Path::new(&*self.file), |out| stored::write(&automaton, &self.variables, out))
            .map_err(|refusal| Error::late(sources, self.at, "Unable to write file", refusal.at(sources, self.at.span)))
    }
}

impl Lowerer<'_> {
    pub(super) fn export(&mut self, file: &str, body: NodeId, node: NodeId) -> Result<Formula> {
        let formula = self.formula(body)?;
        let mut vars = self.graph.free_vars(formula).to_vec();
        vars.sort_unstable();
        let mut exported = formula;
        if let Some(extent) = self.program.extent
            && let Ok(index) = vars.binary_search(&self.var_of(extent.variable()))
        {
            vars.remove(index);
            if let Extent::LastPos(_) = extent {
                exported = self.fix_last_position(formula);
            }
        }
        let variables = self.describe(&vars);
        let goal =
            Goal { formula: exported, variables: vars, all_positions: self.all_positions(), wanted: Wanted::Automaton };
        self.imports.remove(file);
        self.exports.push(Export { file: file.into(), at: self.program[node].at, goal, variables });
        Ok(formula)
    }

    /// The variables as a file lists them. One that has no name, or a name that is taken, gets its number.
    pub fn describe(&self, vars: &[Var]) -> Vec<Variable> {
        let mut taken = FxHashSet::default();
        let variable = |&var: &Var| {
            let declared = self.declared.binary_search_by_key(&var, |&(var, _)| var).ok();
            let declared = declared.map(|index| self.declared[index].1);
            let name = declared.map(|variable| self.program.name(variable)).filter(|&name| taken.insert(name));
            Variable {
                name: name.map_or_else(|| format!("<id{}>", var.number()), str::to_owned),
                order: var.order(),
                spaces: self.graph.spaces(var).cloned().unwrap_or_default(),
                is_tree: declared.is_some_and(|variable| self.program[variable].is_tree()),
            }
        };
        vars.iter().map(variable).collect()
    }

    pub(super) fn import(&mut self, import: &Import, node: NodeId) -> Result<Formula> {
        let (program, file) = (self.program, self.read(&import.file, node)?);
        let (sources, at) = (self.sources, program[node].at);
        let refuse =
            |classic: &str, diagnostic: Diagnostic| Error::late(sources, at, classic, diagnostic.at(sources, at.span));
        let names = || file.variables.iter().map(|variable| variable.name.as_str());
        if import.pairs.len() != file.variables.len() {
            let message = format!("'{}' has {} variables, and each needs a '->'", import.file, file.variables.len());
            let listed = names().take(20).collect::<Vec<_>>().join(", ");
            return Err(refuse(
                "Wrong number of parameters",
                Diagnostic::error(message).note(format!("it has: {listed}")),
            ));
        }
        let tracks: FxHashMap<&str, usize> = names().zip(0..).collect();
        let mut arguments = vec![node; file.variables.len()];
        for &(name, argument) in &import.pairs {
            let name = &program.symbols[name];
            let Some(&track) = tracks.get(name) else {
                let diagnostic = Diagnostic::error(format!("'{}' has no variable '{name}'", import.file));
                return Err(refuse(
                    &format!("Formal '{name}' not found in file"),
                    diagnostic.suggesting(name, names()),
                ));
            };
            let (theirs, ours) = (file.variables[track].order, Order::from(program[argument].sort));
            if theirs != ours {
                let message =
                    format!("'{name}' is a var{} in '{}', not a var{}", theirs as u8, import.file, ours as u8);
                return Err(refuse("Orders of variables do not match", Diagnostic::error(message)));
            }
            arguments[track] = argument;
        }
        // As in MONA, the arguments' restrictions are left out.
        let first = self.pending.len();
        let operands = self.operands(&arguments)?;
        self.pending.truncate(first);
        let vars: Vec<Var> = operands.iter().map(|operand| operand.var).collect();
        for (theirs, ours) in file.variables.iter().zip(self.describe(&vars)) {
            if theirs.order != Order::Boolean && theirs.spaces != ours.spaces {
                let message = format!(
                    "'{}' has the state spaces {:?} in '{}', and '{}' has {:?}",
                    theirs.name, theirs.spaces, import.file, ours.name, ours.spaces
                );
                return Err(refuse("Variable state-spaces do not match", Diagnostic::error(message)));
            }
        }
        let formula = self.at(node).automaton(Arc::clone(&file.automaton), &vars, Stability::Unknown);
        Ok(self.over(&operands, formula))
    }

    fn read(&mut self, name: &str, node: NodeId) -> Result<Rc<Stored>> {
        if let Some(file) = self.imports.get(name) {
            return Ok(file.clone());
        }
        let (sources, at, cx) = (self.sources, self.program[node].at, self.context());
        // What the program has exported to this file must be there first.
        for export in self.exports.extract_if(.., |export| *export.file == *name).collect::<Vec<_>>() {
            export.write(self.solve_now(export.goal.clone())?, self.options, sources, &cx)?;
        }
        let parsed = match elgot_source::read_bytes(Path::new(name)).and_then(|bytes| elgot_source::decode(name, bytes))
        {
            Ok(text) => stored::parse(name, &text, &self.graph, &cx),
            Err(refusal) if sources.file(at.span.file).beside(name).exists() => {
                Ok(Err(refusal.note("the name is relative to the working directory, not to the program")))
            }
            Err(refusal) => Ok(Err(refusal)),
        };
        let file = parsed.map_err(|cause| self.limit_at(node, cause))?.map_err(|refusal| {
            let diagnostic = refusal.label(sources, at.span, "imported here");
            Error::late(sources, at, &format!("Error reading file '{name}'"), diagnostic)
        })?;
        Ok(self.imports.entry(name.to_owned()).or_insert(Rc::new(file)).clone())
    }
}
