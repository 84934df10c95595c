//! Random action formulas and regular formulas.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Env, Expression, Names, System, Value, Writer, closure, plus, type_of, with};

/// How a sequence ends: with exported values, or by a jump.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Plain(Env),
    Continue(Value),
    Exit(Value),
}

type Ends = BTreeSet<(u32, End)>;
type Meaning = Rc<dyn Fn(&System, u32, &Env) -> Ends>;
type Matcher<T = Option<Env>> = Rc<dyn Fn(&str, &Env) -> T>;

#[derive(Clone)]
pub struct Regular {
    pub text: String,
    pub exports: Names,
    /// Where the sequences from a state end.
    pub ends: Meaning,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub weak: bool,
    pub may_iterate: bool,
    /// The input and the output of the enclosing loop.
    pub in_loop: Option<(char, char)>,
}

pub fn silent(system: &System, state: u32, weak: bool) -> BTreeSet<u32> {
    let invisible = |&from: &u32| system.transitions.iter().filter(move |t| weak && t.0 == from && t.1 == "i");
    closure([state], |from| invisible(from).map(|t| t.2).collect())
}

/// A regular formula that lets only `exports` out.
fn regular(text: String, exports: Names, ends: impl Fn(&System, u32, &Env) -> Ends + 'static) -> Regular {
    let kept = exports.clone();
    let restrict = move |(state, mut end)| {
        if let End::Plain(env) = &mut end {
            env.retain(|name, _| kept.contains(name));
        }
        (state, end)
    };
    Regular {
        text,
        exports,
        ends: Rc::new(move |system, state, env| ends(system, state, env).into_iter().map(&restrict).collect()),
    }
}

fn here(state: u32) -> Ends {
    Ends::from([(state, End::Plain(Env::new()))])
}

/// Goes on from each sequence that has not jumped.
fn then(ends: Ends, next: impl Fn(u32, Env) -> Ends) -> Ends {
    ends.into_iter()
        .flat_map(|end| if let (state, End::Plain(env)) = end { next(state, env) } else { [end].into() })
        .collect()
}

/// Repeats `round` from each end at which `again` holds.
fn repeated(start: Ends, again: impl Fn(u32) -> bool, round: impl Fn(u32) -> Ends) -> Ends {
    closure(
        start,
        |(state, end)| {
            if matches!(end, End::Plain(_)) && again(*state) { Vec::from_iter(round(*state)) } else { vec![] }
        },
    )
}

fn sequence(first: Regular, second: Regular) -> Regular {
    regular(
        format!("({} . {})", first.text, second.text),
        &first.exports | &second.exports,
        move |system, state, env| {
            then((first.ends)(system, state, env), |state, early| {
                let ends = (second.ends)(system, state, &with(env, early.clone()));
                then(ends, |state, late| [(state, End::Plain(with(&early, late)))].into())
            })
        },
    )
}

fn either(left: Regular, right: Regular) -> Regular {
    regular(format!("({} | {})", left.text, right.text), &left.exports & &right.exports, move |system, state, env| {
        &(left.ends)(system, state, env) | &(right.ends)(system, state, env)
    })
}

fn jump(keyword: &str, (text, value): Expression<Value>, end: fn(Value) -> End) -> Regular {
    regular(format!("{keyword} ({text})"), Names::new(), move |_, state, env| [(state, end(value(env)))].into())
}

