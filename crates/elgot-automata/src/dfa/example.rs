//! Shortest inputs with a given status, by breadth-first search over states and nodes in linear time.

use super::Dfa;
use crate::Status;
use crate::bdd::{Ref, Track};

/// A set of inputs. Each letter lists the bits that matter, and the first one is that of the Booleans.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// The letters. There is at least one.
    pub letters: Vec<Vec<(Track, bool)>>,
}

/// How the search first came to a node or a leaf.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Unseen,
    RootOf(u32),
    ChildOf(Ref),
}

impl Dfa {
    /// The least of the shortest non-empty inputs with this status, comparing by letter and then by track.
    pub fn example(&self, wanted: Status) -> Option<Word> {
        if !self.has(wanted) {
            return None;
        }
        let states = self.states();
        let mut ways = vec![Way::Unseen; states + self.nodes.len()];
        let mut queue = std::collections::VecDeque::from([0]);
        let mut stack = Vec::new();
        while let Some(state) = queue.pop_front() {
            stack.push((self.roots[state as usize], Way::RootOf(state)));
            while let Some((at, way)) = stack.pop() {
                if ways[at.slot(states)] != Way::Unseen {
                    continue;
                }
                ways[at.slot(states)] = way;
                if !at.is_leaf() {
                    let node = self.nodes[at.index()];
                    stack.extend([node.high, node.low].map(|child| (child, Way::ChildOf(at))));
                } else if self.statuses[at.value() as usize] == wanted {
                    return Some(self.word_to(at, &ways));
                } else {
                    queue.push_back(at.value());
                }
            }
        }
        None
    }

    fn word_to(&self, mut at: Ref, ways: &[Way]) -> Word {
        let (mut letters, mut letter) = (Vec::new(), Vec::new());
        loop {
            match ways[at.slot(self.states())] {
                Way::ChildOf(parent) => {
                    let node = self.nodes[parent.index()];
                    letter.push((node.track, node.high == at));
                    at = parent;
                }
                Way::RootOf(state) => {
                    letter.reverse();
                    letters.push(std::mem::take(&mut letter));
                    if state == 0 {
                        letters.reverse();
                        return Word { letters };
                    }
                    at = Ref::leaf(state);
                }
                Way::Unseen => unreachable!("the search came this way"),
            }
        }
    }
}
