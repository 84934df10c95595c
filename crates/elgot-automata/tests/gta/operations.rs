//! Each operation against its textbook version, on seeded random automata.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use elgot_automata::gta::{Gta, GtaFile, Guide, Letter, Rules, Space, SpaceSet, Variable};
use elgot_automata::{Connective, Context, Order, Padding, Status, Strictness, Tuning};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::guides;
use crate::naive::{Naive, TRACKS};

/// Transitions drawn from a hash. State 0 may be a sink that most pairs lead to.
struct Random {
    seed: u64,
    states: u64,
    /// The chance in 8 that a pair leads to state 0, which is a sink unless this is 0.
    sinking: u64,
    colours: u32,
    statuses: [Status; 3],
}

impl Random {
    fn draw(&self, key: impl Hash) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.seed, key))
    }
}

impl Rules for Random {
    type State = u64;

    fn empty(&self, _: Space) -> u64 {
        1
    }

    fn step(&self, space: Space, &left: &u64, &right: &u64, letter: &mut Letter) -> u64 {
        let mut draw = self.draw((self.colour(space), left, right));
        let start = (left, right) == (1, 1);
        if self.sinking > 0 && (left == 0 || right == 0 || (draw % 8 < self.sinking && !start)) {
            return 0;
        }
        for _ in 0..if start { 3 } else { draw / 8 % 3 } {
            draw = self.draw((draw, letter.bit((draw / 32 % u64::from(TRACKS)) as usize)));
        }
        draw / 128 % self.states
    }

    fn status(&self, &state: &u64) -> Status {
        self.statuses[state as usize % 3]
    }

    fn colour(&self, space: Space) -> u32 {
        space.0 % self.colours
    }
}

fn random(guide: &Arc<Guide>, rng: &mut SmallRng) -> Gta {
    let kinds = if rng.random() { &Status::ALL[..] } else { &Status::ALL[1..] };
    let rules = Random {
        seed: rng.random(),
        states: rng.random_range(2..6),
        sinking: *[0, 1, 4, 6].choose(rng).unwrap(),
        colours: rng.random_range(1..4),
        statuses: [*kinds.choose(rng).unwrap(), Status::Reject, Status::Accept],
    };
    let everywhere = guide.select(|_, _| true);
    let arguments: Vec<_> = (0..TRACKS).map(|track| (track, &everywhere)).collect();
    Gta::from_rules(guide, &arguments, &rules, &Context::default()).unwrap()
}

fn cases(count: u64, mut check: impl FnMut(Gta, &mut SmallRng)) {
    let guides = guides();
    for seed in 0..count {
        println!("seed {seed}");
        let mut rng = SmallRng::seed_from_u64(seed);
        check(random(&guides[seed as usize % guides.len()], &mut rng), &mut rng);
    }
}

fn contexts() -> [Context; 4] {
    let eager = Tuning { eager: true, ..Tuning::default() };
    [Tuning::default(), Tuning::PLAIN, eager, Tuning { sinks: false, ..eager }]
        .map(|tuning| Context { tuning, ..Context::default() })
}

