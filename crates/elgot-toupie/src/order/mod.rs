//! The variable order of a component. No answer depends on it.
//!
//! Digits that play one role form a column and stay together: a field of all the tuples of one type, a parameter
//! and what recursive calls pass for it, a variable and its copy in most cases of a disjunction, and related wide
//! variables. Columns are then arranged by their links, the small sets that a constraint or a move involves. Each
//! predicate tells its callers what it found, so a rule such as `reachable` learns the structure of `edge`.

mod arrange;

use std::cmp::Reverse;
use std::sync::Arc;

use elgot_budget::{Exhausted, Meter};
use elgot_mdd::Level;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arena::Id;
use crate::link::Component;
use crate::lower::Lowered;
use crate::program::{Name, Predicate, Program, Type};
use crate::term::{Digit, Shape, Term};
use arrange::{arrange, interleave, positions};

/// A set of more columns than this says little about what belongs together.
const LARGEST_LINK: usize = 24;

const FEW_NEIGHBOURS: usize = 6;

/// What callers are told of a predicate. The numbers are places among its parameters.
#[derive(Default)]
pub(crate) struct Profile {
    twins: Vec<(usize, usize)>,
    links: Vec<Vec<usize>>,
    order: Vec<usize>,
    is_rigid: bool,
}

/// What the order of a component depends on, other than its caller.
pub(crate) struct Layout {
    /// For each digit.
    columns: Vec<usize>,
    /// Every column, as the links would have them.
    arrangement: Vec<usize>,
    /// The arguments of each call in the callee's order, longest first, and whether the callee is rigid.
    calls: Vec<(Vec<usize>, bool)>,
    /// The digits that the user has ordered, each with the place of its path in the user's list.
    ranks: Vec<(usize, usize)>,
    /// For each member.
    pub profiles: Vec<Arc<Profile>>,
}

pub(crate) struct Survey<'a> {
    pub program: &'a Program,
    pub lowered: &'a Lowered,
    /// Of the callees in other components.
    pub profiles: FxHashMap<Id<Predicate>, Arc<Profile>>,
    pub user_order: &'a [Vec<Name>],
    pub rearranges: bool,
    pub component: &'a Component,
}

/// In order, and each once.
fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

fn indices(digits: &[Id<Digit>]) -> impl Iterator<Item = usize> {
    digits.iter().map(|digit| digit.index())
}

