//! Where in the one space of positions each subtree lies.
//!
//! A predicate sees its argument `X.u` as a tree of its own, whose positions start at `u`. The logic cannot join two
//! positions end to end, so a variable `p` stands for the whole of `u.p`, and must then be used below `u` alone. A
//! bound tree is put wherever suits. So every variable has an *anchor*, the place where its positions start; each atom
//! makes some anchors equal; and unification finds them, with a predicate polymorphic in those of its parameters.
//!
//! It fails where one position variable walks two different subtrees in step. That could say that they are equal,
//! which would make the logic undecidable.

use elgot_budget::{Budget, Meter};
use elgot_source::{Span, deep};
use elgot_typed::{Error, Result, Text};
use rustc_hash::FxHashMap;

use crate::program::{Argument, Feature, Formula, FormulaId, Path, Program, Subtree, VarId};

/// An anchor that is not known yet. The first ones are those of the variables with the same numbers.
pub type Unknown = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Root,
    /// In a predicate, one that the caller chooses; if it does not, the root.
    Unknown(Unknown),
    /// The whole position that a variable stands for.
    Position(VarId),
}

/// A position in the common space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub head: Head,
    pub features: Vec<Feature>,
}

impl From<Head> for Place {
    fn from(head: Head) -> Self {
        Self { head, features: Vec::new() }
    }
}

impl Place {
    fn then(mut self, features: &[Feature]) -> Self {
        self.features.extend(features);
        self
    }
}

#[derive(Debug, Default)]
pub struct Anchors {
    /// The anchor of each variable.
    pub variables: Vec<Place>,
    /// For each predicate, the anchors that its callers choose.
    pub chosen: Vec<Vec<Unknown>>,
    /// For an atom, the places of its terms. For a call, the callee's chosen anchors and then its position arguments.
    pub places: FxHashMap<FormulaId, Vec<Place>>,
}

struct Unifier<'u> {
    program: &'u Program<'u>,
    text: &'u Text,
    anchors: Anchors,
    /// What each unknown is, and the atom that said so.
    solved: Vec<Option<(Place, Span)>>,
    /// The variables and the atoms of the predicate in hand.
    variables: Vec<VarId>,
    atoms: Vec<(FormulaId, Vec<Place>)>,
    span: Span,
    meter: Meter,
}

pub fn anchors(program: &Program, text: &Text, budget: &Budget) -> Result<Anchors> {
    let anchors = Anchors { variables: vec![Head::Root.into(); program.variables.len()], ..Anchors::default() };
    let (solved, span) = (vec![None; program.variables.len()], Span::default());
    let (variables, atoms) = Default::default();
    let mut unifier = Unifier { program, text, anchors, solved, variables, atoms, span, meter: budget.meter() };
    program.free.iter().for_each(|free| unifier.solved[free.0 as usize] = Some((Head::Root.into(), span)));
    for predicate in &program.predicates {
        unifier.whole(&predicate.parameters, predicate.body)?;
    }
    unifier.whole(&[], program.main())?;
    Ok(unifier.anchors)
}

fn anchor_of(variable: VarId) -> Place {
    Head::Unknown(variable.0).into()
}

