//! From a checked program to formulas about bits (section 3 of the paper).

mod equality;
mod types;

use std::rc::Rc;

use elgot_automata::Context;
use elgot_budget::Meter;
use elgot_source::deep;
use elgot_typed::logic::{self, Formula, Position, Predicate, Region, Relation, Var};
use elgot_typed::{Logic, Problem, Result, Text};
use rustc_hash::FxHashMap;

use crate::anchor::{Anchors, Head, Place, Unknown};
use crate::encoding::Encoding;
use crate::outlines::Outlines;
use crate::program::{self, Argument, FormulaId, Label, Program, TypeId, VarId};
use crate::types::Machine;

/// How a type is stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypesAs {
    /// As its automaton, built directly.
    Automata,
    /// As a formula for the least solution of its equations.
    Formulas,
}

/// A program as a problem. Its free variables are the bits of each free tree in turn.
#[derive(Debug)]
pub struct Translation {
    pub problem: Problem,
    pub encoding: Encoding,
}

struct Lowering<'l> {
    program: &'l Program<'l>,
    anchors: &'l Anchors,
    outlines: &'l Outlines,
    encoding: &'l Encoding,
    logic: Logic,
    /// Where positions lie, and where labels do.
    nodes: Region,
    labels: Region,
    /// The bits of each tree variable, or the one variable for a position.
    vars: Vec<Rc<[Var]>>,
    /// The anchors that the callers of the predicates in hand choose, but for those at the root.
    chosen: FxHashMap<Unknown, Var>,
    /// A predicate is lowered once for each choice of which anchors are at the root.
    predicates: FxHashMap<(usize, Vec<bool>), Predicate>,
    label_tests: FxHashMap<Label, Predicate>,
    types: types::Types,
    machines: FxHashMap<TypeId, Rc<Machine>>,
    cx: &'l Context,
    meter: Meter,
}

/// What the checker and the analyses know of a program.
#[derive(Debug)]
pub struct Analysed<'a> {
    pub text: &'a Text,
    pub program: Program<'a>,
    pub anchors: Anchors,
    pub outlines: Outlines,
}

pub fn lower(analysed: &Analysed, types_as: TypesAs, cx: &Context) -> Result<Translation> {
    let Analysed { text, program, anchors, outlines } = analysed;
    let encoding = Encoding::new(program);
    let mut logic = Logic::new(Some(encoding.guide.clone()));
    let [nodes, labels] =
        [encoding.spine[0], encoding.label_space()].map(|it| logic.region(0, [it].into_iter().collect()));
    let (chosen, predicates, label_tests, machines) = Default::default();
    let mut lowering = Lowering {
        program,
        anchors,
        outlines,
        encoding: &encoding,
        logic,
        nodes,
        labels,
        vars: vec![Rc::default(); program.variables.len()],
        chosen,
        predicates,
        label_tests,
        types: types::Types::new(types_as),
        machines,
        cx,
        meter: cx.budget.meter(),
    };
    let lowered = lowering.declare(&program.free).and_then(|free| Ok((free, lowering.formula(program.main())?)));
    let logic = lowering.logic;
    let ((free, assumption), formula) = lowered.map_err(|error| text.stopped(error, logic.span))?;
    Ok(Translation { problem: Problem { logic, free, assumption, formula }, encoding })
}

