//! Presburger arithmetic on word automata: which amounts can be paid with coins of 6, 9 and 20?
//!
//! A number is a set of positions, those of the ones in its binary form.

use elgot::automata::{Atom, Connective, Dfa, DfaBuilder, Letter, Status, Track};
use elgot::{Budget, Error};

/// The automaton for `c1*x1 + c2*x2 + ... = constant`. A state is what the bits that are yet to come must add up to.
fn equation(terms: &[(i64, Track)], constant: i64, budget: &Budget) -> Result<Dfa, Error> {
    let (failed, first) = (1, 2);
    let mut builder = DfaBuilder::new(&Vec::from_iter(terms.iter().map(|term| term.1)))?;
    builder.state(Status::DontCare, &[], first)?;
    builder.state(Status::Reject, &[], failed)?;

    let (mut rests, mut done) = (vec![constant], 0);
    while let Some(&rest) = rests.get(done) {
        let mut cases = Vec::new();
        for letter in 0..1 << terms.len() {
            let bit = |index: usize| letter >> index & 1;
            let left = rest - terms.iter().enumerate().map(|(index, term)| term.0 * bit(index)).sum::<i64>();
            if left % 2 == 0 {
                if !rests.contains(&(left / 2)) {
                    rests.push(left / 2);
                }
                let state = first + rests.iter().take_while(|&&known| known != left / 2).count() as u32;
                cases.push((String::from_iter((0..terms.len()).map(|index| bit(index).to_string())), state));
            }
        }
        let cases = Vec::from_iter(cases.iter().map(|(pattern, state)| (pattern.as_str(), *state)));
        builder.state(Status::from(rest == 0), &cases, failed)?;
        done += 1;
    }
    builder.build(budget)
}

/// The number on a track. The first letter is that of the Boolean variables.
fn number(word: &[Letter], track: Track) -> u64 {
    word[1..].iter().rev().fold(0, |number, letter| 2 * number + u64::from(letter.bit(track)))
}

fn main() -> Result<(), Error> {
    let budget = &Budget::new();
    let [amount, x, y, z, larger, gap] = [0, 1, 2, 3, 4, 5];
    let payment = equation(&[(6, x), (9, y), (20, z), (-1, amount)], 0, budget)?;
    let unpayable = payment.exists(&[x, y, z], budget)?.negate(budget)?;

    // The largest amount that cannot be paid is one with no larger such amount.
    let above = equation(&[(1, larger), (-1, amount), (-1, gap)], 1, budget)?;
    let larger_unpayable = unpayable.rename(|_| larger, budget)?;
    let exceeded = above.product(Connective::And, &larger_unpayable, budget)?.exists(&[larger, gap], budget)?;
    let largest = unpayable.product(Connective::And, &exceeded.negate(budget)?, budget)?;
    let word = largest.example(Status::Accept).expect("only finitely many amounts cannot be paid");
    println!("the largest amount that cannot be paid is {}", number(&word, amount));
    assert_eq!(largest, Dfa::atom(&Atom::Binary(amount, 43), budget)?);

    let next = payment.product(Connective::And, &Dfa::atom(&Atom::Binary(amount, 44), budget)?, budget)?;
    let word = next.example(Status::Accept).expect("every larger amount can be paid");
    let [x, y, z] = [x, y, z].map(|track| number(&word, track));
    println!("44 = {x}*6 + {y}*9 + {z}*20");
    assert_eq!(6 * x + 9 * y + 20 * z, 44);
    Ok(())
}
