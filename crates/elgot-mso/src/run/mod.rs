//! Running a plan.

mod care;
mod context;
mod engine;
mod join;
mod schedule;
mod search;

use elgot_automata::{Connective, Context, Status, Strictness};
use elgot_source::deep;

use crate::graph::Reading;
use crate::plan::{Edge, Join, Op, Step};
use crate::{Automaton, Operation, Optimisation, Stopped};
use care::Care;
pub(crate) use engine::{At, Engine};
pub(crate) use schedule::Runner;
pub(crate) use search::search;

/// `automaton`, the result of `edge`'s step, as the edge's user sees it.
pub(crate) fn adapt(mut automaton: Automaton, edge: &Edge) -> Automaton {
    if !(0..).zip(&edge.map).all(|(inner, &outer)| inner == outer) {
        automaton.rename(&edge.map);
    }
    if edge.negated {
        automaton.map_status(|status| !status);
    }
    automaton
}

impl Engine<'_> {
    /// Carries out one step. `input` gives the automaton of its input with some index, and is called at most once
    /// for each. `order` lists the indices in the order in which to ask.
    fn perform(
        &self,
        step: &Step,
        order: &mut dyn Iterator<Item = usize>,
        input: &mut dyn FnMut(usize) -> Result<Automaton, Stopped>,
        care: Care,
        cx: &Context,
    ) -> Result<Automaton, Stopped> {
        let mut input = |index| deep(|| input(index));
        let at = self.at(step.origin, cx);
        match &step.op {
            Op::True => Ok(at.constant(Status::Accept)),
            Op::Atom(atom, args) => at.atom(atom, args),
            Op::Stored(automaton, reading, tracks) => at.run(Operation::Import, &[automaton], || {
                let mut automaton = automaton.reorder(tracks, cx)?;
                automaton.map_status(|status| match reading {
                    Reading::Whole => status,
                    Reading::Defined => (status != Status::DontCare).into(),
                    Reading::Accepted => status.unrestricted(),
                });
                automaton.forget_empty_input(cx)
            }),
            Op::Join(join) => conjoin(join, step.inputs.len(), order, &mut input, care, at),
            Op::Restricted(restrictions) => {
                let (mut formulas, join) =
                    (order.filter(|index| index <= restrictions), Join::plain(Strictness::Strict));
                let restricted = conjoin(&join, step.inputs.len(), &mut formulas, &mut input, care, at)?;
                // These go last and a few at a time: k of them have 2^k states, and the rest often implies them.
                let multiply = |left, right| at.product(left, right, Connective::And, Strictness::Strict);
                let is_implied = |index: usize| {
                    step.inputs[index].map.iter().all(|&track| restricted.needs_position(track, Status::Reject))
                };
                let needed: Vec<usize> =
                    (restrictions + 1..step.inputs.len()).filter(|&index| !is_implied(index)).collect();
                needed.rchunks(6).rev().try_fold(restricted, |all, few| {
                    let first = input(few[0])?;
                    multiply(all, few[1..].iter().try_fold(first, |some, &index| multiply(some, input(index)?))?)
                })
            }
            Op::Iff(strictness) => {
                let mut sides = [None, None];
                for index in order {
                    sides[index] = Some(input(index)?);
                }
                let [left, right] = sides.map(|side| side.expect("the order holds every index"));
                at.product(left, right, Connective::Iff, *strictness)
            }
            Op::Restrict => at.consume(Operation::Restrict, input(0)?, |mut operand| {
                operand.map_status(Status::restricted);
                Ok(operand)
            }),
            Op::Prefix => at.consume(Operation::Prefix, input(0)?, |operand| operand.prefix_close(cx)),
            Op::Fix(track) => {
                let operand = input(0)?;
                at.run(Operation::Fix, &[&operand], || operand.fix(*track, cx))
            }
        }
    }
}

fn conjoin(
    join: &Join,
    inputs: usize,
    order: &mut dyn Iterator<Item = usize>,
    input: &mut dyn FnMut(usize) -> Result<Automaton, Stopped>,
    care: Care,
    at: At,
) -> Result<Automaton, Stopped> {
    let stops = join.strictness == Strictness::Loose && at.engine.has(Optimisation::ShortCircuit);
    let mut factors = vec![None; inputs];
    for index in order {
        let factor = input(index)?;
        if stops && !factor.has(Status::Accept) {
            return Ok(at.constant(Status::Reject));
        }
        factors[index] = Some(factor);
    }
    join::join(join, factors.into_iter().flatten(), care, at)
}