impl Lowering<'_> {
    fn position(&mut self, place: &Place) -> Result<Position> {
        let start = match place.head {
            Head::Position(variable) => self.vars[variable.0 as usize][0].into(),
            Head::Unknown(unknown) if self.chosen.contains_key(&unknown) => self.chosen[&unknown].into(),
            _ => Position::root(0),
        };
        self.meter.spend((1 + place.features.len()) * self.encoding.spine.len())?;
        Ok(start.then(&self.encoding.way(&place.features)))
    }

    fn anchor(&mut self, variable: VarId) -> Result<Position> {
        self.position(&self.anchors.variables[variable.0 as usize])
    }

    fn bits(&self, tree: VarId) -> Rc<[Var]> {
        self.vars[tree.0 as usize].clone()
    }

    /// The parameters of a predicate about a position in `region` and a tree.
    fn position_and_tree(&mut self, region: Region) -> (Var, Vec<Var>) {
        (self.logic.position("p", region), self.logic.sets("X", self.encoding.width, self.labels))
    }

    /// The tree with these bits has `label` at a position, or no node if that is 0.
    fn labelled(&mut self, label: Label, at: &Position, bits: &[Var]) -> Formula {
        let predicate = self.label_tests.get(&label).copied().unwrap_or_else(|| {
            let (p, sets) = self.position_and_tree(self.labels);
            let members = Vec::from_iter(sets.iter().map(|&set| self.logic.member(p, set)));
            let (body, parameters) = (self.logic.spells(&members, label.into()), [&[p], &sets[..]].concat());
            match label.checked_sub(1).map(|index| self.program.labels[index as usize]) {
                Some(name) => self.logic.define(&format!("label_{name}"), "", parameters, body),
                None => self.logic.define("absent", "", parameters, body),
            }
        });
        self.label_tests.insert(label, predicate);
        self.logic.call_at(predicate, at.then(&self.encoding.to_label), bits)
    }

    fn encode(&mut self, variable: VarId) -> Rc<[Var]> {
        let name = self.program[variable].name;
        self.vars[variable.0 as usize] = match self.program[variable].is_tree {
            true => self.logic.sets(name, self.encoding.width, self.labels).into(),
            false => [self.logic.position(name, self.nodes)].into(),
        };
        self.bits(variable)
    }

    /// A tree variable has the type that it is declared with.
    fn as_declared(&mut self, variable: VarId) -> Result<Formula> {
        let Some(declared) = self.program[variable].declared else { return Ok(Formula::TRUE) };
        let anchor = self.anchor(variable)?;
        self.of_type(declared, &anchor, &self.bits(variable))
    }

    /// The variables of the logic for these, and the condition that their values are well typed.
    fn declare(&mut self, variables: &[VarId]) -> Result<(Vec<Var>, Formula)> {
        let (mut vars, mut conditions, outer) = (Vec::new(), Vec::new(), self.logic.span);
        for &variable in variables {
            self.logic.span = self.program[variable].span;
            let own = self.encode(variable);
            vars.extend(own.iter());
            if self.program[variable].is_tree {
                conditions.extend([self.well_formed(&own)?, self.as_declared(variable)?]);
            } else if let Some(anchor) = Some(self.anchor(variable)?).filter(|it| *it != Position::root(0)) {
                conditions.push(self.logic.relate(Relation::AboveOrEqual, anchor, own[0]));
            }
        }
        self.logic.span = outer;
        Ok((vars, self.logic.and(conditions)))
    }

    fn formula(&mut self, id: FormulaId) -> Result<Formula> {
        let outer = std::mem::replace(&mut self.logic.span, self.program.formula(id).1);
        self.meter.spend(16)?;
        let lowered = deep(|| self.formula_kind(id))?;
        self.logic.span = outer;
        Ok(lowered)
    }

    fn formula_kind(&mut self, id: FormulaId) -> Result<Formula> {
        use program::Formula as Kind;
        let places = self.anchors.places.get(&id).into_iter().flatten();
        let at = places.map(|place| self.position(place)).collect::<Result<Vec<_>>>()?;
        Ok(match &self.program.formula(id).0 {
            Kind::Connective(connective) => {
                connective.try_map(|it| self.formula(it)).map(|it| self.logic.connect(it))?
            }
            Kind::Quantifier { universal, variables, body } => {
                let ((vars, guard), body) = (self.declare(variables)?, self.formula(*body)?);
                if *universal { self.logic.forall(&vars, guard, body) } else { self.logic.exists(&vars, guard, body) }
            }
            Kind::Labelled(label, subtree, _) => self.labelled(*label, &at[0], &self.bits(subtree.tree)),
            Kind::SamePosition(..) => self.logic.relate(Relation::Equal, at[0].clone(), at[1].clone()),
            Kind::OfType(declared, subtree) => self.of_type(*declared, &at[0], &self.bits(subtree.tree))?,
            Kind::SameTree(left, right) => {
                self.same_tree(id, [(&at[0], &self.bits(left.tree)), (&at[1], &self.bits(right.tree))])?
            }
            Kind::Call(predicate, arguments) => self.call(*predicate, arguments, at)?,
        })
    }

    /// `places` are the anchors that the caller chooses, and then the position arguments.
    fn call(&mut self, index: usize, arguments: &[Argument], mut places: Vec<Position>) -> Result<Formula> {
        let mut positions = places.split_off(self.anchors.chosen[index].len()).into_iter();
        let key = (index, Vec::from_iter(places.iter().map(|anchor| *anchor == Position::root(0))));
        let predicate = match self.predicates.get(&key) {
            Some(&known) => known,
            None => self.instance(index, &key.1)?,
        };
        self.predicates.insert(key, predicate);
        let mut passed =
            Vec::from_iter(places.into_iter().filter(|it| *it != Position::root(0)).map(logic::Argument::Position));
        for argument in arguments {
            match argument {
                Argument::Tree(subtree) => {
                    passed.extend(self.bits(subtree.tree).iter().map(|&it| logic::Argument::Set(it)))
                }
                Argument::Position(_) => passed.extend(positions.next().map(logic::Argument::Position)),
            }
        }
        Ok(self.logic.call(predicate, passed))
    }

    fn instance(&mut self, index: usize, at_root: &[bool]) -> Result<Predicate> {
        let (predicate, mut parameters, mut parts) = (&self.program.predicates[index], Vec::new(), Vec::new());
        for (&unknown, &at_root) in self.anchors.chosen[index].iter().zip(at_root) {
            self.chosen.remove(&unknown);
            if !at_root {
                let owner = self.program.variables.get(unknown as usize).map_or("anchor", |variable| variable.name);
                parameters.push(self.logic.position(&format!("at_{owner}"), self.nodes));
                self.chosen.insert(unknown, parameters[parameters.len() - 1]);
            }
        }
        let comment = if parameters.is_empty() { "" } else { ", for subtrees at the first position(s)" };
        for &parameter in &predicate.parameters {
            parameters.extend(self.encode(parameter).iter());
            parts.push(self.as_declared(parameter)?);
        }
        parts.push(self.formula(predicate.body)?);
        let body = self.logic.and(parts);
        Ok(self.logic.define(predicate.name, format!("The predicate {}{comment}.", predicate.name), parameters, body))
    }
}
