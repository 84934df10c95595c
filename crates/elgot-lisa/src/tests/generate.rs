//! Seeded random programs. Some do not pass the checker.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

struct Generator {
    random: SmallRng,
    features: &'static [&'static str],
    trees: Vec<String>,
    positions: Vec<String>,
    /// For each predicate, whether its second parameter is a position.
    predicates: Vec<bool>,
}

const TYPES: &[&str] = &["A", "B", "C", "Small"];
const LABELS: &[&str] = &["a", "b"];

pub fn program(seed: u64) -> String {
    let features = [&["f", "g"][..], &["f", "g"], &["f"], &["f", "g", "h"]][seed as usize % 4];
    let (trees, positions, predicates) = Default::default();
    let mut generator = Generator { random: SmallRng::seed_from_u64(seed), features, trees, positions, predicates };
    let closed = features[1..].iter().map(|feature| format!(", {feature}:lambda")).collect::<String>();
    let mut text = format!(
        "Small = a | {} | b(f:(a | {}){closed});\n",
        generator.pick(&["b", "lambda"]),
        generator.pick(&["b", "lambda"])
    );
    for name in &TYPES[..3] {
        text += &format!("{name} = {} | {};\n", generator.body(2), generator.body(1));
    }
    for _ in 0..generator.random.random_range(5..11) / 5 {
        text += &format!("var {};\n", generator.tree_binder());
    }
    for index in 0..generator.random.random_range(0..3) {
        let (outer, first, positional) =
            (generator.trees.len(), generator.tree_binder(), generator.random.random_bool(0.3));
        let second = if positional { generator.position_binder() } else { generator.tree_binder() };
        // Only the second predicate sees a free variable.
        let globals = Vec::from_iter(generator.trees.drain(..outer - index));
        text += &format!("pred P{index}({first}, {second}) = {};\n", generator.formula(2));
        generator.trees.splice(..0, globals);
        generator.trees.truncate(outer);
        generator.positions.clear();
        generator.predicates.push(positional);
    }
    text + &generator.formula(3) + ";\n"
}

impl Generator {
    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words.choose(&mut self.random).unwrap()
    }

    fn body(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.random.random_range(0..if depth == 0 { 6 } else { 18 }) {
            0 | 1 => self.pick(LABELS).to_owned(),
            2 => self.pick(&["lambda", "lambda", "top"]).to_owned(),
            3..=5 => self.pick(TYPES).to_owned(),
            6..=8 => format!("({} & {})", self.body(inner), self.body(inner)),
            9 => format!("({} | {})", self.body(inner), self.body(inner)),
            10 | 11 => format!("({}:{})", self.pick(self.features), self.body(inner)),
            _ => {
                let named = Vec::from_iter(self.features.iter().filter(|_| self.random.random_bool(0.6)));
                let fields = Vec::from_iter(named.into_iter().map(|feature| format!("{feature}:{}", self.body(inner))));
                format!("{}({})", self.pick(LABELS), fields.join(", "))
            }
        }
    }

    fn tree_binder(&mut self) -> String {
        let name = format!("X{}", self.random.random::<u16>());
        self.trees.push(name.clone());
        if self.random.random_bool(0.4) { name } else { format!("{name}::{}", self.pick(TYPES)) }
    }

    fn position_binder(&mut self) -> String {
        self.positions.push(format!("p{}", self.positions.len()));
        self.positions[self.positions.len() - 1].clone()
    }

    fn path(&mut self) -> String {
        let start = self.positions.choose(&mut self.random).filter(|_| self.random.random_bool(0.75));
        let mut text = start.map_or("eps".to_owned(), String::clone);
        for _ in 0..self.random.random_range(0..7) / 3 {
            text += &format!(".{}", self.pick(self.features));
        }
        text
    }

    fn tree(&mut self) -> String {
        self.trees.choose(&mut self.random).unwrap().clone()
    }

    fn subtree(&mut self) -> String {
        if self.random.random_bool(0.4) { self.tree() } else { format!("{}.{}", self.tree(), self.path()) }
    }

    fn atom(&mut self) -> String {
        match (self.random.random_range(0..12), self.positions.choose(&mut self.random).cloned()) {
            (0, _) => format!("{}({}, {})", self.pick(LABELS), self.subtree(), self.path()),
            (1, Some(position)) => format!("{}({position}, {})", self.pick(self.features), self.positions[0].clone()),
            (2, Some(position)) => format!("{position} = {}", self.path()),
            (3..=5, _) => format!("{}({})", self.pick(TYPES), self.subtree()),
            (6, _) => format!("{} == {}", self.subtree(), self.subtree()),
            (7..=9, _) if !self.predicates.is_empty() => {
                let index = self.random.random_range(0..self.predicates.len());
                let second = if self.predicates[index] { self.path() } else { self.subtree() };
                format!("P{index}({}, {second})", self.subtree())
            }
            _ => format!("{}({}, {})", self.pick(LABELS), self.tree(), self.path()),
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else { return self.atom() };
        match self.random.random_range(0..12) {
            0 => self.atom(),
            1 => format!("~{}", self.formula(inner)),
            2..=6 => {
                format!("({} {} {})", self.formula(inner), self.pick(&["&", "|", "=>", "<=>"]), self.formula(inner))
            }
            choice => {
                let binder = if choice == 7 { self.tree_binder() } else { self.position_binder() };
                let text = format!("({} {binder}: {})", self.pick(&["all", "ex"]), self.formula(inner));
                if choice == 7 { &mut self.trees } else { &mut self.positions }.pop();
                text
            }
        }
    }
}