impl Unifier<'_> {
    fn whole(&mut self, parameters: &[VarId], body: FormulaId) -> Result<()> {
        self.variables.extend(parameters);
        self.formula(body)?;
        for variable in std::mem::take(&mut self.variables) {
            let anchor = self.resolved(anchor_of(variable))?;
            if matches!(anchor.head, Head::Position(inner) if inner >= variable) {
                self.span = self.solved[variable.0 as usize].as_ref().map_or(self.span, |solved| solved.1);
                return Err(self.out_of_step());
            }
            self.anchors.variables[variable.0 as usize] = anchor;
        }
        for (atom, places) in std::mem::take(&mut self.atoms) {
            let places = places.into_iter().map(|place| self.resolved(place)).collect::<Result<_>>()?;
            self.anchors.places.insert(atom, places);
        }
        let heads = parameters.iter().map(|parameter| self.anchors.variables[parameter.0 as usize].head);
        let mut chosen =
            Vec::from_iter(heads.filter_map(|it| if let Head::Unknown(it) = it { Some(it) } else { None }));
        chosen.sort_unstable();
        chosen.dedup();
        self.anchors.chosen.push(chosen);
        Ok(())
    }

    fn out_of_step(&self) -> Error {
        let error =
            self.text.error(self.span, "one position variable would have to walk two different subtrees in step");
        error.note("that could say that the subtrees are equal, which would make the logic undecidable").into()
    }

    fn resolved(&mut self, mut place: Place) -> Result<Place> {
        while let Head::Unknown(unknown) = place.head
            && let Some((known, _)) = &self.solved[unknown as usize]
        {
            place = known.clone().then(&place.features);
            self.meter.spend(4 + place.features.len()).map_err(|cause| self.text.stopped(cause, self.span))?;
        }
        Ok(place)
    }

    fn unify(&mut self, left: Place, right: Place) -> Result<()> {
        let (mut left, mut right) = (self.resolved(left)?, self.resolved(right)?);
        while left.features.last().is_some() && left.features.last() == right.features.last() {
            left.features.pop();
            right.features.pop();
        }
        let solvable = |(one, other): (&Place, &Place)| match one.head {
            Head::Unknown(it) if one.features.is_empty() && one.head != other.head => Some((it, other.clone())),
            _ => None,
        };
        // The newer unknown goes, so that chains stay short.
        match [(&left, &right), (&right, &left)].into_iter().filter_map(solvable).max_by_key(|found| found.0) {
            Some((unknown, place)) => self.solved[unknown as usize] = Some((place, self.span)),
            None if left == right => {}
            None => return Err(self.out_of_step()),
        }
        Ok(())
    }

    /// Where `path` leads from `anchor`.
    fn follow(&mut self, anchor: Place, path: &Path) -> Result<Place> {
        let Some(variable) = path.start else { return Ok(anchor.then(&path.features)) };
        self.unify(anchor, anchor_of(variable))?;
        Ok(Place::from(Head::Position(variable)).then(&path.features))
    }

    fn subtree(&mut self, subtree: &Subtree) -> Result<Place> {
        self.follow(anchor_of(subtree.tree), &subtree.path)
    }

    fn formula(&mut self, id: FormulaId) -> Result<()> {
        let (formula, span) = self.program.formula(id);
        self.span = *span;
        let places = match formula {
            Formula::Connective(connective) => return connective.try_map(|it| deep(|| self.formula(it))).map(drop),
            Formula::Quantifier { variables, body, .. } => {
                self.variables.extend(variables);
                return deep(|| self.formula(*body));
            }
            Formula::Labelled(_, subtree, path) => vec![self.subtree(subtree).and_then(|it| self.follow(it, path))?],
            Formula::SamePosition(left, right) => {
                let anchor = left.start.or(right.start).map_or(Head::Root.into(), anchor_of);
                vec![self.follow(anchor.clone(), left)?, self.follow(anchor, right)?]
            }
            Formula::OfType(_, subtree) => vec![self.subtree(subtree)?],
            Formula::SameTree(left, right) => vec![self.subtree(left)?, self.subtree(right)?],
            Formula::Call(predicate, arguments) => self.call(*predicate, arguments)?,
        };
        self.atoms.push((id, places));
        Ok(())
    }

    fn call(&mut self, predicate: usize, arguments: &[Argument]) -> Result<Vec<Place>> {
        let (mut heads, mut places) = (Vec::new(), Vec::new());
        for &unknown in &self.anchors.chosen[predicate] {
            heads.push(Head::Unknown(unknown));
            places.push(Place::from(Head::Unknown(self.solved.len() as Unknown)));
            self.solved.push(None);
        }
        for (&parameter, argument) in self.program.predicates[predicate].parameters.iter().zip(arguments) {
            let Place { head, features } = &self.anchors.variables[parameter.0 as usize];
            self.meter.spend(heads.len() + features.len()).map_err(|cause| self.text.stopped(cause, self.span))?;
            let start = heads.iter().position(|it| it == head).map_or(Head::Root.into(), |at| places[at].clone());
            let anchor = start.then(features);
            match argument {
                Argument::Tree(subtree) => self.subtree(subtree).and_then(|place| self.unify(anchor, place))?,
                Argument::Position(path) => {
                    heads.push(Head::Position(parameter));
                    places.push(self.follow(anchor, path)?);
                }
            }
        }
        Ok(places)
    }
}