impl Writer {
    fn action(&mut self, scope: &Names, weak: bool) -> (String, Names, Matcher) {
        let (gate, name) = (self.pick(&["A", "BB"]), self.pick(&['x', 'y']));
        let plain = |text, holds: Matcher<bool>| -> (_, _, Matcher) {
            (text, Names::new(), Rc::new(move |label, env| holds(label, env).then(Env::new)))
        };
        match self.below(11) {
            0 | 1 => {
                let (guard, holds) = self.test(&plus(scope, [name]));
                let guarded = self.below(3) == 0;
                let matcher = move |label: &str, env: &Env| {
                    let value = Value::Nat(label.strip_prefix(gate)?.strip_prefix(" !")?.parse().unwrap());
                    (!guarded || holds(&with(env, [(name, value.clone())]))).then(|| [(name, value)].into())
                };
                let guard = if guarded { format!("where {guard}") } else { String::new() };
                (format!("{{ {gate} ?{name}:nat {guard} }}"), [name].into(), Rc::new(matcher))
            }
            2 => {
                let gate = |label: &str, _: &Env| Some([('g', Value::Text(label.split(' ').next()?.into()))].into());
                ("{ ?g:string ... }".into(), ['g'].into(), Rc::new(gate))
            }
            3 | 4 => {
                let ((first, gate), (second, value)) = (self.text(scope), self.nat(scope));
                plain(
                    format!("{{ !{first} !{second} }}"),
                    Rc::new(move |label, env| label == format!("{} !{}", gate(env), value(env))),
                )
            }
            5 | 6 => {
                let (text, _, matcher) = self.action(scope, weak);
                plain(format!("(not {text})"), Rc::new(move |label, env| matcher(label, env).is_none()))
            }
            7 => plain("{ ... ?0 | 2 }".into(), Rc::new(|label, _| label.ends_with(['0', '2']))),
            8 if !weak => plain("(tau or C)".into(), Rc::new(|label, _| label.len() == 1)),
            _ => plain("true".into(), Rc::new(|_, _| true)),
        }
    }

    fn step(&mut self, scope: &Names, weak: bool) -> Regular {
        let (text, exports, matcher) = self.action(scope, weak);
        regular(text, exports, move |system, state, env| {
            let sources = silent(system, state, weak);
            let leaving = system.transitions.iter().filter(|t| sources.contains(&t.0));
            leaving.filter_map(|t| Some((t.2, End::Plain(matcher(&t.1, env)?)))).collect()
        })
    }

    pub fn regular(&mut self, scope: &Names, depth: u32, place: Place) -> Regular {
        if depth == 0 {
            return match (place.in_loop, self.below(8)) {
                (Some((input, _)), 0) => jump("continue", self.value(input, scope), End::Continue),
                (Some((_, output)), 1) => jump("exit", self.value(output, scope), End::Exit),
                _ => self.step(scope, place.weak),
            };
        }
        let inner = |this: &mut Self, more: &[char]| this.regular(&plus(scope, more.iter().copied()), depth - 1, place);
        match self.below(if place.may_iterate { 17 } else { 11 }) {
            0..3 => {
                let first = inner(self, &[]);
                let second = inner(self, &Vec::from_iter(first.exports.clone()));
                sequence(first, second)
            }
            3 | 4 => either(inner(self, &[]), inner(self, &[])),
            5 => {
                let (name, (text, value)) = self.binding(&['x', 'y', 's', 'g'], scope);
                let export =
                    move |_: &System, state, env: &Env| [(state, End::Plain([(name, value(env))].into()))].into();
                sequence(regular(format!("export ({text})"), [name].into(), export), inner(self, &[name]))
            }
            6 => {
                let (name, (text, value)) = self.binding(&['x', 'y', 's', 'g'], scope);
                let body = inner(self, &[name]);
                regular(format!("let {text} in {} end let", body.text), body.exports, move |system, state, env| {
                    (body.ends)(system, state, &with(env, [(name, value(env))]))
                })
            }
            7 => self.selection(scope, depth, place),
            8 => {
                let (condition, yes, no) = (self.closed(scope), inner(self, &[]), inner(self, &[]));
                let text = format!("if {} then {} else {} end if", condition.text, yes.text, no.text);
                regular(text, &yes.exports & &no.exports, move |system, state, env| {
                    (if condition.holds_at(system, state, env) { &yes } else { &no }.ends)(system, state, env)
                })
            }
            9 => {
                let ((text, low), body, is_choice) = (self.nat(scope), inner(self, &['x']), self.below(2) == 0);
                let round = move |system: &System, state, env: &Env, x| {
                    (body.ends)(system, state, &with(env, [('x', Value::Nat(x))]))
                };
                if is_choice {
                    let text = format!("choice x:nat among {{ {text} ... 1 }} in {} end choice", body.text);
                    return regular(text, body.exports, move |system, state, env| {
                        (low(env)..=1).flat_map(|x| round(system, state, env, x)).collect()
                    });
                }
                regular(
                    format!("for x:nat from {text} to 2 step 2 do {} end for", body.text),
                    Names::new(),
                    move |system, state, env| {
                        (low(env)..=2)
                            .step_by(2)
                            .fold(here(state), |ends, x| then(ends, |state, _| round(system, state, env, x)))
                    },
                )
            }
            10 => {
                let ((from, low), (to, high), body) = (self.nat(scope), self.nat(scope), inner(self, &[]));
                regular(format!("({} {{ {from} ... {to} }})", body.text), Names::new(), move |system, state, env| {
                    let times = |count| {
                        (0..count).fold(here(state), |ends, _| then(ends, |state, _| (body.ends)(system, state, env)))
                    };
                    if low(env) > high(env) { here(state) } else { (low(env)..=high(env)).flat_map(times).collect() }
                })
            }
            11..14 => {
                let (body, sign) = (inner(self, &[]), self.pick(&["*", "*", "+"]));
                let exports = if sign == "+" { body.exports } else { Names::new() };
                regular(format!("({} {sign})", body.text), exports, move |system, state, env| {
                    let round = |state| (body.ends)(system, state, env);
                    repeated(if sign == "+" { round(state) } else { here(state) }, |_| true, round)
                })
            }
            14 => {
                let body = inner(self, &[]);
                let condition = self.closed(scope);
                regular(
                    format!("while {} do {} end while", condition.text, body.text),
                    Names::new(),
                    move |system, state, env| {
                        let again = |state| condition.holds_at(system, state, env);
                        let ends = repeated(here(state), again, |state| (body.ends)(system, state, env));
                        then(ends, |state, _| if again(state) { Ends::new() } else { here(state) })
                    },
                )
            }
            _ => self.general_loop(scope, depth, place),
        }
    }

