use elgot::Budget;
use elgot::automata::Connective::{And, Iff, Or};
use elgot::automata::Status::{Accept, DontCare, Reject};
use elgot::automata::{Atom, Automaton, Gta, GtaBuilder, Guide, Letter, Tree};

use super::{program, read, refused, text};

fn atom(atom: Atom) -> Gta {
    Gta::atom(&Guide::default(), &atom, &Budget::new()).unwrap()
}

#[track_caller]
fn is_formula(gta: &Gta, source: &str) {
    let expected = program(&format!("ws2s; {source};"));
    assert_eq!(
        text(&Automaton::from_gta(gta.clone(), expected.variables().to_vec()).unwrap()),
        text(&expected),
        "{source}"
    );
}

#[test]
fn each_atom_is_its_formula() {
    let cases = [
        (Atom::Boolean(0), "var0 b; b"),
        (Atom::Equal(0, 1), "var1 p, q; p = q"),
        (Atom::Less(1, 0), "var1 p, q; q < p"),
        (Atom::LessEqual(0, 1), "var1 p, q; p <= q"),
        (Atom::In(0, 1), "var1 p; var2 P; p in P"),
        (Atom::Subset(0, 1), "var2 P, Q; P sub Q"),
        (Atom::Singleton(0), "var2 P; ex1 p: P = {p}"),
        (Atom::Difference(0, 1, 2), r"var2 P, Q, R; P = Q \ R"),
        (Atom::LeftChildren(0, 1), "var2 P, Q; P = Q.0"),
        (Atom::RightChildren(0, 1), "var2 P, Q; P = Q.1"),
        (Atom::Parents(0, 1), "var2 P, Q; P = Q^"),
        (Atom::Root(0), "var1 p; p = root"),
    ];
    cases.into_iter().for_each(|(case, source)| is_formula(&atom(case), source));
}

#[test]
fn variables_range_over_their_state_spaces() {
    let (budget, guide) = (&Budget::new(), Guide::with_universes(&["u", "v"]).unwrap());
    assert_eq!(guide, Guide::new(&[("<hat>", 1, 2), ("u", 1, 1), ("v", 2, 2)], &[("u", "0"), ("v", "1")]).unwrap());
    let subset = Gta::atom_in(&guide, &Atom::Subset(0, 1), |track| [vec![], vec![2]][track as usize].clone(), budget);
    is_formula(&subset.unwrap(), "universe u, v; var2 P; var2 [v] Q; P sub Q");
    let inside = Gta::atom(&guide, &Atom::InSpaces(0, vec![1]), budget).unwrap();
    is_formula(&inside, "universe u, v; var2 P; ex2 [u] Q: P = Q");

    let typed = "type T = Leaf, Node(next: T); universe u: T; var2 P; tree(P)";
    let guide = program(&format!("ws2s; {typed};")).gta().unwrap().guide();
    assert!((0..guide.space_count() as u32).any(|space| guide.type_name(space) == Some("T")));
    is_formula(&Gta::atom(&guide, &Atom::Instance(0), budget).unwrap(), typed);
}

#[test]
fn each_operation_is_its_formula() {
    let (budget, left, right) = (&Budget::new(), atom(Atom::Subset(0, 1)), atom(Atom::LeftChildren(1, 0)));
    for (connective, sign) in [(And, "&"), (Or, "|"), (Iff, "<=>")] {
        is_formula(&left.product(connective, &right, budget).unwrap(), &format!("var2 P, Q; P sub Q {sign} Q = P.0"));
    }
    is_formula(&left.negate(budget).unwrap(), "var2 P, Q; ~(P sub Q)");
    is_formula(&left.restrict(budget).unwrap(), "var2 P, Q; restrict(P sub Q)");
    is_formula(&left.restrict(budget).unwrap().unrestrict(budget).unwrap(), "var2 P, Q; P sub Q");
    is_formula(&left.rename(|track| 1 - track, budget).unwrap(), "var2 P, Q; Q sub P");
    is_formula(&right.exists(&[1], budget).unwrap(), "var2 P; true");
    let unpadded = right.project(&[1], budget).unwrap();
    assert_eq!(unpadded.run(&unpadded.example(Reject, budget).unwrap().unwrap()), Reject);
}

#[test]
fn a_built_automaton_can_be_walked_and_run() {
    let budget = &Budget::new();
    let mut builder = GtaBuilder::new(&Guide::default(), &[1, 0], &[Reject, Accept]).unwrap();
    builder.states(1, 2, 1).unwrap();
    for left in 0..2 {
        builder.transition(0, [left, 0], &[], left).unwrap();
        (0..2).for_each(|right| builder.transition(1, [left, right], &[("01", 0)], left & right).unwrap());
    }
    let gta = builder.build(budget).unwrap();
    is_formula(&gta.minimize(budget).unwrap(), "var2 P, Q; P sub Q");

    let (good, bad) = (gta.initial(1), 1 - gta.initial(1));
    assert_eq!(gta.transition(1, good, good).follow(&Letter::ones(&[0])), bad);
    assert_eq!(gta.status(gta.transition(0, bad, gta.initial(2)).follow(&Letter::default())), Reject);
    assert_eq!(gta.outcomes(1, budget).unwrap()[bad as usize], [Reject]);
    for (ones, status) in [(&[0][..], Reject), (&[0, 1], Accept)] {
        let mut tree = Tree::new();
        assert_eq!(gta.run(&tree), DontCare);
        let leaf = tree.push(Letter::ones(ones), [None; 2]);
        let fork = tree.push(Letter::default(), [Some(leaf); 2]);
        tree.push(Letter::default(), [Some(fork), None]);
        assert_eq!(gta.run(&tree), status);
    }
}

#[test]
fn a_file_keeps_the_automaton_and_its_guide() {
    let written = text(&program("ws2s; universe u, v; var0 b; var1 [v] p; var2 P; b & p in P;"));
    assert_eq!(text(&read(&written).unwrap()), written);
}

#[test]
fn wrong_arguments_are_errors() {
    let (budget, guide) = (&Budget::new(), &Guide::default());
    let builder = || GtaBuilder::new(guide, &[0], &[Accept]).unwrap();
    refused(Gta::atom(guide, &Atom::Min(0, 1), budget), "only for words");
    refused(Gta::atom(guide, &Atom::InSpaces(0, vec![3]), budget), "no state space 3");
    refused(Guide::new(&[("a", 1, 1), ("b", 1, 1)], &[("u", "0")]), "covered by no universe");
    refused(Guide::new(&[("a", 0, 0)], &[("u", "")]), "zeros and ones");
    let other = Gta::constant(&Guide::with_universes(&["a", "b", "c"]).unwrap(), Accept);
    refused(other.product(And, &atom(Atom::Empty(0)), budget), "different guides");
    refused(builder().states(1, 2, 2), "no state 2");
    let (mut partial, mut stray) = (builder(), builder());
    partial.states(1, 2, 0).unwrap();
    refused(partial.build(budget), "state space 1 has no transition for 0 and 0");
    stray.transition(1, [0, 5], &[], 0).unwrap();
    refused(stray.build(budget), "no states 0 and 5");
}
