//! The string automata of atomic formulas.

use elgot_budget::Exhausted;

use super::Dfa;
use crate::{Basic, Context, Status, Track};

/// A state of a basic automaton. What the numbers count depends on the formula.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// Before the letter of the Booleans.
    Initial,
    /// Rejects if the input ends here.
    Wait(u32),
    /// Accepts if the input ends here.
    Hold(u32),
    /// Decided for good.
    Done(Status),
}

use Phase::{Done, Hold, Initial, Wait};

const FAIL: Phase = Done(Status::Reject);

fn done(value: bool) -> Phase {
    Done(value.into())
}

fn if_so(condition: bool, next: Phase) -> Phase {
    if condition { next } else { FAIL }
}

impl Dfa {
    /// The minimal automaton of `basic` with its arguments on `tracks`, which may repeat.
    pub fn basic(basic: &Basic, tracks: &[Track], cx: &Context) -> Result<Self, Exhausted> {
        let next = |&phase: &Phase, letter: u32| match phase {
            Initial => first(basic, letter & 1 != 0),
            Done(_) => phase,
            Wait(_) | Hold(_) => step(basic, phase, [1, 2, 4].map(|bit| letter & bit != 0)),
        };
        let status = |phase: &Phase| match *phase {
            Initial => Status::DontCare,
            Wait(_) => Status::Reject,
            Hold(_) => Status::Accept,
            Done(status) => status,
        };
        Self::from_fn(tracks, Initial, next, status, cx)
    }
}

/// The phase before position 0.
fn first(basic: &Basic, boolean: bool) -> Phase {
    match basic {
        Basic::Boolean => done(boolean),
        Basic::ConstantSet(elements) if elements.is_empty() => Hold(0),
        // An absent argument counts as a position beyond all others, so that `p <= q` is `~(q < p)`.
        Basic::Equal1 | Basic::LessEqual => Hold(0),
        Basic::Equal2 | Basic::Subset | Basic::Empty | Basic::Union | Basic::Inter | Basic::Minus => Hold(0),
        Basic::AllPos | Basic::Plus2 | Basic::Minus2 => Hold(0),
        Basic::Disjoint | Basic::AllLess | Basic::AllLessEqual => Hold(0),
        _ => Wait(0),
    }
}

/// The phase after a position at which the arguments have the bits `a`, `b` and `c`.
fn step(basic: &Basic, phase: Phase, [a, b, c]: [bool; 3]) -> Phase {
    let (Wait(count) | Hold(count)) = phase else { return phase };
    let when = |now: bool, value: bool| if now { done(value) } else { phase };
    let holding = matches!(phase, Hold(_));
    match *basic {
        Basic::Boolean => phase,
        Basic::Position => when(a, true),
        Basic::Equal1 | Basic::Plus1(0) | Basic::Minus1(0) => when(a || b, a && b),
        Basic::Less => when(a || b, !b),
        Basic::LessEqual => when(a || b, a),
        Basic::In => when(a, b),
        Basic::Equal2 => if_so(a == b, phase),
        Basic::Subset => if_so(!a || b, phase),
        Basic::Empty => if_so(!a, phase),
        Basic::Disjoint => if_so(!(a && b), phase),
        // The count is 1 once `p` has been seen.
        Basic::AllLess => if_so(!a || (count == 0 && !b), Hold(count | u32::from(b))),
        Basic::AllLessEqual => if_so(!a || count == 0, Hold(count | u32::from(b))),
        Basic::Union => if_so(a == (b || c), phase),
        Basic::Inter => if_so(a == (b && c), phase),
        Basic::Minus => if_so(a == (b && !c), phase),
        Basic::Singleton if a => if_so(!holding, Hold(0)),
        Basic::LastPos if a || holding => if_so(!holding, Hold(0)),
        Basic::AllPos if !a => Done(Status::DontCare),
        Basic::Singleton | Basic::LastPos | Basic::AllPos => phase,
        Basic::Constant(n) | Basic::Holds(n) if count == n => done(a),
        Basic::Constant(_) => if_so(!a, Wait(count + 1)),
        Basic::Holds(_) => Wait(count + 1),
        Basic::ConstantSet(_) if holding => if_so(!a, phase),
        Basic::ConstantSet(ref elements) => {
            let next = if elements.last() == Some(&count) { Hold(0) } else { Wait(count + 1) };
            if_so(a == elements.binary_search(&count).is_ok(), next)
        }
        // The count is the distance from `q`.
        Basic::Plus1(n) if count == n => done(a),
        Basic::Plus1(_) => if_so(!a, Wait(count + u32::from(b || count > 0))),
        Basic::Minus1(n) => minus(n, phase, a, b),
        // The automaton waits while it carries a 1.
        Basic::Plus2 => if_so(a != holding, if b { Wait(0) } else { Hold(0) }),
        // From position 1 on, it waits while it expects a 1 of `Q`. A 0 in `Q` leaves the next bit free.
        Basic::Minus2 => match phase {
            Hold(0) if b => if_so(a, Hold(2)),
            _ => if_so(matches!(phase, Hold(0 | 2)) || b != holding, if a { Wait(1) } else { Hold(1) }),
        },
        Basic::Min => match phase {
            Hold(_) => if_so(!b, phase),
            Wait(0) if a && !b => Hold(0),
            _ if a || b => done(a && b),
            _ => Wait(1),
        },
        Basic::Max => match phase {
            Hold(_) => if_so(!b, phase),
            _ if a => if_so(b || count == 0, Hold(0)),
            _ => Wait(1),
        },
        // Where the manual leaves a value undefined, MONA makes it 0.
        Basic::PlusModulo => relation(count, [a, b, c], |q, r| if q > r || r == 0 { 0 } else { (q + 1) % r }),
        Basic::MinusModulo => relation(count, [a, b, c], |q, r| if q > r || r == 0 { 0 } else { (q + r - 1) % r }),
    }
}

/// `p = q - n` for `n > 0`. `Wait(0)` is position 0 and `Wait(1)` a later one before `p`. `Wait(1 + d)` is
/// `d` past `p`, and `Hold(d)` is `d` past a `p` that is 0.
fn minus(n: u32, phase: Phase, p: bool, q: bool) -> Phase {
    match phase {
        Wait(0) if p && q => done(true),
        Wait(0) if p => Hold(1),
        Wait(0 | 1) => if_so(!q, Wait(1 + u32::from(p))),
        Wait(count) if count - 1 == n => done(q),
        Wait(count) => if_so(!q, Wait(count + 1)),
        Hold(count) if q || count == n => done(q),
        Hold(count) => Hold(count + 1),
        Initial | Done(_) => phase,
    }
}

/// `p = value(q, r)`, where the answer depends only on the order of 0, `p`, `q` and `r` and on their distances
/// up to 2. So the positions are recorded with longer gaps cut to 3, in four bits each, beside a clock.
fn relation(packed: u32, bits: [bool; 3], value: impl Fn(u32, u32) -> u32) -> Phase {
    let [now, seen @ ..] = [0, 4, 8, 12].map(|shift| packed >> shift & 15);
    let [p, q, r] = [0, 1, 2].map(|i| if seen[i] == 0 && bits[i] { now + 1 } else { seen[i] });
    if p.min(q).min(r) > 0 {
        return done(p - 1 == value(q - 1, r - 1));
    }
    Wait((now + 1).min(p.max(q).max(r).max(1) + 2) | p << 4 | q << 8 | r << 12)
}
