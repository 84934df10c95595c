//! A tree automaton is built by hand, combined with ready-made ones, run, and exported.

use elgot::automata::{
    Atom, Automaton, Connective, Gta, GtaBuilder, Guide, Letter, Order, Status, Track, Tree, Variable,
};
use elgot::{Budget, Error, Source};

/// The automaton for "the set on `track` has an even number of elements". A state is a subtree's parity.
fn even(guide: &Guide, track: Track, budget: &Budget) -> Result<Gta, Error> {
    let (root, universe) = (0, 1);
    let mut builder = GtaBuilder::new(guide, &[track], &[Status::Accept, Status::Reject])?;
    builder.states(universe, 2, 0)?;
    for left in 0..2 {
        builder.transition(root, [left, 0], &[], left)?;
        for right in 0..2 {
            builder.transition(universe, [left, right], &[("1", left ^ right ^ 1)], left ^ right)?;
        }
    }
    builder.build(budget)
}

fn print(tree: &Tree, node: Option<usize>, path: &str, track: Track) -> usize {
    let Some(node) = node else { return 0 };
    let (member, [left, right]) = (tree.letter(node).bit(track), tree.children(node));
    println!("{path} is {}", if member { "in P" } else { "not in P" });
    usize::from(member)
        + print(tree, left, &format!("{path}.0"), track)
        + print(tree, right, &format!("{path}.1"), track)
}

fn main() -> Result<(), Error> {
    let (budget, guide, p) = (&Budget::new(), &Guide::default(), 0);
    let inhabited = Gta::atom(guide, &Atom::Empty(p), budget)?.negate(budget)?;
    let both = even(guide, p, budget)?.product(Connective::And, &inhabited, budget)?;

    // The universe is the left subtree of the root.
    let smallest = both.example(Status::Accept, budget)?.expect("there are such sets");
    let universe = smallest.root().and_then(|root| smallest.children(root)[0]);
    assert_eq!(print(&smallest, universe, "root", p), 2);

    let mut tree = Tree::new();
    let only = tree.push(Letter::ones(&[p]), [None, None]);
    tree.push(Letter::default(), [Some(only), None]);
    assert_eq!(both.run(&tree), Status::Reject);

    // This is the text of a file that a MONA program could import.
    let mut file = Vec::new();
    Automaton::from_gta(both, vec![Variable::new("P", Order::Second)])?.write(&mut file).expect("memory takes it");
    let again = Automaton::read(&Source::from_reader("even.gta", file.as_slice())?, budget)?;
    assert_eq!(again.gta().map(|gta| gta.run(&smallest)), Some(Status::Accept));
    Ok(())
}
