//! Random programs: free-form ones, and transition systems with the usual questions about them.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::oracle::{Binder, Definition, Formula, Scalar, Term, Value, joined};

/// A predicate that may be called. While it is being defined, only under this parity of negations.
#[derive(Clone)]
struct Callee {
    name: String,
    parameters: Vec<Binder>,
    parity: Option<bool>,
}

#[derive(Clone, Default)]
struct Scope {
    binders: Vec<Binder>,
    callees: Vec<Callee>,
    negated: bool,
}

impl Scope {
    fn with(&self, binders: &[Binder]) -> Self {
        let mut scope = self.clone();
        scope.binders.retain(|old| binders.iter().all(|new| new.reference != old.reference));
        scope.binders.extend_from_slice(binders);
        scope
    }

    fn scalars(&self) -> Vec<&Scalar> {
        self.binders.iter().flat_map(|binder| &binder.scalars).collect()
    }
}

pub struct Writer {
    random: SmallRng,
    domains: Vec<Vec<Value>>,
    /// The domain of each field of the one tuple type.
    fields: Vec<usize>,
    names: usize,
}

fn is_numeric(scalar: &Scalar) -> bool {
    scalar.values.iter().all(|value| matches!(value, Value::Integer(_)))
}

fn term(scalar: &Scalar) -> Term {
    Term::Scalar(scalar.name.clone())
}

fn call(name: &str, arguments: &[&Binder]) -> Formula {
    let scalars = arguments.iter().flat_map(|binder| &binder.scalars).map(term).collect();
    Formula::Call(name.into(), joined(arguments.iter().map(|binder| &binder.reference), ","), scalars)
}

