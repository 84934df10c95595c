//! Random state formulas.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::regular::{End, Place, Regular, silent};
use super::{Env, NATS, Names, States, System, Value, Writer, plus, with};

/// The present approximation of each propositional variable, for each value of its parameter.
type Fix = BTreeMap<usize, BTreeMap<Value, States>>;
type Meaning = Rc<dyn Fn(&System, &Env, &Fix) -> States>;

pub struct State {
    pub text: String,
    states: Meaning,
}

impl State {
    pub fn holds_at(&self, system: &System, state: u32, env: &Env) -> bool {
        (self.states)(system, env, &Fix::new()) >> state & 1 == 1
    }
}

/// The propositional variables that may be used, with their parameters. They all have one sign.
#[derive(Clone, Default)]
struct Calls {
    usable: Vec<(usize, char)>,
    least: bool,
}

fn state(text: String, states: impl Fn(&System, &Env, &Fix) -> States + 'static) -> State {
    State { text, states: Rc::new(states) }
}

fn not(operand: State) -> State {
    state(format!("(not {})", operand.text), move |system, env, fix| {
        system.states(|_| true) & !(operand.states)(system, env, fix)
    })
}

fn connect(word: &'static str, left: State, right: State) -> State {
    state(format!("({} {word} {})", left.text, right.text), move |system, env, fix| {
        let (a, b) = ((left.states)(system, env, fix), (right.states)(system, env, fix));
        let bits = [("and", a & b), ("or", a | b), ("xor", a ^ b), ("equ", !(a ^ b)), ("implies", !a | b)];
        system.states(|_| true) & bits.into_iter().find(|row| row.0 == word).unwrap().1
    })
}

fn brackets(necessity: bool, weak: bool, path: &Regular) -> String {
    let [open, close] = if necessity { ["[", "]"] } else { ["<", ">"] }.map(|mark| mark.repeat(1 + usize::from(weak)));
    format!("{open} {} {close}", path.text)
}

fn modality(necessity: bool, weak: bool, path: Regular, body: State) -> State {
    state(format!("({} {})", brackets(necessity, weak, &path), body.text), move |system, env, fix| {
        let ends: Vec<_> = (0..system.size).map(|state| (path.ends)(system, state, env)).collect();
        let mut targets = BTreeMap::new();
        for (_, end) in ends.iter().flatten() {
            let End::Plain(exported) = end else { unreachable!("no jump leaves its loop") };
            targets.entry(end).or_insert_with(|| (body.states)(system, &with(env, exported.clone()), fix));
        }
        let decides = |(state, end): &(u32, End)| {
            silent(system, *state, weak).iter().any(|at| (targets[end] >> at & 1 == 1) != necessity)
        };
        system.states(|state| ends[state as usize].iter().any(decides) != necessity)
    })
}

fn values_of(name: char) -> Vec<Value> {
    let subset = |bits: u64| Value::Set((0..NATS).filter(|element| bits >> element & 1 == 1).collect());
    if name == 's' { (0..1 << NATS).map(subset).collect() } else { (0..NATS).map(Value::Nat).collect() }
}

impl Writer {
    pub fn formula(&mut self) -> State {
        let depth = self.pick(&[2, 3, 3, 4]);
        self.state(&Names::new(), &Calls::default(), depth)
    }

    pub(super) fn closed(&mut self, scope: &Names) -> State {
        self.state(scope, &Calls::default(), 0)
    }

    fn call(&mut self, (number, parameter): (usize, char), scope: &Names) -> State {
        let (text, value) = self.value(parameter, scope);
        state(format!("Y{number} ({text})"), move |_, env, fix| fix[&number][&value(env)])
    }

