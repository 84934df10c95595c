//! An iterated transduction: a relation written in MONA is applied to an automaton again and again.

use elgot::automata::{Atom, Connective, Dfa};
use elgot::mona::{self, Options};
use elgot::{Budget, Error, Source};

/// `New = Old + 1`, for numbers in binary: a bit flips if all the bits below it are ones.
const INCREMENT: &str = "
    var2 Old, New;
    all1 i: (i in New <=> i notin Old) <=> (all1 j: j < i => j in Old);
";

fn main() -> Result<(), Error> {
    let budget = &Budget::new();
    let program = mona::automaton(&Source::from_text("increment.mona", INCREMENT)?, &Options::default(), budget)?;
    let step = program.dfa().expect("the program is about strings");
    let old = program.track("Old").expect("the program declares it");

    // The successors of a set of numbers, moved back to the track of `Old`.
    let image =
        |numbers: &Dfa| numbers.product(Connective::And, step, budget)?.exists(&[old], budget)?.rename(|_| old, budget);

    let mut numbers = Dfa::atom(&Atom::Binary(old, 1), budget)?;
    for _ in 1..42 {
        numbers = image(&numbers)?;
    }
    assert_eq!(numbers, Dfa::atom(&Atom::Binary(old, 42), budget)?);

    println!("the automaton for 42 has {} states:", numbers.state_count());
    for state in 0..numbers.state_count() as u32 {
        for (letter, target) in numbers.transition(state).paths() {
            let bit = letter.get(old).map_or('X', |bit| if bit { '1' } else { '0' });
            println!("{state} --{bit}--> {target} ({:?})", numbers.status(target));
        }
    }
    Ok(())
}
