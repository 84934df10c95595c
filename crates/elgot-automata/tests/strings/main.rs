//! Each operation on string automata against its naive twin, and each basic automaton against its definition.

mod naive;

use std::collections::BTreeSet;

use elgot_automata::dfa::DfaFile;
use elgot_automata::{Basic, Connective, Context, Dfa, Order, Padding, Status, Strictness, Tuning};
use elgot_budget::{Budget, Limits};
use naive::{LETTERS, TRACKS, Table};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// Runs `case` on seeded random input under each tuning, and compares what it builds with what it expects.
fn compare(case: impl Fn(&mut SmallRng, &Context) -> (Dfa, Table)) {
    let eager = Tuning { eager: true, ..Tuning::default() };
    for tuning in [Tuning::default(), Tuning::PLAIN, eager, Tuning { sinks: false, ..eager }] {
        for seed in 0..600 {
            let cx = Context { tuning, ..Context::default() };
            let (built, expected) = case(&mut SmallRng::seed_from_u64(seed), &cx);
            let built = built.minimize(&cx).unwrap();
            assert_eq!(Table::of(&built), expected.minimal(), "seed {seed}, {tuning:?}");
            assert_eq!(built, expected.dfa(tuning), "nodes differ, seed {seed}, {tuning:?}");
        }
    }
}

#[test]
fn products() {
    compare(|random, cx| {
        let (a, b) = (Table::random(random), Table::random(random));
        let connective =
            [Connective::And, Connective::Or, Connective::Implies, Connective::Iff][random.random_range(0..4)];
        (
            Dfa::product(&a.dfa(cx.tuning), &b.dfa(cx.tuning), connective, Strictness::Strict, cx).unwrap(),
            a.product(&b, connective),
        )
    });
}

#[test]
fn loose_products_are_right_where_both_operands_are_defined() {
    compare(|random, cx| {
        let (a, b) = (Table::random(random), Table::random(random));
        let loose = Dfa::product(&a.dfa(cx.tuning), &b.dfa(cx.tuning), Connective::And, Strictness::Loose, cx).unwrap();
        let expected = a.product(&b, Connective::And);
        let mut defined = expected.dfa(cx.tuning);
        defined.map_status(|status| if status == Status::DontCare { status } else { Status::Accept });
        (Dfa::product(&loose, &defined, Connective::And, Strictness::Strict, cx).unwrap(), expected)
    });
}

#[test]
fn projections() {
    compare(|random, cx| {
        let (table, removed) = (Table::random(random), random.random_range(0..LETTERS));
        let padding = if random.random() { Padding::Zeros } else { Padding::None };
        let tracks: Vec<u32> = (0..TRACKS).filter(|track| removed >> track & 1 == 1).collect();
        (table.dfa(cx.tuning).project(&tracks, padding, cx).unwrap(), table.project(removed, padding))
    });
}

/// Some guessed position with a 1 lies exactly 17 before the end. No state simulates another and there are 2^17
/// subsets, so both constructions run for many turns.
#[test]
fn a_long_projection_gives_the_same_automaton_on_any_number_of_threads() {
    const DISTANCE: u32 = 17;
    let step = |&since: &u32, letter: u32| match since {
        0 => 1,
        1 => 1 + u32::from(letter == 3),
        _ => (since + 1).min(DISTANCE + 2),
    };
    let status = |&since: &u32| if since == 0 { Status::DontCare } else { Status::from(since == DISTANCE + 1) };
    let project = |threads, tuning| {
        let cx = Context { budget: Budget::new(Limits { threads: Some(threads), ..Limits::default() }), tuning };
        let guessing = Dfa::from_fn(&[0, 1], 0, step, status, &cx).unwrap();
        guessing.project(&[1], Padding::None, &cx).unwrap().minimize(&cx).unwrap()
    };
    let expected = project(1, Tuning::PLAIN);
    assert_eq!(expected.states(), (1 << DISTANCE) + 1);
    assert!(project(1, Tuning::default()) == expected && project(2, Tuning::default()) == expected);
}

