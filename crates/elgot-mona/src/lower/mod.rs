//! Checked program to core formulas.
//!
//! The result has the three-valued meaning of the formula that `mona -o0 -d` prints. Nothing is optimised here,
//! except that a direct atom is chosen where one exists.
//!
//! Each variable of the program has one slot, which says what it stands for now. One slot is enough: nothing is
//! recursive, so while a macro is expanded within its own argument, no part of the outer expansion is reached.

mod calls;
mod files;
mod first_calls;
mod library;
mod terms;
mod variables;

use elgot_automata::{Basic, Context};
use elgot_budget::{Budget, Exhausted, Meter};
use elgot_mso::{Automaton, Formula, Goal, Graph, Origin, Stopped, Var};
use elgot_source::{Diagnostic, Sources, deep};

use crate::error::{Error, Result};
use crate::options::Options;
use crate::program::{Extent, Kind, NodeId, Program, Relation, VariableId};
use crate::stored::Variable;
use crate::syntax::ast::{At, Sort};
use crate::tree::Reaches;
pub use files::Export;
use first_calls::FirstCalls;
pub use terms::Operand;
use variables::Slot;
pub use variables::Standing;

/// The origin of what no expression stands for. Every other origin is the number of a node.
const NOWHERE: Origin = Origin(u32::MAX);

impl Program {
    /// The part of the source that a core formula comes from.
    pub fn place_of(&self, origin: Origin) -> Option<At> {
        self.nodes.get(origin.0 as usize).map(|node| node.at)
    }

    /// The error for a limit that the engine reached.
    pub fn stopped(&self, sources: &Sources, stopped: Stopped) -> Error {
        self.place_of(stopped.origin)
            .into_iter()
            .fold(stopped.cause.into(), |error: Error, at| error.during(sources, at.span))
    }
}

/// What a program asks for.
pub struct Lowered {
    pub graph: Graph,
    /// The main formula, and then those of `verify`.
    pub formulas: Vec<Formula>,
    pub exports: Vec<Export>,
    /// The free variables in order of declaration, but for that of `allpos` or `lastpos`.
    pub tracks: Vec<Var>,
    /// What each of `tracks` stands for.
    pub variables: Vec<Variable>,
    pub all_positions: Option<Var>,
    /// Each variable of the graph that stands for one of the program, in the order of their making.
    pub declared: Vec<(Var, VariableId)>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Lowerer<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub options: &'a Options,
    pub engine: &'a elgot_mso::Options<'a>,
    pub budget: &'a Budget,
    pub meter: Meter,
    pub graph: Graph,
    pub reaches: Reaches,
    slots: Vec<Slot>,
    restrictions: variables::Restrictions,
    /// The restrictions of the variables that the terms of the unfinished atoms mention.
    pending: Vec<Formula>,
    instances: calls::Instances,
    first_calls: Option<FirstCalls>,
    exports: Vec<Export>,
    imports: files::Imports,
    declared: Vec<(Var, VariableId)>,
    warnings: Vec<Diagnostic>,
}

pub fn lower(
    program: &Program,
    sources: &Sources,
    options: &Options,
    engine: &elgot_mso::Options,
    budget: &Budget,
) -> Result<Lowered> {
    let lowerer = Lowerer {
        program,
        sources,
        options,
        engine,
        budget,
        meter: budget.meter(),
        graph: program.guide.clone().map_or_else(Graph::strings, Graph::trees),
        reaches: program.guide.as_deref().map(Reaches::new).unwrap_or_default(),
        slots: vec![Slot::Unbound; program.variables.len()],
        restrictions: Default::default(),
        pending: Vec::new(),
        instances: Default::default(),
        first_calls: FirstCalls::of(program).filter(|_| options.mona_faults),
        exports: Vec::new(),
        imports: Default::default(),
        declared: Vec::new(),
        warnings: Vec::new(),
    };
    lowerer.goals()
}

