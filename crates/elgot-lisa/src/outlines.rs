//! Which side of each `==` its declared type bounds to finitely many trees. It is an error if neither is.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use elgot_budget::Budget;
use elgot_source::{Diagnostic, Span};
use elgot_typed::{Result, Text};
use rustc_hash::FxHashMap;

use crate::program::{Formula, FormulaId, Program, Subtree};
use crate::types::{MAX_COMPARED_POSITIONS, Machine, Outline, Unbounded};

/// The outlines of the two sides of each `==`. At least one has one.
#[derive(Debug, Default)]
pub struct Outlines(pub FxHashMap<FormulaId, [Option<Rc<Outline>>; 2]>);

impl Outlines {
    pub fn new(program: &Program, text: &Text, budget: &Budget) -> Result<Self> {
        let (mut outlines, mut meter) = (Self::default(), budget.meter());
        let (mut machines, mut known) = (FxHashMap::default(), FxHashMap::default());
        for (id, (formula, span)) in (0..).map(FormulaId).zip(&program.formulas) {
            let Formula::SameTree(left, right) = formula else { continue };
            let mut outline = |side: &Subtree| {
                let Some(declared) = program[side.tree].declared else { return Ok(Err(Unbounded::Infinite)) };
                let machine = match machines.entry(declared) {
                    Entry::Occupied(built) => built.into_mut(),
                    Entry::Vacant(new) => new.insert(Machine::of(program, declared, &mut meter)?),
                };
                Ok(match known.entry((declared, side.path.start.is_some(), side.path.features.clone())) {
                    Entry::Occupied(found) => Clone::clone(found.get()),
                    Entry::Vacant(new) => new.insert(machine.outline(declared, &side.path, &mut meter)?).clone(),
                })
            };
            let stopped = |cause: elgot_budget::Exhausted| text.stopped(cause, *span);
            match [outline(left).map_err(stopped)?, outline(right).map_err(stopped)?] {
                [Err(one), Err(other)] => {
                    return Err(refusal(program, text, *span, [(left, one), (right, other)]).into());
                }
                sides => outlines.0.insert(id, sides.map(std::result::Result::ok)),
            };
        }
        Ok(outlines)
    }
}

fn refusal(program: &Program, text: &Text, span: Span, sides: [(&Subtree, Unbounded); 2]) -> Diagnostic {
    if sides.iter().any(|side| side.1 == Unbounded::TooLarge) {
        return text.error(span, format!("'==' compares subtrees of at most {MAX_COMPARED_POSITIONS} positions"));
    }
    let why = |(side, _): (&Subtree, _)| {
        let variable = &program[side.tree];
        let start = side.path.start.map(|position| program[position].name);
        let features = side.path.features.iter().map(|&feature| program.features[feature as usize]);
        let written = Vec::from_iter([variable.name].into_iter().chain(start).chain(features)).join(".");
        match variable.declared.and_then(|declared| program.declaration(declared)) {
            Some((name, _)) => format!("the type '{name}' allows infinitely many trees as {written}"),
            None => format!("'{}' has no type, so {written} may be any tree", variable.name),
        }
    };
    let error =
        text.error(span, "'==' needs a side that has only finitely many values, or the logic would be undecidable");
    let error = sides.map(why).into_iter().fold(error, Diagnostic::note);
    error.note("a record leaves free the features that it does not name; 'f:lambda' closes one")
}
