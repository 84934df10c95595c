use std::collections::HashSet;

use elgot::automata::Connective::{And, Iff, Implies, Or};
use elgot::automata::Status::{Accept, DontCare, Reject};
use elgot::automata::{Atom, Automaton, Dfa, DfaBuilder, Letter, MAX_TRACKS, Node, Order, Variable};
use elgot::{Budget, ErrorKind};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::{program, read, refused, text};

fn atom(atom: Atom) -> Dfa {
    Dfa::atom(&atom, &Budget::new()).unwrap()
}

/// The automaton of a program, made don't-care on the empty word.
fn formula(text: &str) -> Dfa {
    program(text).dfa().unwrap().product(And, &Dfa::constant(Accept), &Budget::new()).unwrap()
}

#[test]
fn each_atom_is_its_formula() {
    let cases = [
        (Atom::Boolean(0), "var0 b; b"),
        (Atom::Equal(0, 1), "var1 p, q; p = q"),
        (Atom::Less(1, 0), "var1 p, q; q < p"),
        (Atom::Less(0, 0), "var1 p; p < p"),
        (Atom::LessEqual(0, 1), "var1 p, q; p <= q"),
        (Atom::In(0, 1), "var1 p; var2 P; p in P"),
        (Atom::EqualSets(0, 1), "var2 P, Q; P = Q"),
        (Atom::Subset(0, 1), "var2 P, Q; P sub Q"),
        (Atom::Empty(0), "var2 P; empty(P)"),
        (Atom::Singleton(0), "var2 P; ex1 p: P = {p}"),
        (Atom::Position(0), "var2 P; ~empty(P)"),
        (Atom::Union(0, 1, 2), "var2 P, Q, R; P = Q union R"),
        (Atom::Intersection(0, 1, 2), "var2 P, Q, R; P = Q inter R"),
        (Atom::Difference(0, 1, 2), r"var2 P, Q, R; P = Q \ R"),
        (Atom::Constant(0, 5), "var1 p; p = 5"),
        (Atom::Binary(0, 42), "var2 P; P = {1, 3, 5}"),
        (Atom::Plus(0, 1, 3), "var1 p, q; p = q + 3"),
        (Atom::Minus(0, 1, 3), "var1 p, q; p = q - 3"),
        (Atom::Successors(0, 1), "var2 P, Q; P = Q + 1"),
        (Atom::Predecessors(0, 1), "var2 P, Q; P = Q - 1"),
        (Atom::PlusModulo(0, 1, 2), "var1 p, q, r; p = q + 1 % r"),
        (Atom::MinusModulo(0, 1, 2), "var1 p, q, r; p = q - 1 % r"),
        (Atom::Min(0, 1), "var1 p; var2 P; p = min P"),
        (Atom::Max(0, 1), "var1 p; var2 P; p = max P"),
    ];
    for (case, source) in cases {
        assert_eq!(atom(case), formula(&format!("{source};")), "{source}");
    }
    let [zero, one] = [Letter::default(), Letter::ones(&[0])];
    let words = [[&zero, &one, &one], [&zero, &zero, &one]].map(|word| word.map(Letter::clone));
    assert_eq!(words.each_ref().map(|word| atom(Atom::AllPositions(0)).run(word)), [Accept, DontCare]);
    assert_eq!(words.each_ref().map(|word| atom(Atom::LastPosition(0)).run(word)), [Reject, Accept]);
}

#[test]
fn each_operation_is_its_formula() {
    let (budget, sets) = (&Budget::new(), |body: &str| formula(&format!("var2 P, Q, R; {body};")));
    let (left, right) = (atom(Atom::Subset(0, 1)), atom(Atom::Successors(2, 0)));
    for (connective, sign) in [(And, "&"), (Or, "|"), (Implies, "=>"), (Iff, "<=>")] {
        assert_eq!(left.product(connective, &right, budget).unwrap(), sets(&format!("P sub Q {sign} R = P + 1")));
    }
    assert_eq!(left.negate(budget).unwrap(), sets("~(P sub Q)"));
    assert_eq!(left.restrict(budget).unwrap(), sets("restrict(P sub Q)"));
    assert_eq!(left.restrict(budget).unwrap().unrestrict(budget).unwrap(), left.unrestrict(budget).unwrap());
    assert_eq!(right.prefix_close(budget).unwrap(), sets("prefix(R = P + 1)"));
    assert_eq!(left.rename(|track| 2 - track, budget).unwrap(), sets("R sub Q"));
    assert_eq!(left.rename(|_| 7, budget).unwrap(), Dfa::constant(Accept));
    // Only the quantifier may lengthen the word to make room for the successors.
    assert_eq!(right.exists(&[2, 9, 2], budget).unwrap(), Dfa::constant(Accept));
    assert_eq!(right.project(&[2], budget).unwrap().run(&[Letter::default(), Letter::ones(&[0])]), Reject);
}

