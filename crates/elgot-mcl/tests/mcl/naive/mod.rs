//! Random formulas, each made together with its meaning, which follows the manual's definitions directly:
//! sets of states, sets of sequences, and fixed points by iteration. It shares no code with the checker.
//!
//! The few names are declared again and again, so that hiding and exporting matter.

mod regular;
mod state;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

pub const LABELS: [&str; 9] = ["A !0", "A !1", "A !2", "BB !0", "BB !1", "BB !2", "C", "i", "i"];

/// Every nat is below this, so that every fixed point has finitely many parameters.
const NATS: u64 = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Nat(u64),
    Set(BTreeSet<u64>),
    Text(String),
}

/// `x` and `y` are nats, `s` is a set and `g` a string.
pub type Env = BTreeMap<char, Value>;
type Names = BTreeSet<char>;

/// A set of states, as bits.
pub type States = u32;

pub struct System {
    pub size: u32,
    pub transitions: Vec<(u32, String, u32)>,
}

impl System {
    fn states(&self, holds: impl Fn(u32) -> bool) -> States {
        (0..self.size).filter(|&state| holds(state)).map(|state| 1 << state).sum()
    }
}

type Expression<T> = (String, Rc<dyn Fn(&Env) -> T>);

pub struct Writer(pub SmallRng);

fn type_of(name: char) -> &'static str {
    match name {
        's' => "natset",
        'g' => "string",
        _ => "nat",
    }
}

fn with(env: &Env, more: impl IntoIterator<Item = (char, Value)>) -> Env {
    env.clone().into_iter().chain(more).collect()
}

fn plus(scope: &Names, more: impl IntoIterator<Item = char>) -> Names {
    scope.iter().copied().chain(more).collect()
}

/// All that `step` leads to from `start`, in any number of rounds.
fn closure<T: Ord + Clone>(start: impl IntoIterator<Item = T>, step: impl Fn(&T) -> Vec<T>) -> BTreeSet<T> {
    let (mut all, mut pending) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(item) = pending.pop() {
        if all.insert(item.clone()) {
            pending.extend(step(&item));
        }
    }
    all
}

impl Writer {
    fn below(&mut self, bound: u32) -> u32 {
        self.0.random_range(0..bound)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    pub fn system(&mut self) -> System {
        let size = 2 + self.below(6);
        let sources: Vec<_> = (0..size).flat_map(|state| vec![state; self.pick(&[0, 1, 2, 2, 3, 4])]).collect();
        let transitions = sources.into_iter().map(|state| (state, self.pick(&LABELS).into(), self.below(size)));
        System { size, transitions: transitions.collect() }
    }

    fn nat(&mut self, scope: &Names) -> Expression<u64> {
        let (name, constant) = (self.pick(&['x', 'y']), u64::from(self.below(NATS as u32)));
        let read = move |env: &Env| if let Value::Nat(number) = env[&name] { number } else { unreachable!() };
        match self.below(6) {
            0..3 if scope.contains(&name) => (name.to_string(), Rc::new(read)),
            3 | 4 if scope.contains(&name) => {
                (format!("({name} + 1 % {NATS})"), Rc::new(move |env| (read(env) + 1) % NATS))
            }
            5 if scope.contains(&'g') => {
                let (text, value) = self.text(scope);
                (format!("(length ({text}) % {NATS})"), Rc::new(move |env| value(env).len() as u64 % NATS))
            }
            _ => (constant.to_string(), Rc::new(move |_| constant)),
        }
    }

    fn text(&mut self, scope: &Names) -> Expression<String> {
        let read = |env: &Env| if let Value::Text(text) = &env[&'g'] { text.clone() } else { unreachable!() };
        match (self.below(4), self.pick(&["A", "BB", "B"])) {
            (0 | 1, _) if scope.contains(&'g') => ("g".into(), Rc::new(read)),
            (2, _) if scope.contains(&'g') => {
                ("prefix (concat (g, \"B\"), 2)".into(), Rc::new(move |env| (read(env) + "B")[..2].into()))
            }
            (_, constant) => (format!("\"{constant}\""), Rc::new(move |_| constant.into())),
        }
    }

    fn set(&mut self, scope: &Names) -> Expression<BTreeSet<u64>> {
        let read = |env: &Env| if let Some(Value::Set(set)) = env.get(&'s') { set.clone() } else { BTreeSet::new() };
        let (set, (text, element)) = (if scope.contains(&'s') { "s" } else { "empty" }, self.nat(scope));
        let base = move |env: &Env| if set == "s" { read(env) } else { BTreeSet::new() };
        let single = move |env: &Env| BTreeSet::from([element(env)]);
        match self.below(5) {
            0 | 1 => (format!("insert ({text}, {set})"), Rc::new(move |env| &base(env) | &single(env))),
            2 => (format!("remove ({text}, {set})"), Rc::new(move |env| &base(env) - &single(env))),
            3 => (format!("({set} inter insert ({text}, empty))"), Rc::new(move |env| &base(env) & &single(env))),
            _ => (set.into(), Rc::new(base)),
        }
    }

    /// A value for the variable `name`.
    fn value(&mut self, name: char, scope: &Names) -> Expression<Value> {
        fn wrap<T: 'static>((text, value): Expression<T>, tag: fn(T) -> Value) -> Expression<Value> {
            (text, Rc::new(move |env| tag(value(env))))
        }
        match name {
            's' => wrap(self.set(scope), Value::Set),
            'g' => wrap(self.text(scope), Value::Text),
            _ => wrap(self.nat(scope), Value::Nat),
        }
    }

    /// A variable with its first value, and the text that declares it.
    fn binding(&mut self, names: &[char], scope: &Names) -> (char, Expression<Value>) {
        let name = self.pick(names);
        let (text, value) = self.value(name, scope);
        (name, (format!("{name}:{} := {text}", type_of(name)), value))
    }

    fn test(&mut self, scope: &Names) -> Expression<bool> {
        match self.pick(&['x', 'x', 's', 'g']) {
            's' if scope.contains(&'s') => {
                let ((left, element), (right, set)) = (self.nat(scope), self.set(scope));
                (format!("({left} isin {right})"), Rc::new(move |env| set(env).contains(&element(env))))
            }
            name => {
                let name = if name == 'g' { name } else { 'x' };
                let ((left, a), (right, b)) = (self.value(name, scope), self.value(name, scope));
                let (relation, holds) =
                    self.pick(&[("=", Value::eq as fn(&_, &_) -> _), ("<>", Value::ne), ("<", Value::lt)]);
                (format!("({left} {relation} {right})"), Rc::new(move |env| holds(&a(env), &b(env))))
            }
        }
    }
}
