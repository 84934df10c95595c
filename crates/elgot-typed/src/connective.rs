//! The connectives, which both languages have in their syntax trees and their checked programs.

/// A connective with its operands.
#[derive(Clone, Debug)]
pub enum Connective<F> {
    /// Negation.
    Not(F),
    /// Conjunction. With no operands it is `true`.
    And(Vec<F>),
    /// Disjunction. With no operands it is `false`.
    Or(Vec<F>),
    /// Implication.
    Implies(F, F),
    /// Equivalence.
    Iff(F, F),
}

impl<F: Copy> Connective<F> {
    /// The same connective over the images of its operands.
    pub fn try_map<G, E>(&self, mut map: impl FnMut(F) -> Result<G, E>) -> Result<Connective<G>, E> {
        Ok(match self {
            Self::Not(inner) => Connective::Not(map(*inner)?),
            Self::And(parts) => Connective::And(parts.iter().copied().map(map).collect::<Result<_, _>>()?),
            Self::Or(parts) => Connective::Or(parts.iter().copied().map(map).collect::<Result<_, _>>()?),
            Self::Implies(left, right) => Connective::Implies(map(*left)?, map(*right)?),
            Self::Iff(left, right) => Connective::Iff(map(*left)?, map(*right)?),
        })
    }
}
