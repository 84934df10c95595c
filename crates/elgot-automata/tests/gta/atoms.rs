//! The automaton of each atom against its definition, on random small trees.

use std::collections::BTreeSet;
use std::sync::Arc;

use elgot_automata::gta::{Gta, Guide, Side, Space, SpaceSet, Tree, TreeBasic, TreeNode};
use elgot_automata::{Basic, Context, Order, Status};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::guides;

type Path = Vec<Side>;
type Set = BTreeSet<Path>;

fn space_at(guide: &Guide, path: &[Side]) -> Space {
    path.iter().fold(Space::ROOT, |space, &side| guide.child(space, side))
}

fn is_root(guide: &Guide, path: &Path) -> bool {
    guide.universes().iter().any(|universe| universe.path == *path)
}

/// The tree that has `sets` on its tracks, with some more nodes of zeros.
fn tree(sets: &[Set], rng: &mut SmallRng) -> Tree {
    fn add(path: Path, sets: &[Set], nodes: &mut Vec<TreeNode>, rng: &mut SmallRng) -> Option<usize> {
        let needed = path.is_empty() || sets.iter().flatten().any(|element| element.starts_with(&path));
        (needed || rng.random_ratio(1, 5)).then(|| {
            let children = [Side::Left, Side::Right].map(|side| add([&path[..], &[side]].concat(), sets, nodes, rng));
            nodes.push(TreeNode { letter: (0..).zip(sets.iter().map(|set| set.contains(&path))).collect(), children });
            nodes.len() - 1
        })
    }
    let mut nodes = Vec::new();
    add(Vec::new(), sets, &mut nodes, rng);
    Tree { nodes }
}

fn random_path(rng: &mut SmallRng, most: usize) -> Path {
    (0..rng.random_range(0..=most)).map(|_| if rng.random_ratio(2, 3) { Side::Left } else { Side::Right }).collect()
}

/// Checks an automaton, with random tracks and state spaces, on sets that often lie close together.
fn check(
    orders: &[Order],
    build: impl Fn(&Arc<Guide>, &[(u32, &SpaceSet)]) -> Gta,
    holds: impl Fn(&Guide, &[Set]) -> bool,
) {
    let (mut rng, mut seen) = (SmallRng::seed_from_u64(1), BTreeSet::new());
    for guide in guides().iter().cycle().take(12) {
        let ranges = [0; 3].map(|_| guide.select(|space, _| space != Space::ROOT && rng.random_ratio(7, 8)));
        let tracks: Vec<usize> = orders.iter().map(|_| rng.random_range(0..3)).collect();
        let gta = build(guide, &Vec::from_iter(tracks.iter().map(|&track| (track as u32, &ranges[track]))));
        for _ in 0..300 {
            let base = random_path(&mut rng, 2);
            let element = |rng: &mut SmallRng| [base.clone(), random_path(rng, 2)].concat();
            let sets =
                [0; 3].map(|_| (0..*[0, 1, 1, 1, 2, 3].choose(&mut rng).unwrap()).map(|_| element(&mut rng)).collect());
            let read = |&track: &usize| -> Set {
                Set::iter(&sets[track]).filter(|path| ranges[track].contains(space_at(guide, path))).cloned().collect()
            };
            let values: Vec<Set> = tracks.iter().map(read).collect();
            let counts = || values.iter().zip(orders).filter(|it| *it.1 == Order::First).map(|it| it.0.len());
            let expected = match counts().any(|count| count > 1) {
                true => Status::DontCare,
                false => (counts().all(|count| count == 1) && holds(guide, &values)).into(),
            };
            assert_eq!(gta.run(&tree(&sets, &mut rng)), expected, "{values:?}");
            seen.insert(expected);
        }
    }
    assert!(seen.contains(&Status::Accept) && seen.contains(&Status::Reject));
}

fn only(set: &Set) -> &Path {
    set.first().unwrap()
}

#[test]
fn common_atoms() {
    type Definition = fn(&[Set]) -> bool;
    let definitions: [(Basic, Definition); 11] = [
        (Basic::Equal1, |v| v[0] == v[1]),
        (Basic::Less, |v| v[0] != v[1] && only(&v[1]).starts_with(only(&v[0]))),
        (Basic::LessEqual, |v| only(&v[1]).starts_with(only(&v[0]))),
        (Basic::In, |v| v[0].is_subset(&v[1])),
        (Basic::Equal2, |v| v[0] == v[1]),
        (Basic::Subset, |v| v[0].is_subset(&v[1])),
        (Basic::Empty, |v| v[0].is_empty()),
        (Basic::Singleton, |v| v[0].len() == 1),
        (Basic::Union, |v| v[0] == &v[1] | &v[2]),
        (Basic::Inter, |v| v[0] == &v[1] & &v[2]),
        (Basic::Minus, |v| v[0] == &v[1] - &v[2]),
    ];
    for (basic, holds) in definitions {
        println!("{basic:?}");
        let build = |guide: &_, arguments: &[(u32, &SpaceSet)]| {
            Gta::common(guide, &basic, arguments, &Context::default()).unwrap()
        };
        check(basic.orders(), build, |_, values| holds(values));
    }
}

