//! From a [`Logic`] to a formula graph. Terms become quantified variables, and calls become substitutions.

use elgot_automata::gta::{SpaceSet, TreeBasic};
use elgot_automata::{Basic, Order};
use elgot_budget::{Exhausted, Meter};
use elgot_mso::{self as mso, Graph, Origin, Stability};
use elgot_source::deep;

use crate::logic::{Argument, Formula, Logic, Node, Position, Predicate, Relation, Start, Var};

/// The origin of each formula in the graph is the number of its node in the logic.
pub(crate) struct Lowering<'a> {
    logic: &'a Logic,
    pub graph: Graph,
    vars: Vec<mso::Var>,
    done: Vec<Option<mso::Formula>>,
    meter: Meter,
}

/// The variables that stand for the terms of one atom or call, each with its definition.
type Temporaries = Vec<(mso::Var, mso::Formula)>;

fn new_var(graph: &mut Graph, order: Order, spaces: &SpaceSet) -> mso::Var {
    if graph.guide().is_some() { graph.var_in(order, spaces) } else { graph.var(order) }
}

impl<'a> Lowering<'a> {
    pub fn new(logic: &'a Logic, meter: Meter) -> Self {
        let mut graph = logic.guide.clone().map_or_else(Graph::strings, Graph::trees);
        let all = (0..).map(Var).zip(&logic.variables);
        let vars = all.map(|(var, variable)| new_var(&mut graph, variable.order, &logic.range(var).1)).collect();
        Self { logic, graph, vars, done: vec![None; logic.nodes.len()], meter }
    }

    pub fn vars(&self, vars: &[Var]) -> Vec<mso::Var> {
        vars.iter().map(|&var| self.var(var)).collect()
    }

    fn var(&self, var: Var) -> mso::Var {
        self.vars[var.0 as usize]
    }

    pub fn formula(&mut self, formula: Formula) -> Result<mso::Formula, Exhausted> {
        let index = formula.index();
        let lowered = match self.done[index] {
            Some(known) => known,
            None => {
                let outer = self.graph.set_origin(Origin(index as u32));
                let lowered = deep(|| self.node(&self.logic.nodes[index].0))?;
                self.meter.spend(16 + self.graph.free_vars(lowered).len())?;
                self.graph.set_origin(outer);
                *self.done[index].insert(lowered)
            }
        };
        Ok(if formula.is_negated() { !lowered } else { lowered })
    }

    fn formulas(&mut self, formulas: &[Formula]) -> Result<Vec<mso::Formula>, Exhausted> {
        formulas.iter().map(|&formula| self.formula(formula)).collect()
    }

    fn node(&mut self, node: &Node) -> Result<mso::Formula, Exhausted> {
        let mut temporaries = Temporaries::new();
        let core = match node {
            Node::True => mso::Formula::TRUE,
            Node::Boolean(var) => self.graph.atom(Basic::Boolean, &[self.var(*var)]),
            Node::In(Position { start: Start::Root(_), path }, set) if self.logic.guide.is_none() => {
                self.graph.atom(Basic::Holds(path.len() as u32), &[self.var(*set)])
            }
            Node::In(position, set) => {
                let at = self.name(position, &self.logic.range(*set).1, &mut temporaries);
                self.graph.atom(Basic::In, &[at, self.var(*set)])
            }
            Node::Relation(relation, left, right) => self.relation(*relation, left, right, &mut temporaries),
            Node::InSpaces(position, spaces) => {
                let at = self.name_anywhere(position, &mut temporaries);
                self.graph.atom(TreeBasic::InSpaces1(spaces.clone()), &[at])
            }
            Node::And(parts) => self.formulas(parts).map(|parts| self.graph.and(parts))?,
            Node::Or(parts) => self.formulas(parts).map(|parts| self.graph.or(parts))?,
            Node::Implies(left, right) => self.formulas(&[*left, *right]).map(|it| self.graph.implies(it[0], it[1]))?,
            Node::Iff(left, right) => self.formulas(&[*left, *right]).map(|it| self.graph.iff(it[0], it[1]))?,
            Node::Exists(vars, body) => self.formula(*body).map(|body| self.graph.exists(&self.vars(vars), body))?,
            Node::Forall(vars, body) => self.formula(*body).map(|body| self.graph.forall(&self.vars(vars), body))?,
            Node::Call(predicate, arguments) => self.call(*predicate, arguments, &mut temporaries)?,
            Node::Automaton(automaton, tracks) => {
                let tracks = self.vars(tracks);
                let mut parts = vec![self.graph.automaton(automaton.clone(), &tracks, Stability::Stable)];
                for &var in tracks.iter().filter(|var| var.order() == Order::First) {
                    let position = self.graph.atom(Basic::Position, &[var]);
                    parts.push(self.graph.restrict(position));
                }
                self.graph.and(parts)
            }
        };
        Ok(temporaries.into_iter().fold(core, |body, (var, definition)| {
            let both = self.graph.and([definition, body]);
            self.graph.exists(&[var], both)
        }))
    }