impl Survey<'_> {
    pub fn layout(&self, meter: &mut Meter) -> Result<Layout, Exhausted> {
        let mut sets = self.twins();
        let twins = sets.clone().into_labeling();
        self.join_by_role(&mut sets);
        let mut numbers = FxHashMap::default();
        let number = |label| {
            let next = numbers.len();
            *numbers.entry(label).or_insert(next)
        };
        let columns: Vec<usize> = sets.into_labeling().into_iter().map(number).collect();
        let links = self.links(&columns, meter)?;
        let arrangement =
            arrange(numbers.len(), if self.rearranges { &links } else { &[] }, self.component.is_recursive, meter)?;
        let mut calls: Vec<(Vec<usize>, bool)> = (self.foreign_calls())
            .map(|(profile, arguments)| {
                (profile.order.iter().map(|&place| arguments[place].index()).collect(), profile.is_rigid)
            })
            .collect();
        calls.sort_by_key(|call| Reverse(call.0.len()));
        let mut layout = Layout { columns, arrangement, calls, ranks: self.ranks(), profiles: Vec::new() };
        let levels = layout.levels(self.lowered, &[]);
        for member in &self.lowered.members {
            meter.spend(links.len() + member.parameters.len())?;
            layout.profiles.push(Arc::new(self.profile(&member.parameters, &layout.columns, &twins, &links, &levels)));
        }
        Ok(layout)
    }

    fn foreign_calls(&self) -> impl Iterator<Item = (&Profile, &[Id<Digit>])> {
        self.lowered.terms.shapes.iter().filter_map(|shape| match shape {
            Shape::Call(callee, arguments) => Some((&**self.profiles.get(callee)?, &**arguments)),
            _ => None,
        })
    }

    /// For each disjunction, its cases and the conjuncts that at least two and at least half of them share.
    fn disjunctions(&self, mut visit: impl FnMut(&[Term], &FxHashSet<Term>)) {
        let terms = &self.lowered.terms;
        let mut counts = vec![0; terms.shapes.len()];
        for shape in terms.shapes.iter() {
            let Shape::And(parts) = shape else { continue };
            let cases: Vec<Term> =
                parts.iter().map(|&part| !part).filter(|case| terms.conjuncts(case).len() > 1).collect();
            let mut common = FxHashSet::default();
            for conjunct in cases.iter().flat_map(|case| terms.conjuncts(case)) {
                counts[conjunct.id().index()] += 1;
                if counts[conjunct.id().index()] == cases.len().div_ceil(2).max(2) {
                    common.insert(*conjunct);
                }
            }
            cases.iter().flat_map(|case| terms.conjuncts(case)).for_each(|conjunct| counts[conjunct.id().index()] = 0);
            visit(&cases, &common);
        }
    }

    /// The digits that belong together in callers too.
    fn twins(&self) -> UnionFind<usize> {
        let Lowered { digits, terms, .. } = self.lowered;
        let mut sets = UnionFind::new(digits.len());
        let mut join = |all: &mut dyn Iterator<Item = usize>| {
            all.reduce(|first, other| {
                sets.union(first, other);
                first
            });
        };
        for digit in digits.ids().filter(|&digit| digits[digit].significance.is_some_and(|place| place > 0)) {
            join(&mut (digit.index()..digit.index() + 2));
        }
        for shape in terms.shapes.iter() {
            let Shape::Atom(atom) = shape else { continue };
            let involved = atom.summands.iter().map(|summand| summand.0);
            let is_argument = atom.summands.len() == 2 && involved.clone().any(|digit| digits[digit].scalar.is_none());
            join(&mut involved.filter(|&digit| is_argument || digits[digit].significance.is_some()).map(Id::index));
        }
        self.disjunctions(|_, common| {
            for &conjunct in common.iter().filter(|conjunct| !conjunct.is_negated()) {
                if matches!(&terms[conjunct], Shape::Atom(atom) if atom.is_copy()) {
                    join(&mut indices(terms.free(conjunct)));
                }
            }
        });
        for (profile, arguments) in self.foreign_calls() {
            profile.twins.iter().for_each(|&(one, other)| join(&mut indices(&[arguments[one], arguments[other]])));
        }
        sets
    }

    fn join_by_role(&self, sets: &mut UnionFind<usize>) {
        let Lowered { digits, terms, members, .. } = self.lowered;
        let mut fields = FxHashMap::default();
        for (digit, scalar) in digits.ids().filter_map(|digit| Some((digit.index(), digits[digit].scalar?))) {
            let variable = &self.program.variables[self.program.scalars[scalar].variable];
            if let Type::Tuple(tuple) = variable.kind {
                sets.union(digit, *fields.entry((tuple, scalar.index() - variable.first.index())).or_insert(digit));
            }
        }
        let parameters: FxHashMap<_, _> = members.iter().map(|member| (member.predicate, &member.parameters)).collect();
        for shape in terms.shapes.iter() {
            let Shape::Call(callee, arguments) = shape else { continue };
            for (argument, parameter) in
                indices(arguments).zip(parameters.get(callee).into_iter().flat_map(|all| indices(all)))
            {
                sets.union(argument, parameter);
            }
        }
    }

    /// Sets of columns, each in order, and none twice.
    fn links(&self, columns: &[usize], meter: &mut Meter) -> Result<Vec<Vec<usize>>, Exhausted> {
        let terms = &self.lowered.terms;
        let mut links = Vec::new();
        let mut add = |digits: &mut dyn Iterator<Item = Id<Digit>>| {
            let link = sorted(digits.map(|digit| columns[digit.index()]).collect());
            if (2..=LARGEST_LINK).contains(&link.len()) {
                links.push(link);
            }
        };
        // What a part of a move reads or changes.
        let touched: Vec<Vec<Id<Digit>>> = (terms.shapes.iter())
            .map(|shape| match shape {
                Shape::Atom(atom)
                    if atom.is_copy() && columns[atom.summands[0].0.index()] == columns[atom.summands[1].0.index()] =>
                {
                    Vec::new()
                }
                Shape::Atom(atom) => atom.summands.iter().map(|summand| summand.0).collect(),
                Shape::Call(_, arguments) if arguments.len() <= LARGEST_LINK => arguments.to_vec(),
                _ => Vec::new(),
            })
            .collect();
        touched.iter().for_each(|digits| add(&mut digits.iter().copied()));
        let mut add_move = |case: &Term, common: &FxHashSet<Term>| {
            let own = terms
                .conjuncts(case)
                .iter()
                .filter(|part| !touched[part.id().index()].is_empty() && !common.contains(part));
            add(&mut own.flat_map(|part| &touched[part.id().index()]).copied());
        };
        self.disjunctions(|cases, common| cases.iter().for_each(|case| add_move(case, common)));
        self.lowered.members.iter().for_each(|member| add_move(&member.body, &FxHashSet::default()));
        for (profile, arguments) in self.foreign_calls() {
            meter.spend(profile.links.len())?;
            profile.links.iter().for_each(|link| add(&mut link.iter().map(|&place| arguments[place])));
        }
        Ok(sorted(links))
    }

    /// A path of the user's matches a variable, or a field of any tuple, and all that lies within it.
    fn ranks(&self) -> Vec<(usize, usize)> {
        let wanted: FxHashMap<&[Name], usize> = self.user_order.iter().map(Vec::as_slice).zip(0..).collect();
        let rank = |digit: Id<Digit>| {
            let path = self.program.path(self.lowered.digits[digit].scalar?);
            let rank = (1..=path.len()).rev().find_map(|end| wanted.get(&path[..end]).or(wanted.get(&path[1..end])))?;
            Some((digit.index(), *rank))
        };
        let mut ranks: Vec<_> = self.lowered.digits.ids().filter(|_| !wanted.is_empty()).filter_map(rank).collect();
        ranks.sort_by_key(|&(_, rank)| rank);
        ranks
    }

    fn profile(
        &self,
        parameters: &[Id<Digit>],
        columns: &[usize],
        twins: &[usize],
        links: &[Vec<usize>],
        levels: &[Level],
    ) -> Profile {
        let mut profile = Profile { is_rigid: self.component.is_rigid, ..Profile::default() };
        let (mut first_twins, mut delegates) = (FxHashMap::default(), FxHashMap::default());
        for (place, digit) in indices(parameters).enumerate() {
            let first = *first_twins.entry(twins[digit]).or_insert(place);
            profile.twins.extend((first != place).then_some((first, place)));
            delegates.entry(columns[digit]).or_insert(place);
        }
        // A local variable, such as a label, stands for the parameters that it is linked to, if they are few.
        let mut beside: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for link in
            links.iter().filter(|link| link.iter().filter(|column| !delegates.contains_key(column)).count() == 1)
        {
            let local = link.iter().find(|column| !delegates.contains_key(column)).copied().unwrap_or_default();
            beside.entry(local).or_default().extend(link.iter().filter_map(|column| delegates.get(column)));
        }
        let mut places: FxHashMap<usize, Vec<usize>> =
            beside.into_iter().map(|(local, places)| (local, sorted(places))).collect();
        places.retain(|_, places| places.len() <= FEW_NEIGHBOURS);
        places.extend(delegates.into_iter().map(|(column, place)| (column, vec![place])));
        let visible = links
            .iter()
            .map(|link| sorted(link.iter().filter_map(|column| places.get(column)).flatten().copied().collect()));
        profile.links = sorted(visible.filter(|link| link.len() > 1).collect());
        profile.order = (0..parameters.len()).collect();
        profile.order.sort_by_key(|&place| levels[parameters[place].index()]);
        profile
    }
}