/// Each state goes to the one that the letter spells, so without the tracks there are 2^32 pairs of a state and a
/// successor.
#[test]
fn padding_is_linear_where_all_states_lead_to_one_large_set() {
    const BITS: u32 = 16;
    let (cx, states) = (Context::default(), 1u32 << BITS);
    let names = String::from_iter((0..BITS).map(|track| format!(" P{track}")));
    let mut text = format!("MONA DFA number of variables: {BITS} variables:{names} orders:");
    text += &" 2".repeat(BITS as usize);
    text += &format!(" states: {states} initial: 0 bdd nodes: {} final:", 2 * states - 1);
    text += &format!("{} 1 behaviour:{} bdd:", " -1".repeat(states as usize - 1), " 0".repeat(states as usize));
    text.extend((1..states).map(|node| format!(" {} {} {}", node.ilog2(), 2 * node - 1, 2 * node)));
    text.extend((0..states).map(|state| format!(" -1 {state} 0")));
    let dfa = DfaFile::parse("f", &(text + " end"), &cx).unwrap().unwrap().dfa;
    let projected = dfa.project(&Vec::from_iter(0..BITS), Padding::Zeros, &cx).unwrap();
    assert_eq!(projected.minimize(&cx).unwrap(), Dfa::constant(Status::Accept));
}

#[test]
fn renaming_in_any_order_and_fixing_a_track() {
    compare(|random, cx| {
        let table = Table::random(random);
        let map: Vec<u32> = (0..TRACKS).map(|_| random.random_range(0..TRACKS)).collect();
        let built = table.dfa(cx.tuning).reorder(&map, cx).unwrap().fix(2, cx).unwrap();
        (built, table.reading(|letter| (0..).zip(&map).map(|(old, new)| ((letter | 4) >> new & 1) << old).sum()))
    });
}

#[test]
fn unrestricting_and_needing_a_one() {
    for seed in 0..2000 {
        let mut table = Table::random(&mut SmallRng::seed_from_u64(seed));
        let dfa = table.dfa(Tuning::default());
        for least in [Status::Reject, Status::Accept] {
            assert_eq!(dfa.needs_one(1, least), table.best(&BTreeSet::from([0]), LETTERS - 3) < least, "seed {seed}");
        }
        table.status.iter_mut().for_each(|status| *status = status.unrestricted());
        assert_eq!(Table::of(&dfa.unrestrict(&Context::default()).unwrap()), table.minimal(), "seed {seed}");
    }
}

#[test]
fn prefix_closure() {
    compare(|random, cx| {
        let mut table = Table::random(random);
        let built = table.dfa(cx.tuning).prefix_close(cx).unwrap();
        for state in 1..table.next.len() {
            if table.best(&BTreeSet::from([state]), LETTERS - 1) == Status::Accept {
                table.status[state] = Status::Accept;
            }
        }
        (built, table)
    });
}

#[test]
fn files_read_back() {
    compare(|random, cx| {
        let (table, mut text) = (Table::random(random), Vec::new());
        table.dfa(cx.tuning).write(&[("A", Order::Second); TRACKS as usize], &mut text).unwrap();
        (DfaFile::parse("f", std::str::from_utf8(&text).unwrap(), cx).unwrap().unwrap().dfa, table)
    });
}

