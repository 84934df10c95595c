//! The shortest prefix code for a choice between things that need bits of their own.
//!
//! Alternative `i` is written as its tag and then its own `widths[i]` bits. Joining the two narrowest alternatives
//! again and again, as Huffman does, reaches the least possible total: the logarithm of the sum of `2^widths[i]`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A complete prefix code: every string of `width` bits starts with exactly one tag.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub width: usize,
    pub tags: Vec<Vec<bool>>,
}

impl Code {
    pub fn new(widths: impl IntoIterator<Item = usize>) -> Self {
        let mut heap: BinaryHeap<_> = widths.into_iter().zip(0..).map(Reverse).collect();
        let count = heap.len();
        // For each alternative, and then each join: the join that it is part of, and on which side.
        let mut parents: Vec<Option<(usize, bool)>> = vec![None; count];
        let mut width = 0;
        while let Some(Reverse((narrowest, first))) = heap.pop() {
            width = narrowest;
            if let Some(Reverse((wider, second))) = heap.pop() {
                parents[first] = Some((parents.len(), first > second));
                parents[second] = Some((parents.len(), second > first));
                heap.push(Reverse((wider + 1, parents.len())));
                parents.push(None);
            }
        }
        let tag = |index: usize| {
            let upward = std::iter::successors(parents[index], |&(parent, _)| parents[parent]);
            Vec::from_iter(upward).into_iter().rev().map(|(_, bit)| bit).collect()
        };
        Self { width, tags: (0..count).map(tag).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_is_complete_and_shortest() {
        for number in 0..4_usize.pow(5) {
            let widths = Vec::from_iter((0..1 + number % 5).map(|digit| number >> (2 * digit) & 3));
            let code = Code::new(widths.iter().copied());
            assert_eq!(code.width, elgot_typed::bits_for(widths.iter().map(|width| 1 << width).sum()));
            assert!(code.tags.iter().zip(&widths).all(|(tag, width)| tag.len() + width <= code.width));
            for word in 0..1 << code.width {
                let starts = |tag: &&Vec<bool>| tag.iter().enumerate().all(|(at, &bit)| (word >> at & 1 == 1) == bit);
                assert_eq!(code.tags.iter().filter(starts).count(), 1);
            }
        }
    }
}
