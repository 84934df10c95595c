//! Feature trees as sets of positions of the binary tree.
//!
//! All trees share one universe. Below each position runs a spine, with a child for each feature and the label at its
//! end, where an automaton that works upward meets it first. A tree variable is a set for each bit of a label's code.

use std::sync::Arc;

use elgot_automata::gta::{Guide, Side, Space};
use elgot_budget::{Budget, Exhausted};
use elgot_typed::logic::Var;
use elgot_typed::{Cursor, Layout, Model, Sprout, Value, bits_for, unfold};

use crate::program::{Feature, Program};

#[derive(Debug)]
pub struct Encoding {
    pub guide: Arc<Guide>,
    /// From the state space of positions to that of labels.
    pub spine: Vec<Space>,
    /// The number of bits in a label's code.
    pub width: usize,
    /// The way from a position to its label.
    pub to_label: Vec<Side>,
}

impl Encoding {
    pub fn new(program: &Program) -> Self {
        let (mut layout, count) = (Layout::default(), program.features.len());
        let node = layout.space("node");
        let spine = layout.spine(node, count);
        layout.universe("positions", node);
        let width = bits_for(program.labels.len() as u64 + 1);
        Self { guide: layout.finish(), spine, width, to_label: vec![Side::Right; count] }
    }

    pub fn label_space(&self) -> Space {
        self.spine[self.spine.len() - 1]
    }

    /// The way from a position along these features.
    pub fn way(&self, features: &[Feature]) -> Vec<Side> {
        features.iter().flat_map(|&it| self.to_label[..it as usize].iter().chain(&[Side::Left])).copied().collect()
    }

    /// The tree that `bits` hold in an example, as a record.
    pub fn read(&self, program: &Program, bits: &[Var], model: &Model, budget: &Budget) -> Result<Value, Exhausted> {
        let labelled = |at| Some((Cursor::then(at, &self.to_label).number(bits).checked_sub(1)?, at));
        let tree = unfold(labelled(model.root(0)), &mut budget.meter(), |(label, at)| {
            let spine = std::iter::successors(Some(at), |at| Some(at.then(&[Side::Right])));
            let child = |(&name, at): (_, _)| Some((name, labelled(Cursor::then(at, &[Side::Left]))?));
            let children = program.features.iter().zip(spine).filter_map(child).collect();
            Sprout { type_name: None, label: program.labels[label as usize].to_owned(), children }
        })?;
        Ok(tree.map_or(Value::TooLarge, Value::Tree))
    }
}