    /// A fixed point around what `body` makes from the scope and the variable.
    fn fixed_point(
        &mut self,
        least: bool,
        number: usize,
        scope: &Names,
        body: impl FnOnce(&mut Self, &Names, (usize, char)) -> State,
    ) -> State {
        let (name, (text, first)) = self.binding(&['x', 'y', 'x', 'y', 's'], scope);
        let body = body(self, &plus(scope, [name]), (number, name));
        state(
            format!("({} Y{number} ({text}) . {})", if least { "mu" } else { "nu" }, body.text),
            move |system, env, fix| {
                let mut fix = fix.clone();
                fix.remove(&number);
                let mut table: BTreeMap<_, _> =
                    values_of(name).into_iter().map(|value| (value, system.states(|_| !least))).collect();
                while fix.insert(number, table.clone()).as_ref() != Some(&table) {
                    table.iter_mut().for_each(|(value, states)| {
                        *states = (body.states)(system, &with(env, [(name, value.clone())]), &fix)
                    });
                }
                table[&first(env)]
            },
        )
    }

    fn leaf(&mut self, scope: &Names, calls: &Calls) -> State {
        if !calls.usable.is_empty() && self.below(5) > 0 {
            let call = self.pick(&calls.usable);
            return self.call(call, scope);
        }
        if !scope.is_empty() && self.below(2) == 0 {
            let (text, holds) = self.test(scope);
            return state(text, move |system, env, _| system.states(|_| holds(env)));
        }
        let (path, necessity) =
            (self.regular(scope, 0, Place { weak: false, may_iterate: false, in_loop: None }), self.below(2) == 0);
        modality(
            necessity,
            false,
            path,
            state((!necessity).to_string(), move |system, _, _| system.states(|_| !necessity)),
        )
    }

    fn state(&mut self, scope: &Names, calls: &Calls, depth: u32) -> State {
        if depth == 0 {
            return self.leaf(scope, calls);
        }
        let inner = |this: &mut Self, more: &Names| this.state(&(scope | more), calls, depth - 1);
        let closed = |this: &mut Self| this.state(scope, &Calls::default(), depth - 1);
        let (none, flag) = (Names::new(), self.below(2) == 0);
        // The depth makes a name unique among those in scope.
        let number = depth as usize;
        match self.below(16) {
            0..5 => {
                let may_iterate = calls.usable.is_empty() || calls.least != flag;
                let (weak, size) = (may_iterate && self.below(6) == 0, self.below(3));
                let path = self.regular(scope, size, Place { weak, may_iterate, in_loop: None });
                let body = inner(self, &path.exports);
                modality(flag, weak, path, body)
            }
            5..8 => connect(if flag { "and" } else { "or" }, inner(self, &none), inner(self, &none)),
            8 => not(connect("implies", inner(self, &none), not(inner(self, &none)))),
            9 if flag => not(closed(self)),
            9 => connect(self.pick(&["xor", "equ"]), closed(self), closed(self)),
            10..13 => self.fixed_point(flag, number, scope, |this, scope, call| {
                let outer = calls.usable.iter().copied().filter(|_| calls.least == flag);
                let calls = Calls { usable: outer.chain([call]).collect(), least: flag };
                let path = this.regular(scope, 0, Place { weak: false, may_iterate: false, in_loop: None });
                let again = this.call(call, &(scope | &path.exports));
                let mut operands =
                    [this.state(scope, &calls, depth - 1), modality(this.below(2) == 0, false, path, again)];
                operands.rotate_left(this.below(2) as usize);
                let [left, right] = operands;
                connect(this.pick(&["and", "or"]), left, right)
            }),
            13 | 14 => self.fixed_point(flag, number, scope, |this, scope, call| {
                let (weak, size) = (this.below(6) == 0, 1 + this.below(2));
                let path = this.regular(scope, size, Place { weak, may_iterate: true, in_loop: None });
                let again = this.call(call, &(scope | &path.exports));
                let (guard, looping) = (this.closed(scope), modality(flag, weak, path, again));
                if this.below(2) == 0 { looping } else { connect(this.pick(&["and", "or"]), looping, guard) }
            }),
            _ => {
                let ((text, low), body) = (self.nat(scope), inner(self, &['y'].into()));
                let text = format!(
                    "({} y:nat among {{ {text} ... 1 }} . {})",
                    if flag { "forall" } else { "exists" },
                    body.text
                );
                state(text, move |system, env, fix| {
                    let each = (low(env)..=1).map(|y| (body.states)(system, &with(env, [('y', Value::Nat(y))]), fix));
                    each.fold(system.states(|_| flag), |all, one| if flag { all & one } else { all | one })
                })
            }
        }
    }
}
