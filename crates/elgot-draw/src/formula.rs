//! Short formulas for Boolean functions.
//!
//! A function is split into parts over disjoint variables, joined by ∨, ∧ or ↔, for as long as that works. What is
//! left is written as the shorter of a factored cover and the negation of a factored cover of its complement.

use crate::boolean::{Cube, FALSE, Function, Functions, TRUE, VARIABLES, members};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    /// A variable has this bit.
    Literal(u32, bool),
    /// A conjunction if the flag is set, and else a disjunction.
    Join(bool, Vec<Formula>),
    /// A variable has the value of a formula.
    Same(u32, Box<Formula>),
}

use Formula::{Join, Literal, Same};

impl Formula {
    /// A formula for `function`, unless it would be very long.
    pub fn of(function: Function, functions: &mut Functions) -> Option<Self> {
        if function == TRUE || function == FALSE {
            return Some(Join(function == TRUE, Vec::new()));
        }
        let complement = functions.not(function);
        let covers = [function, complement].map(|function| functions.cover(function));
        let mut variables = 1 << functions.first(function);
        for (negated, cover) in [false, true].into_iter().zip(&covers) {
            let parts = independent(cover.as_deref().unwrap_or_default());
            if parts.len() > 1 {
                let parts = parts.iter().map(|part| Self::of(functions.sum(part), functions));
                return Some(Self::join(false, parts.collect::<Option<_>>()?).negated_if(negated));
            }
            variables |= cover.as_deref().map_or(0, support);
        }
        for variable in members(variables) {
            let high = functions.given(function, variable, true);
            if high == functions.given(complement, variable, false) {
                let constant = high == TRUE || high == FALSE;
                return Some(if constant {
                    Literal(variable, high == TRUE)
                } else {
                    Same(variable, Self::of(high, functions)?.into())
                });
            }
        }
        let factored = [false, true]
            .into_iter()
            .zip(covers)
            .filter_map(|(negated, cover)| Some(factor(cover?).negated_if(negated)));
        factored.min_by_key(Self::literals)
    }

    /// Joins `parts`, in the order of their first variables.
    fn join(all: bool, parts: Vec<Self>) -> Self {
        let flatten = |part| match part {
            Join(inner, parts) if inner == all => parts,
            part => vec![part],
        };
        let mut parts = Vec::from_iter(parts.into_iter().flat_map(flatten));
        parts.sort_by_key(Self::first);
        if parts.len() == 1 { parts.remove(0) } else { Join(all, parts) }
    }

    fn first(&self) -> u32 {
        match self {
            Literal(variable, _) | Same(variable, _) => *variable,
            Join(_, parts) => parts.first().map_or(0, Self::first),
        }
    }

    fn negated_if(self, negated: bool) -> Self {
        match self {
            _ if !negated => self,
            Literal(variable, bit) => Literal(variable, !bit),
            Join(all, parts) => Join(!all, parts.into_iter().map(|part| part.negated_if(true)).collect()),
            Same(variable, rest) => Same(variable, rest.negated_if(true).into()),
        }
    }

    pub fn literals(&self) -> usize {
        match self {
            Literal(..) => 1,
            Join(_, parts) => parts.iter().map(Self::literals).sum(),
            Same(_, rest) => 1 + rest.literals(),
        }
    }

    /// The formula as text, in which every operand that is not a literal has brackets.
    pub fn text(&self, names: &[&str]) -> String {
        let operand = |part: &Self| match part {
            Literal(..) => part.text(names),
            _ => format!("({})", part.text(names)),
        };
        match self {
            Literal(variable, bit) => format!("{}{}", if *bit { "" } else { "¬" }, names[*variable as usize]),
            Join(all, parts) if parts.is_empty() => all.to_string(),
            Join(all, parts) => Vec::from_iter(parts.iter().map(operand)).join(if *all { " ∧ " } else { " ∨ " }),
            Same(variable, rest) => format!("{} ↔ {}", names[*variable as usize], operand(rest)),
        }
    }
}

fn support(cubes: &[Cube]) -> u64 {
    cubes.iter().fold(0, |all, [zeros, ones]| all | zeros | ones)
}

