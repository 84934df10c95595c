//! The second decompiler: the automaton as an attribute grammar (section 5 of the paper).
//!
//! The attribute values of a type are the states that its well-typed trees reach. The automaton is minimal and is
//! don't-care on all other trees, so no grammar has fewer. They are numbered as they are found, from the leaves up.

use std::collections::BTreeMap;
use std::fmt::Write;

use elgot_automata::bdd::{self, Node, Ref, Track};
use elgot_automata::gta::{Side, Space, State};
use elgot_automata::{Gta, Status};
use elgot_budget::{Exhausted, Meter};
use rustc_hash::FxHashMap;

use crate::lower::TreeCode;
use crate::types::{BaseId, Domain, Members, TypeId, Types};

/// Patterns that cover some labels, each with the part of a diagram that is left to read after them.
type Split = Vec<(String, Ref)>;

/// Follows a diagram through the bits of labels.
struct Splitter<'s> {
    types: &'s Types<'s>,
    nodes: &'s [Node],
    meter: &'s mut Meter,
}

/// One pattern for all, if they lead to the same.
fn merged(split: Split, whole: &str) -> Split {
    if split.iter().all(|entry| entry.1 == split[0].1) { vec![(whole.to_owned(), split[0].1)] } else { split }
}

impl Splitter<'_> {
    fn follow(&self, at: Ref, track: Track, bit: bool) -> Ref {
        let node = bdd::view(self.nodes, at);
        if node.track == track { [node.low, node.high][usize::from(bit)] } else { at }
    }

    /// Splits some bases of a domain whose bits start at `track`.
    fn bases(
        &mut self,
        domain: &Domain,
        which: std::ops::Range<usize>,
        track: Track,
        at: Ref,
    ) -> Result<Split, Exhausted> {
        let mut split = Split::new();
        for (&base, tag) in domain.bases[which.clone()].iter().zip(&domain.code.tags[which]) {
            let at = (track..).zip(tag).fold(at, |at, (track, &bit)| self.follow(at, track, bit));
            let track = track + tag.len() as Track;
            if self.types[base].count() > 0 {
                self.scalars(base, track, at, &mut split)?;
            } else {
                let qualifier = self.types.qualifier(domain, base);
                split.extend(
                    self.tuples(base, track, at)?.into_iter().map(|(it, at)| (format!("{qualifier}[{it}]"), at)),
                );
            }
        }
        Ok(split)
    }

    fn tuples(&mut self, base: BaseId, mut track: Track, at: Ref) -> Result<Split, Exhausted> {
        let mut split = vec![(String::new(), at)];
        for factor in self.types[base].factors() {
            for (start, at) in std::mem::take(&mut split) {
                let parts = merged(self.bases(factor, 0..factor.bases.len(), track, at)?, "?");
                let comma = if start.is_empty() { "" } else { "," };
                self.meter.spend(parts.len() * (8 + start.len()))?;
                split.extend(parts.into_iter().map(|(part, at)| (format!("{start}{comma}{part}"), at)));
            }
            track += factor.code.width as Track;
        }
        Ok(split)
    }

    fn scalars(&mut self, id: BaseId, track: Track, at: Ref, split: &mut Split) -> Result<(), Exhausted> {
        let (base, mut runs) = (&self.types[id], Vec::<(u64, u64, Ref)>::new());
        let end = track + base.width as Track;
        let mut pending = vec![(0_u64, track, at)];
        while let Some((first, track, at)) = pending.pop() {
            self.meter.tick()?;
            let size = 1 << (end - track);
            if first >= base.count() {
                break;
            } else if bdd::view(self.nodes, at).track < end {
                pending.push((first + size / 2, track + 1, self.follow(at, track, true)));
                pending.push((first, track + 1, self.follow(at, track, false)));
            } else {
                let start = runs.pop_if(|run| run.2 == at).map_or(first, |run| run.0);
                runs.push((start, base.count().min(first + size) - 1, at));
            }
        }
        self.meter.spend(base.listed())?;
        for (first, last, at) in runs {
            match base.members {
                Members::Range(..) if first < last => {
                    split.push((format!("[{}..{}]", base.scalar(first), base.scalar(last)), at))
                }
                _ => split.extend((first..=last).map(|index| (base.scalar(index), at))),
            }
        }
        Ok(())
    }
}

/// The transitions of one variant.
#[derive(Default)]
struct Production {
    /// For each component, how many of its type's values have been tried there. `None` before the first round.
    tried: Option<Vec<usize>>,
    /// The values of the components, a pattern of labels, and the value that they synthesise.
    rules: Vec<(Vec<usize>, String, usize)>,
}

struct Grammar<'g> {
    types: &'g Types<'g>,
    tree: &'g TreeCode,
    gta: &'g Gta,
    /// For each type, the state of each attribute value.
    values: BTreeMap<TypeId, Vec<State>>,
    numbers: FxHashMap<(TypeId, State), usize>,
    meter: Meter,
}

