//! Running a plan.

mod engine;
mod join;
mod schedule;
mod search;

use elgot_automata::{Connective, Context, Status};
use elgot_source::deep;

use crate::graph::Reading;
use crate::plan::{Edge, Op, Step};
use crate::{Automaton, Operation, Optimisation, Stopped};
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
            Op::Join(join) => {
                let stops =
                    join.strictness == elgot_automata::Strictness::Loose && self.has(Optimisation::ShortCircuit);
                let mut factors = vec![None; step.inputs.len()];
                for index in order {
                    let factor = input(index)?;
                    if stops && !factor.has(Status::Accept) {
                        return Ok(at.constant(Status::Reject));
                    }
                    factors[index] = Some(factor);
                }
                join::join(join, factors.into_iter().flatten(), at)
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