/// The finest partition of `cubes` into parts that share no variable.
fn independent(cubes: &[Cube]) -> Vec<Vec<Cube>> {
    let mut parts: Vec<Vec<Cube>> = Vec::new();
    for &cube in cubes {
        let met = parts.extract_if(.., |part| support(part) & support(&[cube]) != 0);
        let merged = met.flatten().chain([cube]).collect();
        parts.push(merged);
    }
    parts
}

/// The sum of `cubes`, with the most frequent literal taken out again and again.
fn factor(cubes: Vec<Cube>) -> Formula {
    if cubes.is_empty() || cubes.contains(&[0; 2]) {
        return Join(!cubes.is_empty(), Vec::new());
    }
    if let [[zeros, ones], other] = cubes[..]
        && other == [ones, zeros]
        && let [first, second] = Vec::from_iter(members(zeros | ones))[..]
    {
        return Same(first, Literal(second, zeros == 0 || ones == 0).into());
    }
    let has = |cube: &Cube, (variable, bit): (u32, usize)| cube[bit] >> variable & 1 == 1;
    let literals = (0..VARIABLES as u32).rev().flat_map(|variable| [(variable, 0), (variable, 1)]);
    let count = |&literal: &(u32, usize)| cubes.iter().filter(|cube| has(cube, literal)).count();
    let literal @ (variable, bit) = literals.max_by_key(count).expect("there are variables");
    let (mut with, without): (Vec<_>, _) = cubes.into_iter().partition(|cube| has(cube, literal));
    with.iter_mut().for_each(|cube| cube[bit] &= !(1 << variable));
    Formula::join(false, vec![Formula::join(true, vec![Literal(variable, bit == 1), factor(with)]), factor(without)])
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    fn formula(variables: u32, holds: impl Fn(u64) -> bool) -> Formula {
        let (mut functions, all) = (Functions::new(), (1 << variables) - 1);
        let minterms = Vec::from_iter((0..=all).filter(|&bits| holds(bits)).map(|bits| [!bits & all, bits]));
        Formula::of(functions.sum(&minterms), &mut functions).unwrap()
    }

    fn holds(formula: &Formula, bits: u64) -> bool {
        match formula {
            Literal(variable, bit) => (bits >> variable & 1 == 1) == *bit,
            Join(true, parts) => parts.iter().all(|part| holds(part, bits)),
            Join(false, parts) => parts.iter().any(|part| holds(part, bits)),
            Same(variable, rest) => (bits >> variable & 1 == 1) == holds(rest, bits),
        }
    }

    #[test]
    fn a_formula_means_its_function() {
        let mut random = SmallRng::seed_from_u64(1);
        let sampled = (0..600).map(|round| (4 + round % 3, random.random::<u64>()));
        for (variables, table) in (0..256).map(|table| (3, table)).chain(sampled) {
            let formula = formula(variables, |bits| table >> bits & 1 == 1);
            assert!((0..1 << variables).all(|bits| holds(&formula, bits) == (table >> bits & 1 == 1)), "{table:x}");
        }
    }

    #[test]
    fn common_functions_read_as_a_person_writes_them() {
        let text = |holds: fn([bool; 4]) -> bool| {
            formula(4, |bits| holds([0, 1, 2, 3].map(|at| bits >> at & 1 == 1))).text(&["a", "b", "c", "d"])
        };
        assert_eq!(text(|_| true), "true");
        assert_eq!(text(|[a, b, ..]| !a || b), "¬a ∨ b");
        assert_eq!(text(|[a, b, c, d]| a == b && c != d), "(a ↔ b) ∧ (c ↔ ¬d)");
        assert_eq!(text(|[a, b, c, _]| if a { !b && c } else { b == c }), "(¬a ∧ (b ↔ c)) ∨ (a ∧ ¬b ∧ c)");
        assert_eq!(text(|[a, b, c, _]| c == (a && b)), "c ↔ (a ∧ b)");
        assert_eq!(text(|[a, b, c, _]| [a, b, c].into_iter().filter(|&it| it).count() >= 2), "(a ∧ (b ∨ c)) ∨ (b ∧ c)");
    }
}