    fn relation(
        &mut self,
        relation: Relation,
        left: &Position,
        right: &Position,
        temporaries: &mut Temporaries,
    ) -> mso::Formula {
        let basic = match relation {
            Relation::Above => Basic::Less,
            Relation::AboveOrEqual => Basic::LessEqual,
            Relation::Equal => {
                let (simpler, other) = if plain(right).is_some() { (right, left) } else { (left, right) };
                let var = self.name_anywhere(simpler, temporaries);
                return self.is_at(var, other);
            }
        };
        let sides = [left, right].map(|side| self.name_anywhere(side, temporaries));
        self.graph.atom(basic, &sides)
    }

    fn call(
        &mut self,
        predicate: Predicate,
        arguments: &[Argument],
        temporaries: &mut Temporaries,
    ) -> Result<mso::Formula, Exhausted> {
        let definition = &self.logic.definitions[predicate.0 as usize];
        let body = self.formula(definition.body)?;
        let mut pairs = Vec::new();
        for (&parameter, argument) in definition.parameters.iter().zip(arguments) {
            let actual = match argument {
                Argument::Set(set) => self.var(*set),
                Argument::Position(position) => self.name(position, &self.logic.range(parameter).1, temporaries),
                Argument::Boolean(formula) => match self.logic.nodes[formula.index()].0 {
                    Node::Boolean(var) if !formula.is_negated() => self.var(var),
                    _ => {
                        let (var, value) = (self.graph.var(Order::Boolean), self.formula(*formula)?);
                        let atom = self.graph.atom(Basic::Boolean, &[var]);
                        temporaries.push((var, self.graph.iff(atom, value)));
                        var
                    }
                },
            };
            pairs.push((self.var(parameter), actual));
        }
        // The planner substitutes all the Booleans of one quantifier in a single pass.
        let (booleans, others) = temporaries.iter().partition(|(var, _)| var.order() == Order::Boolean);
        *temporaries = others;
        let (vars, mut parts): (Vec<_>, Vec<_>) = Temporaries::into_iter(booleans).unzip();
        parts.push(self.graph.substitute(body, &pairs, &mut self.meter)?);
        let body = self.graph.and(parts);
        Ok(if vars.is_empty() { body } else { self.graph.exists(&vars, body) })
    }

    /// A variable over `spaces` that denotes `position`.
    fn name(&mut self, position: &Position, spaces: &SpaceSet, temporaries: &mut Temporaries) -> mso::Var {
        if let Some(var) = plain(position).filter(|&var| self.logic.range(var).1 == *spaces) {
            return self.var(var);
        }
        let var = new_var(&mut self.graph, Order::First, spaces);
        temporaries.push((var, self.is_at(var, position)));
        var
    }

    fn name_anywhere(&mut self, position: &Position, temporaries: &mut Temporaries) -> mso::Var {
        if let Some(var) = plain(position) {
            return self.var(var);
        }
        let universe = match position.start {
            Start::Root(universe) => universe,
            Start::Var(var) => self.logic.range(var).0,
        };
        let spaces = self.logic.guide.as_ref().map(|guide| guide.universes()[universe].spaces.clone());
        self.name(position, &spaces.unwrap_or_default(), temporaries)
    }

    fn is_at(&mut self, var: mso::Var, Position { start, path }: &Position) -> mso::Formula {
        match (*start, &self.logic.guide) {
            (Start::Var(from), _) if path.is_empty() => self.graph.atom(Basic::Equal1, &[var, self.var(from)]),
            (Start::Var(from), None) => self.graph.atom(Basic::Plus1(path.len() as u32), &[var, self.var(from)]),
            (Start::Var(from), Some(_)) => self.graph.atom(TreeBasic::Below(path[..].into()), &[var, self.var(from)]),
            (Start::Root(_), None) => self.graph.atom(Basic::Constant(path.len() as u32), &[var]),
            (Start::Root(universe), Some(guide)) => {
                let whole = [&guide.universes()[universe].path[..], path].concat();
                self.graph.atom(TreeBasic::At(whole.into()), &[var])
            }
        }
    }
}

/// The variable that is all of `position`.
fn plain(position: &Position) -> Option<Var> {
    match position.start {
        Start::Var(var) if position.path.is_empty() => Some(var),
        _ => None,
    }
}
