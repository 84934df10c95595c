//! Every optimisation leaves the answer as it is: random formulas, solved as written and in every other way.

use elgot_automata::{Dfa, Status, Tuning};
use elgot_budget::{Budget, Exhausted, Limits};
use elgot_mso::{
    Answer, Automaton, Basic, Example, Formula, Goal, Graph, Optimisation, Optimisations, Options, Order, Var, Wanted,
    solve,
};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

struct Writer {
    graph: Graph,
    random: SmallRng,
    /// The variable that holds every position, if there is one.
    all: Option<Var>,
    /// Finished formulas, to be called as predicates.
    library: Vec<Formula>,
}

impl Writer {
    fn pick(&mut self, scope: &[Var], like: impl Fn(Var) -> bool) -> Var {
        let fitting: Vec<Var> = scope.iter().copied().filter(|&var| like(var)).collect();
        // The innermost variable is the likeliest, so that quantifiers matter.
        if self.random.random_bool(0.35) {
            fitting[fitting.len() - 1]
        } else {
            *fitting.choose(&mut self.random).unwrap()
        }
    }

    fn atom(&mut self, scope: &[Var]) -> Formula {
        use Basic::*;
        let atoms = [
            Boolean,
            Boolean,
            Equal1,
            Equal1,
            Less,
            LessEqual,
            In,
            In,
            In,
            Equal2,
            Subset,
            Empty,
            Union,
            Plus1(1),
            Plus2,
            Constant(1),
            Max,
        ];
        let basic = atoms.choose(&mut self.random).unwrap().clone();
        let args: Vec<Var> = basic.orders().iter().map(|&order| self.pick(scope, |var| var.order() == order)).collect();
        self.graph.atom(basic, &args)
    }

    fn formula(&mut self, scope: &[Var], depth: u32) -> Formula {
        let formula = match if depth == 0 { 0 } else { self.random.random_range(0..40) } {
            0..3 => self.atom(scope),
            3..6 => self.positions(scope, depth),
            6..17 => {
                let parts: Vec<_> =
                    (0..self.random.random_range(2..4)).map(|_| self.formula(scope, depth - 1)).collect();
                self.graph.and(parts)
            }
            17..20 => {
                let (left, right) = (self.formula(scope, 0), self.formula(scope, depth - 1));
                self.graph.iff(left, right)
            }
            20..22 => {
                let inner = self.formula(scope, depth - 1);
                if self.random.random_bool(0.9) { self.graph.restrict(inner) } else { self.graph.prefix(inner) }
            }
            22..26 if !self.library.is_empty() => {
                let callee = *self.library.choose(&mut self.random).unwrap();
                let params = self.graph.free_vars(callee).to_vec();
                let pairs: Vec<_> =
                    params.into_iter().map(|old| (old, self.pick(scope, |new| new.order() == old.order()))).collect();
                self.graph.substitute(callee, &pairs, &mut Budget::default().meter()).unwrap()
            }
            _ => self.quantifier(scope, depth),
        };
        if depth == 1 {
            self.library.push(formula);
        }
        if self.random.random() { formula } else { !formula }
    }

    /// Several quantified positions in one conjunction of atoms, some of it below a further quantifier.
    fn positions(&mut self, scope: &[Var], depth: u32) -> Formula {
        let vars = [(); 3].map(|()| self.graph.var(Order::First));
        let (set, inner) = (self.graph.var(Order::Second), [scope, &vars].concat());
        let mut parts = vec![self.formula(&inner, (depth - 1).min(1))];
        for var in vars.into_iter().chain(vars) {
            let basic = [Basic::In, Basic::In, Basic::Less, Basic::Equal1].choose(&mut self.random).unwrap().clone();
            let other =
                self.pick(&[&inner[..], &[set]].concat(), |other| other.order() == basic.orders()[1] && other != var);
            let atom = self.graph.atom(basic, &[var, other]);
            parts.push(if self.random.random() { atom } else { !atom });
        }
        let all = self.graph.and(parts);
        let body = self.graph.exists(&[set], all);
        let body = if self.random.random_bool(0.7) { body } else { !body };
        self.graph.exists(&vars, body)
    }

    fn quantifier(&mut self, scope: &[Var], depth: u32) -> Formula {
        let likes: Vec<Var> = (0..self.random.random_range(1..3)).map(|_| self.pick(scope, |_| true)).collect();
        let vars: Vec<Var> = likes.into_iter().map(|like| self.graph.fresh(like)).collect();
        let mut parts = vec![self.formula(&[scope, &vars].concat(), depth - 1)];
        for &var in &vars {
            let bound = self
                .all
                .filter(|_| self.random.random_bool(0.9))
                .or_else(|| self.random.random_bool(0.2).then(|| self.pick(scope, |set| set.order() == Order::Second)));
            if let Some(set) = bound.filter(|_| var.order() != Order::Boolean) {
                let within =
                    self.graph.atom(if var.order() == Order::First { Basic::In } else { Basic::Subset }, &[var, set]);
                parts.push(if self.random.random() { self.graph.restrict(within) } else { within });
            }
        }
        let body = self.graph.and(parts);
        self.graph.exists(&vars, body)
    }
}