/// The grammar of an automaton whose tracks are those of `tree`.
pub fn write(types: &Types, tree: &TreeCode, gta: &Gta, meter: Meter) -> Result<String, Exhausted> {
    let values = tree.types.keys().map(|&id| (id, Vec::new())).collect();
    let mut grammar = Grammar { types, tree, gta, values, numbers: FxHashMap::default(), meter };
    let variants = tree.types.keys().flat_map(|&id| (0..types[id].variants.len()).map(move |index| (id, index)));
    let mut productions = Vec::from_iter(variants.map(|variant| (variant, Production::default())));
    let mut known = None;
    while known.replace(grammar.numbers.len()) != Some(grammar.numbers.len()) {
        productions.iter_mut().try_for_each(|((id, index), production)| grammar.extend(*id, *index, production))?;
    }

    let mut text = String::new();
    for ((id, _), Production { mut rules, .. }) in productions {
        rules.sort_by(|a, b| a.0.cmp(&b.0));
        let mut ranks = FxHashMap::default();
        for (rank, rule) in rules.iter().enumerate() {
            ranks.entry(rule.1.clone()).or_insert(rank);
        }
        rules.sort_by_key(|rule| ranks[&rule.1]);
        for group in rules.chunk_by(|a, b| a.1 == b.1) {
            let mut head = format!("{} | {}:", types[id].name, group[0].1);
            for (children, _, value) in group {
                let _ = writeln!(text, "{head} [{}] -> {value}", listed(children.iter().copied(), ","));
                head = " ".repeat(head.chars().count());
            }
        }
    }
    let way = &gta.guide().universes()[tree.universe].path;
    let accepts =
        |&state: &State| gta.statuses()[grammar.state(Space::ROOT, &[(way, state)]) as usize] == Status::Accept;
    let accepted = grammar.values[&tree.root].iter().enumerate().filter(|(_, state)| accepts(state));
    Ok(format!("{text}accept {}: {{{}}}\n", types[tree.root].name, listed(accepted.map(|entry| entry.0), ", ")))
}

fn listed(numbers: impl Iterator<Item = usize>, separator: &str) -> String {
    Vec::from_iter(numbers.map(|number| number.to_string())).join(separator)
}

impl Grammar<'_> {
    /// The states of the two children of a position in `space`, below which only these subtrees hang.
    fn children(&self, space: Space, subtrees: &[(&[Side], State)]) -> [State; 2] {
        [Side::Left, Side::Right].map(|side| {
            let below = subtrees.iter().filter_map(|&(way, state)| Some((way.strip_prefix(&[side])?, state)));
            self.state(self.gta.guide().child(space, side), &Vec::from_iter(below))
        })
    }

    /// The state of such a position, which is no node itself.
    fn state(&self, space: Space, subtrees: &[(&[Side], State)]) -> State {
        match *subtrees {
            [] => self.gta.table(space).initial(),
            [([], state)] => state,
            _ => {
                let [left, right] = self.children(space, subtrees);
                self.gta.table(space).step(left, right, |_| false)
            }
        }
    }

    /// Adds the rules for the tuples of values that a variant has not met.
    fn extend(&mut self, id: TypeId, index: usize, production: &mut Production) -> Result<(), Exhausted> {
        let components = &self.types[id].variants[index].components;
        let counts = Vec::from_iter(components.iter().map(|component| self.values[&component.1].len()));
        self.meter.spend(1 + counts.len())?;
        let tried = production.tried.replace(counts.clone());
        if counts.is_empty() && tried.is_none() {
            return self.add(id, index, &[], production);
        }
        let tried = tried.unwrap_or_else(|| vec![0; counts.len()]);
        for first_new in 0..counts.len() {
            let range = |at: usize| match at.cmp(&first_new) {
                std::cmp::Ordering::Less => 0..tried[at],
                std::cmp::Ordering::Equal => tried[at]..counts[at],
                std::cmp::Ordering::Greater => 0..counts[at],
            };
            let mut tuple = Vec::from_iter((0..counts.len()).map(|at| range(at).start));
            let mut more = (0..counts.len()).all(|at| !range(at).is_empty());
            while more {
                self.add(id, index, &tuple, production)?;
                more = tuple.iter_mut().enumerate().rev().any(|(at, value)| {
                    *value = if *value + 1 < range(at).end { *value + 1 } else { range(at).start };
                    *value != range(at).start
                });
            }
        }
        Ok(())
    }

    fn add(&mut self, id: TypeId, index: usize, tuple: &[usize], production: &mut Production) -> Result<(), Exhausted> {
        let (node, code) = (&self.types[id], &self.tree.types[&id]);
        let (variant, space) = (&node.variants[index], code.space.expect("a grammar is made on trees"));
        let states = variant.components.iter().zip(tuple).map(|(component, &value)| self.values[&component.1][value]);
        let [left, right] =
            self.children(space, &Vec::from_iter(code.ways[index].iter().map(Vec::as_slice).zip(states)));
        let table = self.gta.table(space);
        self.meter.spend(32 + table.child_states()[1])?;
        let root = table.row(left).nth(right as usize).expect("the table is complete");

        // Track 0 is the set of the tree's nodes, and the bits of the labels follow.
        let mut splitter = Splitter { types: self.types, nodes: table.nodes(), meter: &mut self.meter };
        let split = splitter.bases(&node.labels, variant.bases.clone(), 1, splitter.follow(root, 0, true))?;
        for (pattern, leaf) in merged(split, &variant.text) {
            let values = self.values.entry(id).or_default();
            let value = *self.numbers.entry((id, leaf.value())).or_insert_with(|| {
                values.push(leaf.value());
                values.len() - 1
            });
            production.rules.push((tuple.to_vec(), pattern, value));
        }
        Ok(())
    }
}