impl Lowerer<'_> {
    fn goals(mut self) -> Result<Lowered> {
        let program = self.program;
        let mut tracks: Vec<_> = program.globals.iter().map(|&global| (self.declare_global(global), global)).collect();
        self.formulas(&program.executed)?;
        // This is MONA's order, which matters where one of its faults outlasts a call.
        let verified = program.verified.iter().map(|(_, formula)| std::slice::from_ref(formula));
        let written: Vec<&[NodeId]> = [&program.formulas[..]].into_iter().chain(verified).collect();
        let lowered = written.iter().map(|conjuncts| self.formulas(conjuncts)).collect::<Result<Vec<_>>>()?;
        let mut assumed = self.formulas(&program.assertions)?;
        for &(var, global) in &tracks {
            assumed.extend(self.mention(global)?.restriction);
            if program[global].sort == Sort::Position {
                self.graph.set_origin(NOWHERE);
                assumed.push(self.graph.atom(Basic::Position, &[var]));
            }
        }
        self.graph.set_origin(program.assertions.last().map_or(NOWHERE, |last| Origin(last.0)));
        let assumed =
            (!assumed.is_empty()).then(|| self.graph.and(assumed)).map(|assumed| self.graph.restrict(assumed));
        let mut formulas = Vec::new();
        for (conjuncts, lowered) in written.into_iter().zip(lowered) {
            self.graph.set_origin(conjuncts.last().map_or(NOWHERE, |last| Origin(last.0)));
            let formula = self.graph.and(assumed.into_iter().chain(lowered));
            formulas.push(self.fix_last_position(formula));
        }
        tracks.retain(|&(_, global)| program.extent.is_none_or(|extent| extent.variable() != global));
        let tracks: Vec<Var> = tracks.into_iter().map(|(var, _)| var).collect();
        let (variables, all_positions) = (self.describe(&tracks), self.all_positions());
        let Self { graph, exports, declared, warnings, .. } = self;
        Ok(Lowered { graph, formulas, exports, tracks, variables, all_positions, declared, warnings })
    }

    /// Builds the automaton of one goal before the rest is lowered.
    fn solve_now(&mut self, goal: Goal) -> Result<Automaton> {
        let solution = elgot_mso::solve(&mut self.graph, &[goal], self.engine, self.budget);
        let answer = solution.map_err(|stopped| self.program.stopped(self.sources, stopped))?.answers.pop();
        Ok(answer.and_then(|answer| answer.automaton).expect("the goal wants its automaton"))
    }

    pub fn context(&self) -> Context {
        Context { budget: self.budget.clone(), tuning: self.engine.optimisations.tuning() }
    }

    fn all_positions(&self) -> Option<Var> {
        let Some(Extent::AllPos(variable)) = self.program.extent else { return None };
        Some(self.var_of(variable))
    }

    /// Removes the variable of `lastpos`, if there is one, by making it the input's last position.
    fn fix_last_position(&mut self, formula: Formula) -> Formula {
        let Some(Extent::LastPos(variable)) = self.program.extent else { return formula };
        let last = self.var_of(variable);
        let is_last = self.graph.atom(Basic::LastPos, &[last]);
        // Other values of the variable must not reject, since that would outrank the formula's don't-care.
        let is_last = self.graph.restrict(is_last);
        let formula = self.graph.and([formula, is_last]);
        self.graph.project(&[last], formula)
    }

    /// Makes `node` the source of the core formulas that are built next.
    pub fn originate(&mut self, node: NodeId) {
        self.graph.set_origin(Origin(node.0));
    }

    pub fn tick(&mut self, node: NodeId) -> Result<()> {
        self.meter.spend(16).map_err(|cause| self.limit_at(node, cause))
    }

    /// The error for a limit that was reached while `node` was being lowered.
    fn limit_at(&self, node: NodeId, cause: Exhausted) -> Error {
        Error::from(cause).during(self.sources, self.program[node].at.span)
    }

    fn formulas(&mut self, nodes: &[NodeId]) -> Result<Vec<Formula>> {
        nodes.iter().map(|&node| self.formula(node)).collect()
    }

    pub fn formula(&mut self, node: NodeId) -> Result<Formula> {
        self.tick(node)?;
        let formula = deep(|| self.connective(node))?;
        // Each formula lists its free variables, so a deep one can take quadratic memory.
        self.meter.spend(self.graph.free_vars(formula).len()).map_err(|cause| self.limit_at(node, cause))?;
        Ok(formula)
    }

    fn connective(&mut self, node: NodeId) -> Result<Formula> {
        let program = self.program;
        Ok(match program[node].kind {
            Kind::Variable(variable) => self.boolean(variable, node)?,
            Kind::Truth(value) => self.graph.constant(value),
            Kind::Not(inner) => !self.formula(inner)?,
            Kind::And(ref operands) => self.formulas(operands).map(|operands| self.at(node).and(operands))?,
            Kind::Or(ref operands) => self.formulas(operands).map(|operands| self.at(node).or(operands))?,
            Kind::Implies(left, right) => {
                let (left, right) = (self.formula(left)?, self.formula(right)?);
                self.at(node).implies(left, right)
            }
            Kind::Iff(left, right) => {
                let (left, right) = (self.formula(left)?, self.formula(right)?);
                self.at(node).iff(left, right)
            }
            Kind::Restrict(inner) => self.formula(inner).map(|inner| self.at(node).restrict(inner))?,
            Kind::Prefix(inner) => self.formula(inner).map(|inner| self.at(node).prefix(inner))?,
            Kind::Relation(relation, left, right) => {
                self.restricted(node, |this| this.relation(relation, left, right, node))?
            }
            Kind::IsEmpty(set) => self.restricted(node, |this| this.atom(Basic::Empty, None, &[set], node))?,
            Kind::Quantifier { universal, ref variables, body } => {
                let (vars, body) = self.binding(variables, |this| this.formula(body))?;
                if universal { self.at(node).forall(&vars, body) } else { self.at(node).exists(&vars, body) }
            }
            Kind::Let(ref definitions, body) => self.definitions(definitions, body, node)?,
            Kind::Call(predicate, ref arguments) => self.call(predicate, arguments, node)?,
            Kind::Export(ref file, body) => self.export(file, body, node)?,
            Kind::Import(ref import) => self.import(import, node)?,
            Kind::Tree(ref kind) => self.tree_formula(kind, node)?,
            _ => unreachable!("the checker lets no term stand for a formula"),
        })
    }

    /// The graph, set to give what is built next the origin `node`.
    pub fn at(&mut self, node: NodeId) -> &mut Graph {
        self.originate(node);
        &mut self.graph
    }

    /// The formula that `build` gives, under the restrictions of the variables that its terms mention.
    pub fn restricted(&mut self, node: NodeId, build: impl FnOnce(&mut Self) -> Result<Formula>) -> Result<Formula> {
        let first = self.pending.len();
        let formula = build(self)?;
        if self.pending.len() == first {
            return Ok(formula);
        }
        self.originate(node);
        Ok(self.graph.and(self.pending.drain(first..).chain([formula])))
    }

    fn relation(&mut self, relation: Relation, left: NodeId, right: NodeId, node: NodeId) -> Result<Formula> {
        let basic = match (relation, self.constant(left)) {
            (Relation::Equal, _) => return self.equation(left, right, node),
            (Relation::In, Some(place)) => return self.atom(Basic::Holds(place), None, &[right], node),
            (Relation::In, None) => Basic::In,
            (Relation::Less, _) => Basic::Less,
            (Relation::AtMost, _) => Basic::LessEqual,
            (Relation::Subset, _) => Basic::Subset,
        };
        if matches!(basic, Basic::Less | Basic::LessEqual) && self.is_always_below(left, right, node) {
            return self.both_positions(left, right, node);
        }
        self.atom(basic, None, &[left, right], node)
    }

    fn definitions(&mut self, definitions: &[(VariableId, NodeId)], body: NodeId, node: NodeId) -> Result<Formula> {
        let (last, last_value) = *definitions.last().expect("a let defines something");
        if self.program[last].sort == Sort::Formula && self.options.mona_faults {
            self.warn_of_fault("the formula after this 'in' is ignored, as MONA 1.4-18 ignores it in 'let0'", node);
            let value = self.formula(last_value)?;
            return Ok(self.at(node).iff(value, value));
        }
        let (mut vars, mut conjuncts) = (Vec::new(), Vec::new());
        for &(variable, value) in definitions {
            let reach = self.reach(value);
            let var = self.declare_within(variable, reach);
            conjuncts.push(self.restricted(node, |this| this.define(var, value))?);
            vars.push(var);
        }
        let bound = definitions.iter().zip(&vars).map(|(&(variable, _), &var)| (variable, var, Standing::Declared));
        conjuncts.push(self.with_bound(bound, |this| this.formula(body))?);
        let formula = self.at(node).and(conjuncts);
        Ok(self.graph.exists(&vars, formula))
    }

    /// Warns that the answer follows MONA 1.4-18, which departs from its manual at `node`.
    pub fn warn_of_fault(&mut self, message: &str, node: NodeId) {
        let warning = Diagnostic::warning(message)
            .at(self.sources, self.program[node].at.span)
            .note("the answer is MONA's, and may not be that of the program as written")
            .note("'--as-manual' gives the meaning that MONA's manual describes");
        self.warn(warning);
    }

    /// Adds a warning, unless one with the same message has been given.
    pub fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.iter().any(|earlier| earlier.message == warning.message) {
            self.warnings.push(warning);
        }
    }
}