#[test]
fn tree_atoms() {
    fn below(set: &Set, path: &str) -> Set {
        set.iter().map(|start| [start.clone(), Side::path(path).unwrap()].concat()).collect()
    }
    fn odd(guide: &Guide, set: &Set) -> bool {
        set.iter().all(|path| space_at(guide, path).0 % 2 == 1)
    }
    fn is_own_parent(guide: &Guide, v: &[Set], q: &Path) -> bool {
        let at_top = is_root(guide, q) || guide.universe_of(space_at(guide, q)).is_none();
        let mut children = v[1].iter().filter(|child| child[..child.len() - 1] == *q);
        at_top && v[0].contains(q) && children.all(|child| is_own_parent(guide, v, child))
    }
    fn up(guide: &Guide, v: &[Set]) -> bool {
        v[0] == v[1].iter().map(|q| q[..q.len() - usize::from(!is_own_parent(guide, v, q))].to_vec()).collect()
    }
    type Definition = fn(&Guide, &[Set]) -> bool;
    let (path, odds) = (|digits| Side::path(digits).unwrap().into(), SpaceSet::from_iter([1, 3, 5].map(Space)));
    let definitions: [(TreeBasic, Definition); 12] = [
        (TreeBasic::At(path("001")), |_, v| Side::digits(only(&v[0])) == "001"),
        (TreeBasic::Below(path("")), |_, v| v[0] == v[1]),
        (TreeBasic::Below(path("1")), |_, v| v[0] == below(&v[1], "1")),
        (TreeBasic::Below(path("01")), |_, v| v[0] == below(&v[1], "01")),
        (TreeBasic::Children(Side::Left), |_, v| v[0] == below(&v[1], "0")),
        (TreeBasic::Children(Side::Right), |_, v| v[0] == below(&v[1], "1")),
        (TreeBasic::Root(odds.clone()), |guide, v| is_root(guide, only(&v[0])) && odd(guide, &v[0])),
        (TreeBasic::InSpaces1(odds.clone()), |guide, v| odd(guide, &v[0])),
        (TreeBasic::InSpaces2(odds), |guide, v| odd(guide, &v[0])),
        (TreeBasic::Topmost, |_, v| v[1].iter().find(|above| only(&v[0]).starts_with(above)) == v[0].first()),
        (TreeBasic::Up1, up),
        (TreeBasic::Up2, up),
    ];
    for (basic, holds) in definitions {
        println!("{basic:?}");
        let build = |guide: &_, arguments: &[(u32, &SpaceSet)]| {
            Gta::basic(guide, &basic, arguments, &Context::default()).unwrap()
        };
        check(basic.orders(), build, holds);
    }
}

#[test]
fn instances_are_the_lists_and_nothing_near_them() {
    let (guide, mut rng) = (&guides()[2], SmallRng::seed_from_u64(2));
    let gta = Gta::basic(guide, &TreeBasic::Instance, &[(0, &guide.default_spaces())], &Context::default()).unwrap();
    // A list's root is at 0(10)*. Below it, Nil is at 0 and Cons at 1.
    let root = |depth: usize| format!("0{}", "10".repeat(depth));
    let list = |start: usize, end: usize| -> Set {
        let cells = (start..=end).flat_map(|depth| [root(depth), root(depth) + if depth == end { "0" } else { "1" }]);
        cells.map(|digits| Side::path(&digits).unwrap()).collect()
    };
    let lists: Vec<Set> = (0..6).flat_map(|end| (0..=end).map(move |start| list(start, end))).collect();
    for _ in 0..2000 {
        let mut set = lists[..10].choose(&mut rng).unwrap().clone();
        for _ in 0..rng.random_range(0..3) {
            let toggled = [Side::path(&root(rng.random_range(0..4))).unwrap(), random_path(&mut rng, 2)].concat();
            set = &set ^ &Set::from([toggled]);
        }
        assert_eq!(gta.run(&tree(std::slice::from_ref(&set), &mut rng)), lists.contains(&set).into(), "{set:?}");
    }
}