fn text(gta: &Gta) -> String {
    let variable = |track| Variable {
        name: format!("P{track}"),
        order: Order::Second,
        spaces: SpaceSet::default(),
        is_tree: track == 1,
    };
    let mut text = Vec::new();
    gta.write(&Vec::from_iter((0..TRACKS).map(variable)), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Checks `actual`, and that it minimises to the right size. Gives its canonical text.
fn check(actual: Gta, expected: &Naive) -> String {
    let cx = Context::default();
    assert!(Naive::of(&actual).relates(expected, |a, b| a == b));
    let canonical = actual.minimize(&cx).unwrap().canonical(&cx).unwrap();
    let minimal = Naive::of(&canonical);
    assert!(minimal.relates(expected, |a, b| a == b));
    assert_eq!(minimal.sizes, expected.minimal_sizes());
    text(&canonical)
}

fn assert_all_equal(texts: &[String]) {
    texts.iter().for_each(|text| assert_eq!(text, &texts[0]));
}

#[test]
fn products() {
    cases(60, |a, rng| {
        let mut b = random(a.guide(), rng);
        let connective = *[Connective::And, Connective::Or, Connective::Implies, Connective::Iff].choose(rng).unwrap();
        // What the first product finds out about `b` must follow its change of status.
        Gta::product(&a, &b, connective, Strictness::Strict, &Context::default()).unwrap();
        b.map_status(*[Status::restricted, Status::unrestricted, std::ops::Not::not].choose(rng).unwrap());
        let expected = Naive::of(&a).product(&Naive::of(&b), |a, b| connective.apply(a, b));
        let product = |strictness, cx| Gta::product(&a, &b, connective, strictness, cx).unwrap();
        let [tuned, plain, ..] = contexts();
        assert_all_equal(&[&tuned, &plain].map(|cx| check(product(Strictness::Strict, cx), &expected)));
        let loose = Naive::of(&product(Strictness::Loose, &tuned));
        assert!(loose.relates(&expected, |actual, expected| actual == expected || expected == Status::DontCare));
    });
}

#[test]
fn projections() {
    let mut checked = 0;
    cases(90, |gta, rng| {
        let removed = rng.random_range(1..1 << TRACKS);
        let tracks: Vec<_> = (0..TRACKS).filter(|track| removed >> track & 1 == 1).collect();
        let padding = if rng.random() { Padding::Zeros } else { Padding::None };
        if let Some(expected) = Naive::of(&gta).project(removed, padding, 14) {
            assert_all_equal(&contexts().map(|cx| check(gta.project(&tracks, padding, &cx).unwrap(), &expected)));
            checked += 1;
        }
    });
    assert!(checked > 50);
}

#[test]
fn pruning_changes_no_larger_projection() {
    let mut pruned = 0;
    cases(90, |a, rng| {
        let [tuned, plain, eager, _] = contexts();
        let both = Gta::product(&a, &random(a.guide(), rng), Connective::And, Strictness::Loose, &tuned).unwrap();
        let track = rng.random_range(0..TRACKS);
        let Ok(all) = both.project(&[track], Padding::Zeros, &plain.with_fuel(200_000)) else { return };
        let [some, fewest] = [&tuned, &eager].map(|cx| both.project(&[track], Padding::Zeros, cx).unwrap());
        assert!(fewest.size().states <= some.size().states && some.size().states <= all.size().states);
        pruned += usize::from(fewest.size().states < some.size().states);
        assert_all_equal(
            &[all, some, fewest].map(|gta| text(&gta.minimize(&tuned).unwrap().canonical(&tuned).unwrap())),
        );
    });
    assert!(pruned > 10);
}

#[test]
fn changes_of_tracks() {
    cases(45, |gta, rng| {
        let (cx, naive) = (Context::default(), Naive::of(&gta));
        let map: Vec<u32> = (0..TRACKS).map(|_| rng.random_range(0..TRACKS)).collect();
        let read = |letter: u32| (0..).zip(&map).map(|(old, new)| (letter >> new & 1) << old).sum();
        check(gta.reorder(&map, &cx).unwrap(), &naive.relabel(read));
        check(gta.fix(map[0], &cx).unwrap(), &naive.relabel(|letter| letter | 1 << map[0]));
        let mut spread = gta.clone();
        spread.rename(&[1, 5, 70]);
        assert_eq!(spread.tracks(), Vec::from_iter(gta.tracks().into_iter().map(|track| [1, 5, 70][track as usize])));
    });
}

#[test]
fn examples_are_right_and_least() {
    cases(60, |a, rng| {
        let cx = Context::default();
        let gta = Gta::product(&a, &random(a.guide(), rng), Connective::And, Strictness::Strict, &cx).unwrap();
        let naive = Naive::of(&gta);
        for status in Status::ALL {
            let example = gta.example(status, &cx).unwrap();
            assert_eq!(example.as_ref().map(|tree| tree.unfolded_size()), naive.least_size(status));
            let Some(mut tree) = example else { continue };
            assert_eq!(gta.run(&tree), status);
            for node in &mut tree.nodes {
                node.letter = (0..TRACKS).map(|track| (track, node.bit(track).unwrap_or(true))).collect();
            }
            assert_eq!(gta.run(&tree), status);
        }
    });
}

#[test]
fn files_are_read_back_and_damage_is_reported() {
    cases(30, |gta, rng| {
        let cx = Context::default();
        let written = text(&gta.clone().canonical(&cx).unwrap());
        let file = GtaFile::parse("f.gta", &written, &cx).unwrap().unwrap();
        assert_eq!(file.variables.len(), TRACKS as usize);
        assert_eq!(check(file.gta.with_guide(gta.guide()).unwrap(), &Naive::of(&gta)), written);
        assert!(file.gta.with_guide(&Arc::new(Guide::balanced(&["a", "b", "c", "d", "e", "f"]))).is_none());

        let (head, rest) = written.split_once("\nfinal:").unwrap();
        let emptied = format!("{} 0\nfinal:{rest}", head.rsplit_once(' ').unwrap().0);
        assert!(GtaFile::parse("f.gta", &emptied, &cx).unwrap().unwrap_err().message.contains("needs a state"));

        let digits: Vec<usize> = written.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
        for _ in 0..40 {
            assert!(GtaFile::parse("f.gta", &written[..rng.random_range(0..written.len() - 2)], &cx).unwrap().is_err());
            let (mut damaged, at) = (written.clone(), *digits.choose(rng).unwrap());
            damaged.replace_range(at..=at, ["0", "1", "2", "7", "", "-1", "4000000000"].choose(rng).unwrap());
            if let Ok(file) = GtaFile::parse("f.gta", &damaged, &cx).unwrap() {
                let states = file.gta.size().states;
                assert!(file.gta.minimize(&cx).unwrap().size().states <= states);
            }
        }
    });
}
