//! Seeded random programs. Some do not pass the checker.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// Types, and the words that programs about them use, with spaces between.
struct World {
    types: &'static str,
    trees: &'static str,
    narrowings: &'static str,
    components: &'static str,
    domains: &'static str,
    /// `_` stands for any label.
    labels: &'static str,
}

const WORLDS: [World; 5] = [
    World {
        types: "type L = a,b; type T = L(next: T) | c;",
        trees: "T",
        narrowings: "T",
        components: "next",
        domains: "L",
        labels: "a b c T:_",
    },
    World {
        types: "type A = u,v,w; type T = a(n: U) | e | f(m: A); type U = b(n: T) | g(m: U) | h;",
        trees: "T U",
        narrowings: "T U A",
        components: "n m",
        domains: "A",
        labels: "a b e f g h u w A:? cast(_,A)",
    },
    World {
        types: "type N = [1..3]; type T = r,k(left,right: T) | one(val: N) | z; type P = pair(l: N, r: F); type F = y,n;",
        trees: "T T P",
        narrowings: "T N",
        components: "left right val l",
        domains: "N F [2..5] (1,3,y)",
        labels: "r k z one N:1 N:3 y N:_",
    },
    World {
        types: "type B = o,i; type S = B & (B | x); type E = S | tau; type T = E(next: T) | done;",
        trees: "T",
        narrowings: "T",
        components: "next",
        domains: "B S E",
        labels: "[_,_] [o,?] [?,x] [i,_] o i tau done S:? E:_",
    },
    World {
        types: "type T = a(p: T, q: U) | b(q: T) | c; type U = d(p: U, s: K, t: K) | e; type K = k;",
        trees: "T U",
        narrowings: "T U K",
        components: "p q s t",
        domains: "K",
        labels: "a b c d e k",
    },
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Tree,
    Position,
    Set,
    Domain,
}

struct Generator {
    random: SmallRng,
    world: &'static World,
    /// Each variable's kind and name.
    scope: Vec<(Kind, String)>,
    /// The kinds of each function's parameters.
    functions: Vec<Vec<Kind>>,
}

pub fn program(seed: u64) -> String {
    let world = &WORLDS[seed as usize % WORLDS.len()];
    let mut generator =
        Generator { random: SmallRng::seed_from_u64(seed), world, scope: Vec::new(), functions: Vec::new() };
    let mut text = format!("{}\n{};\n", world.types, generator.binding(Kind::Tree));
    for _ in 0..generator.random.random_range(0..3) {
        let kind = generator.kind();
        text += &format!("{};\n", generator.binding(kind));
    }
    for index in 0..generator.random.random_range(0..3) {
        let (outer, kinds) = (generator.scope.len(), vec![generator.kind(), generator.kind()]);
        let parameters = Vec::from_iter(kinds.iter().map(|&kind| generator.binding(kind))).join("; ");
        text += &format!("func F{index}({parameters}): formula; {} end;\n", generator.formula(2));
        generator.scope.truncate(outer);
        generator.functions.push(kinds);
    }
    text + &generator.formula(3) + "\n"
}

impl Generator {
    fn word(&mut self, words: &'static str) -> &'static str {
        Vec::from_iter(words.split(' ')).choose(&mut self.random).unwrap()
    }

    fn kind(&mut self) -> Kind {
        use Kind::{Domain, Position, Set, Tree};
        *[Tree, Position, Position, Position, Set, Domain, Domain].choose(&mut self.random).unwrap()
    }

    /// Recent variables are likelier.
    fn variable(&mut self, kinds: &[Kind]) -> Option<String> {
        let found = Vec::from_iter(self.scope.iter().filter(|it| kinds.contains(&it.0)));
        let indices = [(); 2].map(|()| self.random.random_range(0..found.len().max(1)));
        found.get(indices[0].max(indices[1])).map(|it| it.1.clone())
    }

    fn tree(&mut self) -> String {
        self.variable(&[Kind::Tree]).unwrap()
    }

    fn binding(&mut self, kind: Kind) -> String {
        let name = format!("v{}", self.scope.len());
        let own = self.word(if kind == Kind::Tree { self.world.trees } else { self.world.domains });
        let range = match (kind, self.random.random_range(0..4)) {
            (Kind::Tree | Kind::Domain, _) => own.to_owned(),
            (_, 0) => format!("{},{}", self.tree(), self.tree()),
            (_, 1) => format!("{},{}", self.tree(), self.word(self.world.narrowings)),
            _ => self.tree(),
        };
        self.scope.push((kind, name.clone()));
        format!("{} {name}: {range}", ["tree", "pos", "set", "dom"][kind as usize])
    }

    fn position(&mut self) -> String {
        let mut text = self.variable(&[Kind::Tree, Kind::Position]).unwrap();
        while self.random.random_bool(0.35) {
            text += &format!(".{}", self.word(self.world.components));
        }
        text
    }

    fn set(&mut self) -> String {
        match self.random.random_range(0..8) {
            0 => "{}".to_owned(),
            1 => format!("{{{}, {}}}", self.position(), self.position()),
            2 => format!("posset({})", self.tree()),
            3 | 4 => format!("({} {} {})", self.set(), self.word("union inter \\"), self.set()),
            _ => self.variable(&[Kind::Set]).unwrap_or_else(|| format!("{{{}}}", self.position())),
        }
    }

    fn label(&mut self) -> String {
        match (self.random.random_range(0..5), self.variable(&[Kind::Domain])) {
            (0, _) => format!("read({})", self.position()),
            (1 | 2, Some(variable)) => variable,
            _ => {
                let mut pieces = self.word(self.world.labels).split('_');
                let first = pieces.next().unwrap().to_owned();
                pieces.fold(first, |text, piece| text + &self.label() + piece)
            }
        }
    }

    fn atom(&mut self) -> String {
        match self.random.random_range(0..13) {
            0..=3 => format!("{} {} {}", self.position(), self.word("= !="), self.label()),
            4 => format!("{} = {}", self.label(), self.label()),
            5 | 6 => format!("{} {} {}", self.position(), self.word("= < <= > >= <>"), self.position()),
            7 => format!("{} {} {}", self.position(), self.word("in notin"), self.set()),
            8 => format!("{} {} {}", self.set(), self.word("sub ="), self.set()),
            9 => format!(
                "trans({}, {}) {} -> ? | ? -> {} end",
                self.position(),
                self.position(),
                self.label(),
                self.label()
            ),
            _ if self.functions.is_empty() => self.atom(),
            _ => {
                let index = self.random.random_range(0..self.functions.len());
                let arguments = self.functions[index].clone().into_iter().map(|kind| match kind {
                    Kind::Tree => self.tree(),
                    Kind::Position => self.position(),
                    Kind::Set => self.set(),
                    Kind::Domain => self.label(),
                });
                format!("F{index}({})", Vec::from_iter(arguments).join(", "))
            }
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else { return self.atom() };
        match self.random.random_range(0..10) {
            0 => self.atom(),
            1 => format!("not {}", self.formula(inner)),
            2..=4 => format!("({} {} {})", self.formula(inner), self.word("& | => <=> ;"), self.formula(inner)),
            5 => format!("if {} then {} else {} end", self.atom(), self.formula(inner), self.atom()),
            _ => {
                let kind = self.kind();
                let text = format!("({} {}. {})", self.word("forall exists"), self.binding(kind), self.formula(inner));
                self.scope.pop();
                text
            }
        }
    }
}
