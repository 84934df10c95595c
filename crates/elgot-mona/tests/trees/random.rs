//! Random programs, decided under every choice of optimisations and by enumeration on small trees.
//!
//! Each expression is made together with a function that evaluates it. Every quantifier is restricted to a finite
//! set, so enumeration gives the exact three-valued meaning.

use std::collections::BTreeSet;

use elgot_automata::gta::{Gta, Side, Tree, TreeNode};
use elgot_automata::{Connective, Status};
use elgot_mona::Format;
use elgot_mso::Automaton;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// Paths from the root of the whole tree. The universes are at `0` and `1`. A position is a set of one path.
type Set = BTreeSet<String>;

/// The values of `b`, `$`, and the variables `v0`, `v1` and so on.
#[derive(Clone)]
struct Model {
    flag: bool,
    nodes: Set,
    values: Vec<Set>,
}

type Made<T> = (String, Box<dyn Fn(&Model) -> T>);

struct Mode {
    header: &'static str,
    /// For each universe: its root as a term, its square brackets, and its path.
    universes: &'static [(&'static str, &'static str, &'static str)],
}

const ONE: &[(&str, &str, &str)] = &[("root", "", "0")];
const TWO: &[(&str, &str, &str)] = &[("root(u)", "[u]", "0"), ("root(w)", "[w]", "1")];

struct Maker<'a> {
    rng: SmallRng,
    mode: &'a Mode,
    /// Whether each variable in scope is a set.
    scope: Vec<bool>,
}