#[test]
fn a_built_automaton_follows_its_first_matching_pattern() {
    let (tracks, budget) = ([5, 0, 3], &Budget::new());
    for seed in 0..200 {
        let mut random = SmallRng::seed_from_u64(seed);
        let (mut builder, mut states) = (DfaBuilder::new(&tracks).unwrap(), Vec::new());
        for _ in 0..4 {
            let cases = Vec::from_iter((0..random.random_range(0..4)).map(|_| {
                (
                    String::from_iter(tracks.map(|_| ['0', '1', 'X'][random.random_range(0..3)])),
                    random.random_range(0..4),
                )
            }));
            let (status, otherwise) =
                ([DontCare, Reject, Accept][random.random_range(0..3)], random.random_range(0..4));
            builder.state(status, &Vec::from_iter(cases.iter().map(|case| (&*case.0, case.1))), otherwise).unwrap();
            states.push((status, cases, otherwise));
        }
        let built = builder.build(budget).unwrap();
        let (minimal, squared) = (built.minimize(budget).unwrap(), built.product(And, &built, budget).unwrap());
        let projected = built.project(&[1], budget).unwrap();
        let (mut word, mut state) = (Vec::new(), 0);
        for _ in 0..12 {
            let bits = tracks.map(|_| random.random::<bool>());
            let matches = |pattern: &str| pattern.chars().zip(bits).all(|(it, bit)| it == 'X' || (it == '1') == bit);
            state =
                states[state].1.iter().find(|case| matches(&case.0)).map_or(states[state].2, |case| case.1) as usize;
            word.push(tracks.into_iter().zip(bits).collect());
            assert_eq!(
                [&built, &minimal, &squared, &projected].map(|dfa| dfa.run(&word)),
                [states[state].0; 4],
                "{seed}"
            );
        }
    }
}

#[test]
fn there_may_be_any_number_of_tracks() {
    let tracks = Vec::from_iter(0..100_000);
    let mut builder = DfaBuilder::new(&tracks).unwrap();
    builder.state(Reject, &[(&"1".repeat(tracks.len()), 1)], 0).unwrap();
    builder.state(Accept, &[], 1).unwrap();
    let dfa = builder.build(&Budget::new()).unwrap().negate(&Budget::new()).unwrap();
    assert_eq!(dfa.example(Reject).unwrap(), [Letter::ones(&tracks)]);
}

#[test]
fn paths_and_nodes_show_the_same_transitions() {
    let dfa = atom(Atom::Union(0, 1, 2));
    let mut letters = 0;
    for (letter, target) in dfa.transition(1).paths() {
        assert_eq!(dfa.transition(1).follow(&letter), target);
        assert_eq!(dfa.status(target), (letter.bit(0) == (letter.bit(1) || letter.bit(2))).into());
        letters += 8 >> letter.bits().len();
    }
    assert_eq!(letters, 8);
    let (mut seen, mut todo) = (HashSet::new(), Vec::from_iter((0..3).map(|state| dfa.transition(state))));
    while let Some(bdd) = todo.pop() {
        if let (true, Node::Test { low, high, .. }) = (seen.insert(bdd), bdd.node()) {
            todo.extend([low, high]);
        }
    }
    assert_eq!(seen.len(), dfa.node_count());
}

#[test]
fn a_file_keeps_the_automaton_and_its_names() {
    let variables = vec![Variable::new("p", Order::First), Variable::new("P", Order::Second)];
    let written = text(&Automaton::from_dfa(atom(Atom::In(0, 1)), variables.clone()).unwrap());
    assert_eq!(written, text(&program("var1 p; var2 P; p in P;")));
    let again = read(&written).unwrap();
    assert_eq!((again.dfa(), again.variables(), again.track("P")), (Some(&atom(Atom::In(0, 1))), &*variables, Some(1)));
    refused(read(&written[..written.len() - 9]), "ends too early");
}

#[test]
fn wrong_arguments_are_errors() {
    let (budget, builder) = (&Budget::new(), || DfaBuilder::new(&[0, 1]).unwrap());
    refused(DfaBuilder::new(&[3, 3]), "track 3 is listed twice");
    refused(builder().state(Accept, &[("1", 0)], 0), "must be 2 of");
    refused(builder().state(Accept, &[("12", 0)], 0), "must be 2 of");
    refused(builder().build(budget), "no state 0");
    let mut dangling = builder();
    dangling.state(Accept, &[("11", 4)], 0).unwrap();
    refused(dangling.build(budget), "no state 4");
    refused(Dfa::atom(&Atom::Root(0), budget), "only for trees");
    refused(Dfa::atom(&Atom::Empty(MAX_TRACKS), budget), "no track");
    refused(atom(Atom::Empty(0)).rename(|_| u32::MAX, budget), "no track");
    refused(Automaton::from_dfa(atom(Atom::Empty(0)), Vec::new()), "has no variable");
    refused(Automaton::from_dfa(atom(Atom::Empty(0)), vec![Variable::new("a b", Order::Second)]), "white space");
}

#[test]
fn an_operation_ends_with_its_budget() {
    let budget = Budget::new().with_timeout(std::time::Duration::from_millis(20));
    assert_eq!(Dfa::atom(&Atom::Constant(0, u32::MAX), &budget).unwrap_err().kind(), ErrorKind::Timeout);
    let budget = Budget::new();
    budget.cancel();
    assert_eq!(atom(Atom::Empty(0)).negate(&budget).unwrap_err().kind(), ErrorKind::Cancelled);
}