impl Layout {
    pub fn column(&self, digit: Id<Digit>) -> usize {
        self.columns[digit.index()]
    }

    /// The level of each digit. `wanted` lists some of them in the order that a caller would like.
    pub fn levels(&self, lowered: &Lowered, wanted: &[Id<Digit>]) -> Vec<Level> {
        let (count, wanted): (_, Vec<usize>) = (self.columns.len(), indices(wanted).collect());
        let by_user = self.ranks.iter().map(|&(digit, _)| digit).collect();
        let rigid = self.calls.iter().filter(|call| call.1).map(|call| &call.0);
        let fixed = [&by_user, &wanted]
            .into_iter()
            .chain(rigid)
            .map(|digits| digits.iter().map(|&digit| self.columns[digit]).collect());
        let column_places = positions(&interleave(self.arrangement.len(), fixed.chain([self.arrangement.clone()])));
        let calls = self.calls.iter().map(|call| call.0.clone());
        let places_within =
            positions(&interleave(count, [wanted].into_iter().chain(calls).chain([(0..count).collect()])));
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&digit| {
            let significance = lowered.digits[Id::new(digit)].significance.unwrap_or(u32::MAX);
            (column_places[self.columns[digit]], Reverse(significance), places_within[digit])
        });
        let mut levels = positions(&order);
        // The user's order holds even where it splits a column: those digits swap their levels among themselves.
        let mut ranked = self.ranks.clone();
        ranked.retain(|&(digit, _)| lowered.digits[Id::new(digit)].significance.is_none());
        ranked.sort_by_key(|&(digit, rank)| (rank, levels[digit]));
        let mut taken: Vec<usize> = ranked.iter().map(|&(digit, _)| levels[digit]).collect();
        taken.sort_unstable();
        ranked.iter().zip(taken).for_each(|(&(digit, _), level)| levels[digit] = level);
        levels.into_iter().map(|level| level as Level).collect()
    }
}