    fn selection(&mut self, scope: &Names, depth: u32, place: Place) -> Regular {
        let ((text, value), (guard, holds)) = (self.nat(scope), self.test(&plus(scope, ['y'])));
        let [first, second, third] =
            [None, Some('y'), None].map(|own| self.regular(&plus(scope, own), depth - 1, place));
        let total = self.below(2) == 0;
        let (last, exports) = match total {
            true => (format!("| any -> {}", third.text), &(&first.exports & &second.exports) & &third.exports),
            false => Default::default(),
        };
        let text =
            format!("case {text} in 0 | 7 -> {} | y:nat where {guard} -> {} {last} end case", first.text, second.text);
        regular(text, exports, move |system, state, env| match with(env, [('y', Value::Nat(value(env)))]) {
            _ if value(env) == 0 => (first.ends)(system, state, env),
            inner if holds(&inner) => (second.ends)(system, state, &inner),
            _ if total => (third.ends)(system, state, env),
            _ => here(state),
        })
    }

    fn general_loop(&mut self, scope: &Names, depth: u32, place: Place) -> Regular {
        let ((input, (text, first)), output) = (self.binding(&['x', 's', 'g'], scope), self.pick(&['x', 'y', 's']));
        let (inside, place) = (plus(scope, [input]), Place { in_loop: Some((input, output)), ..place });
        let [again, leave] =
            [(depth - 1, "continue", input, End::Continue as fn(_) -> _), (0, "exit", output, End::Exit)].map(
                |(depth, keyword, name, end)| {
                    let body = self.regular(&inside, depth, place);
                    let last = jump(keyword, self.value(name, &(&inside | &body.exports)), end);
                    sequence(body, last)
                },
            );
        let body = either(again, leave);
        let text = format!("loop ({text}) : ({output}:{}) in {} end loop", type_of(output), body.text);
        regular(text, [output].into(), move |system, state, env| {
            let all = closure([(state, End::Continue(first(env)))], |(state, end)| match end {
                End::Continue(value) => {
                    Vec::from_iter((body.ends)(system, *state, &with(env, [(input, value.clone())])))
                }
                _ => Vec::new(),
            });
            let left = |(state, end)| {
                if let End::Exit(value) = end { Some((state, End::Plain([(output, value)].into()))) } else { None }
            };
            all.into_iter().filter_map(left).collect()
        })
    }
}
