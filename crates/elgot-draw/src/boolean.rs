//! Boolean functions of at most 64 variables, and their covers.
//!
//! Covers are irredundant sums of products, by Minato and Morreale's recursion on an interval of functions.

use rustc_hash::FxHashMap;

/// A node of a reduced diagram in [`Functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Function(u32);

pub(crate) const FALSE: Function = Function(0);
pub(crate) const TRUE: Function = Function(1);

/// How many variables there may be.
pub(crate) const VARIABLES: usize = 64;

/// A product of literals: the variables that are 0 in it, and those that are 1, a bit each.
pub(crate) type Cube = [u64; 2];

/// A cover with more products than this makes no label that anybody reads.
const MOST_CUBES: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Test(u32, [Function; 2]);

pub(crate) struct Functions {
    tests: Vec<Test>,
    unique: FxHashMap<Test, Function>,
    memo: FxHashMap<[Function; 3], Function>,
}

impl Functions {
    pub fn new() -> Self {
        let tests = [FALSE, TRUE].map(|constant| Test(u32::MAX, [constant; 2])).to_vec();
        Self { tests, unique: FxHashMap::default(), memo: FxHashMap::default() }
    }

    /// The function that tests `variable`, which comes before those of `branches`.
    pub fn test(&mut self, variable: u32, branches: [Function; 2]) -> Function {
        if branches[0] == branches[1] {
            return branches[0];
        }
        *self.unique.entry(Test(variable, branches)).or_insert_with_key(|&test| {
            self.tests.push(test);
            Function(self.tests.len() as u32 - 1)
        })
    }

    /// The first variable of any of `functions`, and what each is for a 0 and for a 1 on it.
    fn split<const N: usize>(&self, functions: [Function; N]) -> (u32, [[Function; N]; 2]) {
        let test = |function: Function| self.tests[function.0 as usize];
        let first = functions.iter().fold(u32::MAX, |first, &function| first.min(test(function).0));
        (first, [0, 1].map(|bit| functions.map(|it| if test(it).0 == first { test(it).1[bit] } else { it })))
    }

    fn choose(&mut self, parts @ [condition, then, otherwise]: [Function; 3]) -> Function {
        if condition == TRUE || then == otherwise {
            return then;
        } else if condition == FALSE {
            return otherwise;
        } else if let Some(&known) = self.memo.get(&parts) {
            return known;
        }
        let (variable, branches) = self.split(parts);
        let branches = branches.map(|parts| self.choose(parts));
        let result = self.test(variable, branches);
        self.memo.insert(parts, result);
        result
    }

    pub fn not(&mut self, function: Function) -> Function {
        self.choose([function, FALSE, TRUE])
    }

    fn without(&mut self, function: Function, other: Function) -> Function {
        self.choose([other, FALSE, function])
    }

    /// The function with a constant in place of `variable`.
    pub fn given(&mut self, function: Function, variable: u32, bit: bool) -> Function {
        self.given_with(function, variable, bit, &mut FxHashMap::default())
    }

    fn given_with(
        &mut self,
        at: Function,
        variable: u32,
        bit: bool,
        memo: &mut FxHashMap<Function, Function>,
    ) -> Function {
        let Test(first, branches) = self.tests[at.0 as usize];
        if first >= variable {
            return if first == variable { branches[usize::from(bit)] } else { at };
        } else if let Some(&known) = memo.get(&at) {
            return known;
        }
        let branches = branches.map(|branch| self.given_with(branch, variable, bit, memo));
        let result = self.test(first, branches);
        memo.insert(at, result);
        result
    }

    /// The function's first variable.
    pub fn first(&self, function: Function) -> u32 {
        self.tests[function.0 as usize].0
    }

    /// The sum of some products.
    pub fn sum(&mut self, cubes: &[Cube]) -> Function {
        cubes.iter().fold(FALSE, |sum, &[zeros, ones]| {
            let product = members(zeros | ones).rev().fold(TRUE, |rest, variable| {
                self.test(variable, if ones >> variable & 1 == 1 { [FALSE, rest] } else { [rest, FALSE] })
            });
            self.choose([product, TRUE, sum])
        })
    }

    /// Products whose sum is `function`, and of which none can be left out or shortened, unless they are too many.
    pub fn cover(&mut self, function: Function) -> Option<Vec<Cube>> {
        let mut cubes = Vec::new();
        self.between([function; 2], [0; 2], &mut cubes).map(|_| cubes)
    }

    /// Adds a cover of some function from `lower` to `upper`, each product joined with `prefix`. Gives that function.
    fn between(&mut self, [lower, upper]: [Function; 2], prefix: Cube, cubes: &mut Vec<Cube>) -> Option<Function> {
        if lower == FALSE {
            return Some(FALSE);
        } else if upper == TRUE {
            cubes.push(prefix);
            return (cubes.len() <= MOST_CUBES).then_some(TRUE);
        }
        let (variable, halves) = self.split([lower, upper]);
        let (mut covered, mut rest) = ([FALSE; 2], FALSE);
        for bit in 0..2 {
            let ([lower, upper], mut prefix) = (halves[bit], prefix);
            prefix[bit] |= 1 << variable;
            let needs_literal = self.without(lower, halves[1 - bit][1]);
            covered[bit] = self.between([needs_literal, upper], prefix, cubes)?;
            let missed = self.without(lower, covered[bit]);
            rest = self.choose([missed, TRUE, rest]);
        }
        let both = self.choose([halves[0][1], halves[1][1], FALSE]);
        let (with_literal, without_literal) =
            (self.test(variable, covered), self.between([rest, both], prefix, cubes)?);
        Some(self.choose([with_literal, TRUE, without_literal]))
    }
}

/// The variables in a set.
pub(crate) fn members(set: u64) -> impl DoubleEndedIterator<Item = u32> {
    (0..VARIABLES as u32).filter(move |variable| set >> variable & 1 == 1)
}