fn quantified(quantifier: &'static str, binder: &Binder, connective: &'static str, parts: Vec<Formula>) -> Formula {
    Formula::Quantify(quantifier, vec![binder.clone()], Box::new(Formula::Connect(connective, parts)))
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        let integers = |values: &[i64]| values.iter().map(|&value| Value::Integer(value)).collect();
        let domains = vec![
            integers(&[0, 1, 2]),
            integers(&[0, 1]),
            integers(&[-1, 0, 1, 2]),
            ["red", "green", "blue"].map(Value::Symbol).to_vec(),
            integers(&[1]),
            integers(&[0, 2, 3]),
            // Wide enough to be written in digits, and yet small enough to enumerate.
            integers(&[-1, 0, 4100]),
            vec![Value::Symbol("red"), Value::Integer(1), Value::Symbol("pink")],
        ];
        let mut writer = Self { random: SmallRng::seed_from_u64(seed), domains, fields: Vec::new(), names: 0 };
        writer.fields = (0..3).map(|_| writer.domain()).collect();
        writer
    }

    pub fn declarations(&self) -> String {
        let domains = self
            .domains
            .iter()
            .enumerate()
            .map(|(index, values)| format!("let d{index} = domain {{{}}}\n", joined(values, ",")));
        let [a, b, c] = self.fields[..] else { unreachable!() };
        format!("{}let part = tuple (B:d{b}, C:d{c})\nlet state = tuple (A:d{a}, ^P:part)\n", joined(domains, ""))
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items.choose(&mut self.random).unwrap().clone()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn domain(&mut self) -> usize {
        self.pick(&[0, 0, 0, 0, 0, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7])
    }

    fn scalar(&mut self, name: &str) -> Binder {
        let domain = self.domain();
        let scalars = vec![Scalar { name: name.into(), values: self.domains[domain].clone() }];
        Binder { declaration: format!("{name}:d{domain}"), reference: name.into(), scalars }
    }

    fn state(&self, name: &str) -> Binder {
        let field = |(path, &domain): (&str, &usize)| Scalar {
            name: format!("{name}.{path}"),
            values: self.domains[domain].clone(),
        };
        let scalars = ["A", "P.B", "P.C"].into_iter().zip(&self.fields).map(field).collect();
        Binder { declaration: format!("^{name}:state"), reference: format!("^{name}"), scalars }
    }

    fn value_of(&mut self, scalar: &Scalar) -> Term {
        Term::Constant(self.pick(&scalar.values))
    }

    /// Something to compare `scalar` with, or to pass for it.
    fn operand(&mut self, scalar: &Scalar, scope: &Scope) -> Term {
        let mut peers = scope.scalars();
        peers.retain(|other| is_numeric(other) == is_numeric(scalar));
        match self.random.random_range(0..10) {
            roll if roll < 2 || peers.is_empty() => self.value_of(scalar),
            2 | 3 if is_numeric(scalar) => {
                let other = if self.chance(0.3) {
                    term(self.pick(&peers))
                } else {
                    Term::Constant(Value::Integer(self.pick(&[-1, 1, 2])))
                };
                Term::Sum(self.pick(&[1, 1, 1, -1, 2]), self.pick(&peers).name.clone(), Box::new(other))
            }
            _ => term(self.pick(&peers)),
        }
    }

    fn constraint(&mut self, scope: &Scope) -> Formula {
        let scalar = self.pick(&scope.scalars());
        let comparison = self.pick(&["=", "#", "<", "<=", ">", ">="][..if is_numeric(scalar) { 6 } else { 2 }]);
        Formula::Compare(term(scalar), comparison, self.operand(scalar, scope))
    }

    fn formula(&mut self, scope: &Scope, depth: u32) -> Formula {
        let flipped = Scope { negated: !scope.negated, ..scope.clone() };
        match if depth == 0 { 0 } else { self.random.random_range(1..12) } {
            0 => {
                let callees: Vec<_> =
                    scope.callees.iter().filter(|callee| callee.parity != Some(!scope.negated)).collect();
                if callees.is_empty() || self.chance(0.45) {
                    return self.constraint(scope);
                }
                let callee = self.pick(&callees[callees.len().saturating_sub(3)..]);
                let arguments: Vec<Term> =
                    callee.parameters.iter().map(|parameter| self.operand(&parameter.scalars[0], scope)).collect();
                Formula::Call(callee.name.clone(), joined(&arguments, ","), arguments)
            }
            1 => Formula::Not(Box::new(self.formula(&flipped, depth - 1))),
            2 => Formula::Connect("=>", vec![self.formula(&flipped, depth - 1), self.formula(scope, depth - 1)]),
            3 => {
                let mut solved = scope.clone();
                solved.callees.retain(|callee| callee.parity.is_none());
                Formula::Connect("<=>", vec![self.formula(&solved, depth - 1), self.formula(&solved, 0)])
            }
            4..=6 => {
                let name = self.pick(&["X", "Z", "W", "V"]);
                let binders = vec![self.scalar(name)];
                let body = self.formula(&scope.with(&binders), depth - 1);
                Formula::Quantify(self.pick(&["exist", "exist", "forall"]), binders, Box::new(body))
            }
            7 if scope.binders.len() < 3 => {
                let mut scope = scope.clone();
                let locals = self.group(&mut scope, &["Y"], depth - 1);
                Formula::Let(locals, Box::new(self.formula(&scope, 1)))
            }
            _ => Formula::Connect(
                self.pick(&["&", "|"]),
                vec![self.formula(scope, depth - 1), self.formula(scope, depth / 2)],
            ),
        }
    }

    /// Predicates that may call each other. They are added to `scope`.
    fn group(&mut self, scope: &mut Scope, parameters: &[&str], depth: u32) -> Vec<Definition> {
        let first = scope.callees.len();
        for _ in 0..self.pick(&[1, 1, 2, 3][..parameters.len() + 2]) {
            self.names += 1;
            let count = self.random.random_range(1..=parameters.len());
            let parameters = parameters[..count].iter().map(|name| self.scalar(name)).collect();
            let parity = Some(scope.negated != self.chance(0.2));
            scope.callees.push(Callee { name: format!("p{}", self.names), parameters, parity });
        }
        let define = |Callee { name, parameters, parity }| {
            let inner = Scope { negated: parity == Some(true), ..scope.with(&parameters) };
            Definition { name, parameters, least: self.chance(0.6), body: self.formula(&inner, depth) }
        };
        scope.callees[first..].iter().cloned().map(define).collect()
    }

    pub fn free_form(&mut self) -> Vec<Vec<Definition>> {
        let mut scope = Scope::default();
        let group = |_| {
            let group = self.group(&mut scope, &["X", "Y"], 3);
            scope.callees.iter_mut().for_each(|callee| callee.parity = None);
            group
        };
        (0..2).map(group).collect()
    }

    /// Changes one field or two, and may have a guard. If `descends`, some integer falls and none rises.
    fn local_move(&mut self, [from, to]: [&Binder; 2], descends: bool) -> Formula {
        let (sources, main) = (Scope::default().with(std::slice::from_ref(from)), self.random.random_range(0..3));
        let mut parts = Vec::from_iter(self.chance(0.4).then(|| self.constraint(&sources)));
        for (field, (old, new)) in from.scalars.iter().zip(&to.scalars).enumerate() {
            parts.push(match (field == main || self.chance(0.15), descends && is_numeric(old)) {
                (false, _) => Formula::Compare(term(new), "=", term(old)),
                (true, true) => Formula::Compare(term(new), if field == main { "<" } else { "<=" }, term(old)),
                (true, false) if self.chance(0.3) => Formula::Compare(term(new), "#", term(old)),
                (true, false) => Formula::Compare(term(new), "=", self.operand(new, &sources)),
            });
        }
        Formula::Connect("&", parts)
    }

    fn condition(&mut self, state: &Binder, depth: u32) -> Formula {
        self.formula(&Scope::default().with(std::slice::from_ref(state)), depth)
    }

    /// Something about the states one move from `here`, which in the end calls one of `names`.
    fn modality(&mut self, here: &Binder, names: &[&str], may_nest: bool) -> Formula {
        let there = self.state(if may_nest { "T" } else { "U" });
        let ends = if self.chance(0.8) { [here, &there] } else { [&there, here] };
        let mut step = vec![if self.chance(0.2) {
            self.local_move(ends, true)
        } else {
            call(self.pick(&["edge", "edge", "taken"]), &ends)
        }];
        step.extend(self.chance(0.2).then(|| self.condition(&there, 0)));
        let goal = match self.random.random_range(0..10) {
            0 if may_nest => self.modality(&there, names, false),
            1 => Formula::Connect("|", vec![self.condition(&there, 0), call(self.pick(names), &[&there])]),
            _ => call(self.pick(names), &[&there]),
        };
        let (quantifier, connective) = self.pick(&[("exist", "&"), ("forall", "=>")]);
        quantified(quantifier, &there, connective, vec![Formula::Connect("&", step), goal])
    }

    pub fn system(&mut self) -> Vec<Vec<Definition>> {
        let ([s, t], descends) = (["S", "T"].map(|name| self.state(name)), self.chance(0.5));
        let define = |name: &str, parameters: &[&Binder], least, body| Definition {
            name: name.into(),
            parameters: parameters.iter().copied().cloned().collect(),
            least,
            body,
        };
        let moves = (0..self.random.random_range(2..7)).map(|_| self.local_move([&s, &t], descends)).collect();
        let start = t.scalars.iter().map(|scalar| Formula::Compare(term(scalar), "=", self.value_of(scalar))).collect();
        let step = quantified("exist", &s, "&", vec![call("reach", &[&s]), call("edge", &[&s, &t])]);
        let mut groups = vec![
            vec![define("edge", &[&s, &t], true, Formula::Connect("|", moves))],
            vec![define("reach", &[&t], true, Formula::Connect("|", vec![Formula::Connect("&", start), step]))],
            vec![define(
                "taken",
                &[&s, &t],
                true,
                Formula::Connect("&", vec![call("reach", &[&s]), call("edge", &[&s, &t])]),
            )],
        ];
        for names in [&["a"][..], &["b"], &["c", "d"]] {
            let (least, mixes) = (self.chance(0.6), self.chance(0.3));
            let property = |(index, name): (usize, &&str)| {
                let (least, mut parts) =
                    (least != (mixes && index == 1), vec![self.condition(&s, 1), self.modality(&s, names, true)]);
                parts.extend(self.chance(0.25).then(|| self.modality(&s, names, true)));
                let [inner, outer] = if least == self.chance(0.85) { ["|", "&"] } else { ["&", "|"] };
                let mut parts = vec![Formula::Connect(inner, parts)];
                parts.extend(self.chance(0.3).then(|| self.condition(&s, 0)));
                parts.extend(self.chance(0.15).then(|| call(self.pick(names), &[&s])));
                define(name, &[&s], least, Formula::Connect(outer, parts))
            };
            groups.push(names.iter().enumerate().map(property).collect());
        }
        groups
    }
}