fn random_goal(seed: u64) -> (Graph, Goal) {
    let mut graph = Graph::strings();
    let variables = [Order::Second, Order::Boolean, Order::First, Order::Second, Order::First]
        .map(|order| graph.var(order))
        .to_vec();
    let all = seed.is_multiple_of(3).then(|| graph.var(Order::Second));
    let mut writer = Writer { graph, random: SmallRng::seed_from_u64(seed), all, library: Vec::new() };
    let scope: Vec<Var> = all.into_iter().chain(variables.iter().copied()).collect();
    let formula = writer.formula(&scope, 2 + (seed % 4).min(2) as u32);
    (writer.graph, Goal { formula, variables, all_positions: all, wanted: Wanted::Both })
}

fn answer(seed: u64, wanted: Wanted, optimisations: Optimisations, threads: usize) -> Answer {
    let (mut graph, goal) = random_goal(seed);
    let budget = Budget::new(Limits { threads: Some(threads), ..Limits::default() });
    let options = Options { optimisations, ..Options::default() };
    solve(&mut graph, &[Goal { wanted, ..goal }], &options, &budget).unwrap().answers.remove(0)
}

fn dfa(answer: &Answer) -> &Dfa {
    answer.automaton.as_ref().and_then(Automaton::as_dfa).expect("a string automaton was asked for")
}

fn letters(example: &Option<Example>) -> Option<&[Vec<(u32, bool)>]> {
    Some(&example.as_ref()?.as_word().expect("the graph is for strings").letters)
}

fn textbook() -> Optimisations {
    let none = Optimisation::ALL.iter().fold(Optimisations::default(), |set, &(one, _)| set.without(one));
    assert_eq!(none.tuning(), Tuning::PLAIN);
    none
}

/// All on, all on from the smallest size, and one more way that depends on the seed.
fn ways(seed: u64) -> [Optimisations; 3] {
    let all = Optimisations::default();
    [all, all.eager(), all.without(Optimisation::ALL[(seed / 12) as usize % Optimisation::ALL.len()].0)]
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ELGOT_TEST_SEEDS").map_or(1500, |count| count.parse().unwrap())
}

#[test]
fn automata_are_those_of_the_formula_as_written() {
    for seed in seeds() {
        let expected = answer(seed, Wanted::Both, textbook(), 1);
        for way in ways(seed) {
            assert_eq!(dfa(&answer(seed, Wanted::Both, way, 3)), dfa(&expected), "seed {seed}, {way:?}");
        }
    }
}

#[test]
fn examples_found_without_the_automaton_are_right_and_shortest() {
    for seed in seeds() {
        let expected = answer(seed, Wanted::Both, textbook(), 1);
        for way in ways(seed) {
            let (found, threaded) = (answer(seed, Wanted::Examples, way, 1), answer(seed, Wanted::Examples, way, 3));
            for (status, found, threaded, wanted) in [
                (Status::Accept, &found.example, &threaded.example, &expected.example),
                (Status::Reject, &found.counterexample, &threaded.counterexample, &expected.counterexample),
            ] {
                assert_eq!(letters(found).map(<[_]>::len), letters(wanted).map(<[_]>::len), "seed {seed}, {way:?}");
                assert_eq!(letters(found), letters(threaded), "threads, seed {seed}, {way:?}");
                for (word, filler) in letters(found).iter().flat_map(|word| [(word, false), (word, true)]) {
                    let bit = |letter: &[(u32, bool)], track| {
                        letter.iter().find(|it| it.0 == track).map_or(filler, |it| it.1)
                    };
                    let end =
                        word.iter().fold(0, |state, letter| dfa(&expected).step(state, |track| bit(letter, track)));
                    assert_eq!(dfa(&expected).statuses()[end as usize], status, "seed {seed}, {way:?}");
                }
            }
        }
    }
}

#[test]
fn an_attempt_does_the_same_work_on_any_number_of_threads() {
    for seed in 0..300 {
        let work = |threads| {
            let (mut graph, goal) = random_goal(seed);
            let budget = Budget::new(Limits { threads: Some(threads), ..Limits::default() }).with_fuel(1 << 40);
            let options = Options { optimisations: Optimisations::default().eager(), ..Options::default() };
            solve(&mut graph, &[goal], &options, &budget).unwrap();
            budget.fuel_used()
        };
        assert_eq!(work(3), work(1), "seed {seed}");
    }
}

/// Each level calls the one below twice, once with two more of its arguments made one.
#[test]
fn the_budget_stops_a_substitution_that_doubles_at_each_level() {
    let (mut graph, mut meter) = (Graph::strings(), Budget::default().with_fuel(100_000).meter());
    let sets = Vec::from_iter((0..60).map(|_| graph.var(Order::Second)));
    let links = Vec::from_iter(sets.windows(2).map(|pair| graph.atom(Basic::Subset, pair)));
    let chain = graph.and(links);
    let top = sets.chunks(2).try_fold(chain, |below, pair| {
        let merged = graph.substitute(below, &[(pair[1], pair[0])], &mut meter)?;
        Ok(graph.or([merged, below]))
    });
    assert_eq!(top, Err(Exhausted::Fuel));
}