impl Maker<'_> {
    fn variable(&mut self, is_set: bool) -> Made<Set> {
        let fitting = Vec::from_iter((0..self.scope.len()).filter(|&index| self.scope[index] == is_set));
        let index = *fitting.choose(&mut self.rng).unwrap();
        (format!("v{index}"), Box::new(move |model| model.values[index].clone()))
    }

    fn term(&mut self, is_set: bool, depth: u32) -> Made<Set> {
        let choice = if depth == 0 { 0 } else { self.rng.random_range(0..6) };
        if choice < 2 {
            return self.variable(is_set);
        }
        let (text, value) = self.term(is_set, depth - 1);
        match (choice, is_set) {
            (2, _) => {
                let path = *["0", "1", "10"].choose(&mut self.rng).unwrap();
                (format!("({text}).{path}"), Box::new(move |m| value(m).into_iter().map(|it| it + path).collect()))
            }
            (3, false) => {
                let (root, _, path) = *self.mode.universes.choose(&mut self.rng).unwrap();
                (root.into(), Box::new(move |_| [path.into()].into()))
            }
            (_, false) => {
                let up = |path: &String| path[..(path.len() - 1).max(1)].to_owned();
                (format!("({text})^"), Box::new(move |model| value(model).iter().map(up).collect()))
            }
            (3, true) => {
                let ((first, a), (second, b)) = (self.term(false, depth - 1), self.term(false, 0));
                (format!("{{{first}, {second}}}"), Box::new(move |model| &a(model) | &b(model)))
            }
            (_, true) => {
                type Operator = (&'static str, fn(&Set, &Set) -> Set);
                let operators: [Operator; 3] = [("union", |a, b| a | b), ("inter", |a, b| a & b), ("\\", |a, b| a - b)];
                let ((name, apply), (other, right)) = (*operators.choose(&mut self.rng).unwrap(), self.term(true, 0));
                (format!("({text} {name} {other})"), Box::new(move |model| apply(&value(model), &right(model))))
            }
        }
    }

    fn atom(&mut self) -> Made<Status> {
        type Relation = (&'static str, [bool; 2], fn(&Set, &Set) -> bool);
        let relations: [Relation; 7] = [
            ("=", [false, false], |a, b| a == b),
            ("<=", [false, false], |a, b| b.first().unwrap().starts_with(a.first().unwrap())),
            (">", [false, false], |a, b| a != b && a.first().unwrap().starts_with(b.first().unwrap())),
            ("in", [false, true], Set::is_subset),
            ("notin", [false, true], Set::is_disjoint),
            ("sub", [true, true], Set::is_subset),
            ("~=", [true, true], |a, b| a != b),
        ];
        if self.rng.random_ratio(1, 8) {
            return ("b".into(), Box::new(|model| model.flag.into()));
        }
        let (name, sorts, holds) = *relations.choose(&mut self.rng).unwrap();
        let [(left, a), (right, b)] = sorts.map(|is_set| self.term(is_set, 1));
        (format!("{left} {name} {right}"), Box::new(move |model| holds(&a(model), &b(model)).into()))
    }

    fn quantifier(&mut self, depth: u32) -> Made<Status> {
        let (is_set, universal, index) = (self.rng.random_ratio(1, 3), self.rng.random(), self.scope.len());
        let (_, brackets, root) = *self.mode.universes.choose(&mut self.rng).unwrap();
        let (brackets, root) = if self.rng.random() { (brackets, root) } else { ("", "") };
        let whole = self.mode.header == "m2l-tree;" && self.rng.random();
        self.scope.push(is_set);
        let (body, value) = self.formula(depth - 1);
        self.scope.pop();
        let (word, order) = (if universal { "all" } else { "ex" }, 1 + u8::from(is_set));
        let restriction =
            if whole { String::new() } else { format!("where v{index} {} v0", ["in", "sub"][usize::from(is_set)]) };
        let evaluate = move |model: &Model| {
            let domain = if whole { &model.nodes } else { &model.values[0] };
            let domain = Vec::from_iter(domain.iter().filter(|path| path.starts_with(root)));
            let masks = (0..1_u32 << domain.len()).filter(|mask| is_set || mask.count_ones() == 1);
            let statuses = masks.map(|mask| {
                let mut model = model.clone();
                model
                    .values
                    .push((0..domain.len()).filter(|i| mask >> i & 1 == 1).map(|i| domain[i].clone()).collect());
                if universal { !value(&model) } else { value(&model) }
            });
            let greatest = statuses.max().unwrap_or(Status::DontCare);
            if universal { !greatest } else { greatest }
        };
        (format!("({word}{order} {brackets} v{index} {restriction}: v{index} = v{index} & {body})"), Box::new(evaluate))
    }

    fn formula(&mut self, depth: u32) -> Made<Status> {
        match if depth == 0 { 0 } else { self.rng.random_range(0..12) } {
            0 => self.atom(),
            1 => {
                let (text, value) = self.formula(depth - 1);
                (format!("restrict({text})"), Box::new(move |model| value(model).restricted()))
            }
            2..7 => self.quantifier(depth),
            _ => {
                use Connective::{And, Iff, Implies, Or};
                let connectives = [("&", And), ("|", Or), ("=>", Implies), ("<=>", Iff)];
                let (name, connective) = *connectives.choose(&mut self.rng).unwrap();
                let ((left, a), (right, b)) = (self.formula(depth - 1), self.formula(depth - 1));
                (format!("({left} {name} {right})"), Box::new(move |model| connective.apply(a(model), b(model))))
            }
        }
    }

    /// A small tree with values for `b`, the set `v0` and the position `v1`.
    fn model(&mut self) -> Model {
        let mut nodes = Vec::from_iter(self.mode.universes.iter().map(|universe| universe.2.to_owned()));
        for _ in 0..self.rng.random_range(0..5) {
            nodes.push(nodes.choose(&mut self.rng).unwrap().clone() + ["0", "1"].choose(&mut self.rng).unwrap());
        }
        let position = [nodes.choose(&mut self.rng).unwrap().clone()].into();
        let set = nodes.iter().filter(|_| self.rng.random_ratio(2, 3)).cloned().collect();
        Model { flag: self.rng.random(), nodes: nodes.into_iter().collect(), values: vec![set, position] }
    }
}

fn tree(model: &Model) -> Tree {
    let mut paths = Vec::from_iter(model.nodes.iter().map(String::as_str).chain([""]));
    paths.sort_by_key(|path| std::cmp::Reverse(path.len()));
    let node = |&path: &&str| TreeNode {
        letter: (0..)
            .zip([model.flag && path.is_empty()].into_iter().chain(model.values.iter().map(|it| it.contains(path))))
            .collect(),
        children: [Side::Left, Side::Right]
            .map(|side| paths.iter().position(|&it| it == path.to_owned() + &Side::digits(&[side]))),
    };
    Tree { nodes: paths.iter().map(node).collect() }
}

/// The automaton, its text, and the accepted and the rejected example.
fn decide(text: &str, format: Option<Format>, without: &[&str]) -> (Option<Gta>, Vec<u8>, [Option<Tree>; 2]) {
    let (mut report, mut written) = crate::run(text, |options| {
        options.automaton = format;
        options.without = without.iter().map(|&name| name.to_owned()).collect();
    })
    .unwrap_or_else(|error| panic!("{error:?}\n{text}"));
    let answer = report.answers.remove(0);
    report.write_automaton(&answer, &mut written).unwrap();
    let examples = [answer.example, answer.counterexample].map(|example| example?.as_tree().cloned());
    (answer.automaton.and_then(|it| if let Automaton::Tree(gta) = it { Some(gta) } else { None }), written, examples)
}

fn agree(mode: &Mode) {
    let names: Vec<&str> = elgot_mona::optimisations().collect();
    let mut met = [false; 3];
    for seed in 0..std::env::var("ELGOT_TEST_SEEDS").map_or(25, |count| count.parse().unwrap()) {
        let mut maker = Maker { rng: SmallRng::seed_from_u64(seed), mode, scope: vec![true, false] };
        let (formula, value) = maker.formula(3);
        let text = format!("{} var0 b; var2 v0; var1 v1; {formula};", mode.header);
        let (reference, written, least) = decide(&text, Some(Format::External), &names);
        let reference = reference.unwrap();
        for model in (0..60).map(|_| maker.model()) {
            assert_eq!(reference.run(&tree(&model)), value(&model), "{:?} in {:?}\n{text}", model.values, model.nodes);
            met[value(&model) as usize] = true;
        }
        for without in [&[][..]].into_iter().chain(names.chunks(1)) {
            assert!(decide(&text, Some(Format::External), without).1 == written, "without {without:?}\n{text}");
            for ((example, least), wanted) in decide(&text, None, without).2.iter().zip(&least).zip([true, false]) {
                let found = example.as_ref().map(|tree| (reference.run(tree), tree.unfolded_size()));
                assert_eq!(found, least.as_ref().map(|tree| (wanted.into(), tree.unfolded_size())), "{text}");
            }
        }
    }
    assert_eq!(met, [true; 3], "the programs must reach every status");
}

#[test]
fn without_a_guide() {
    agree(&Mode { header: "ws2s;", universes: ONE });
}

#[test]
fn on_finite_trees() {
    agree(&Mode { header: "m2l-tree;", universes: ONE });
}

#[test]
fn with_universes() {
    agree(&Mode { header: "ws2s; universe u, w;", universes: TWO });
}

#[test]
fn with_a_guide() {
    agree(&Mode { header: "ws2s; guide t->(e,c), e->(o,e), o->(e,o), c->(c,c); universe u:0, w:1;", universes: TWO });
}