#[test]
fn a_broken_file_is_refused_at_its_place() {
    let (cx, mut text) = (Context::default(), Vec::new());
    let subset = Dfa::basic(&Basic::Subset, &[0, 1], &cx).unwrap();
    subset.write(&[("A", Order::Second), ("B", Order::Second)], &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    for (good, bad, line, cause) in [
        (" 1 3 0", " 1 1 0", 13, "cycle"),
        (" 1 3 0", " 0 3 0", 12, "out of order"),
        (" 1 3 0", " 2 3 0", 13, "no variable 2"),
        (" -1 2 0", " -1 3 0", 14, "no state 3"),
        ("nodes: 4", "nodes: 4000000000", 7, "cannot hold"),
        ("end\n", "", 14, "ends too early"),
    ] {
        let error = DfaFile::parse("f", &text.replace(good, bad), &cx).unwrap().unwrap_err();
        assert!(error.message.contains(cause) && error.labels[0].place.line == line, "{error}");
    }
}

#[test]
fn examples_are_right_and_shortest() {
    for seed in 0..500 {
        let table = Table::random(&mut SmallRng::seed_from_u64(seed));
        for status in Status::ALL {
            let step = |states: &BTreeSet<usize>| Some(states.iter().flat_map(|&state| table.next[state]).collect());
            let mut by_length = std::iter::successors(Some(BTreeSet::from([0])), step).take(10).skip(1);
            let shortest = by_length.position(|states| states.iter().any(|&state| table.status[state] == status));
            let word = table.dfa(Tuning::default()).example(status);
            assert_eq!(word.as_ref().map(|word| word.letters.len() - 1), shortest, "seed {seed}");
            for (word, filler) in word.iter().flat_map(|word| [(word, 0), (word, LETTERS - 1)]) {
                let letter = |bits: &Vec<(u32, bool)>| {
                    bits.iter().fold(filler, |all, &(track, bit)| all & !(1 << track) | usize::from(bit) << track)
                };
                assert_eq!(
                    table.status[word.letters.iter().fold(0, |state, bits| table.next[state][letter(bits)])],
                    status
                );
            }
        }
    }
}

/// The meaning of an atom whose arguments have these bits. A first-order one is its lowest bit.
fn meaning(basic: &Basic, sets: [u32; 3], length: u32) -> bool {
    let ([a, b, c], [p, q, r]) = (sets, sets.map(u32::trailing_zeros));
    match *basic {
        Basic::Equal1 => p == q,
        Basic::Less => p < q,
        Basic::LessEqual => p <= q,
        Basic::In => b >> p & 1 == 1,
        Basic::Equal2 => a == b,
        Basic::Subset => a & !b == 0,
        Basic::Empty => a == 0,
        Basic::Disjoint => a & b == 0,
        Basic::AllLess => a >> q == 0,
        Basic::AllLessEqual => a >> q <= 1,
        Basic::Singleton => a.count_ones() == 1,
        Basic::Union => a == b | c,
        Basic::Inter => a == b & c,
        Basic::Minus => a == b & !c,
        Basic::Constant(n) => p == n,
        Basic::Holds(n) => a >> n & 1 == 1,
        Basic::ConstantSet(ref elements) => a == elements.iter().map(|element| 1 << element).sum::<u32>(),
        Basic::Plus1(n) => p == q + n,
        Basic::Minus1(n) => p == q.saturating_sub(n),
        Basic::Plus2 => a == b << 1,
        Basic::Minus2 => a == b >> 1 | b & 1,
        Basic::PlusModulo => p == if q > r || r == 0 { 0 } else { (q + 1) % r },
        Basic::MinusModulo => p == if q > r || r == 0 { 0 } else { (q + r - 1) % r },
        Basic::Min => p == if b == 0 { 0 } else { q },
        Basic::Max => p == b.max(1).ilog2(),
        Basic::LastPos => p + 1 == length,
        Basic::Position | Basic::Boolean | Basic::AllPos => unreachable!(),
    }
}

#[test]
fn basic_automata_follow_their_definitions() {
    use Basic::*;
    let plain = [Equal1, Less, LessEqual, In, Equal2, Subset, Empty, Singleton, Union, Inter, Minus, Plus2, Minus2];
    let more = [
        Disjoint,
        AllLess,
        AllLessEqual,
        PlusModulo,
        MinusModulo,
        Min,
        Max,
        LastPos,
        ConstantSet([].into()),
        ConstantSet([0, 3].into()),
    ];
    let counted = (0..4).flat_map(|n| [Constant(n), Holds(n), Plus1(n), Minus1(n)]);
    let mut random = SmallRng::seed_from_u64(0);
    for basic in plain.into_iter().chain(more).chain(counted) {
        let orders = basic.orders();
        for tracks in [[0, 1, 2], [2, 1, 0], [1, 1, 0], [0, 0, 0]] {
            let dfa = Dfa::basic(&basic, &tracks[..orders.len()], &Context::default()).unwrap();
            for _ in 0..3000 {
                let length = random.random_range(1..12);
                let bits =
                    [(); 3].map(|()| random.random::<u32>() << random.random_range(0..length) & ((1 << length) - 1));
                let sets = tracks.map(|track| bits[track as usize]);
                if orders.iter().zip(sets).all(|(&order, set)| order != Order::First || set != 0) {
                    let end = (0..=length)
                        .fold(0, |state, at| dfa.step(state, |track| bits[track as usize] << 1 >> at & 1 == 1));
                    assert_eq!(
                        dfa.statuses()[end as usize],
                        meaning(&basic, sets, length).into(),
                        "{basic:?} {sets:?}"
                    );
                }
            }
        }
    }
}
