//! The example whose values the `name = value` lines give.
//!
//! MONA reads one place past the end of a set's row, where the next variable's Boolean stands. So a set that is
//! declared just before a true Boolean is listed with the example's length as one more element. The text is to be
//! MONA's wherever that is true, so the longer example is listed if it is checked to be one too. Otherwise, and
//! always in JSON and the API, the values are those of the table.

use elgot_automata::dfa::Word;
use elgot_automata::{Dfa, Order, Status, Track};
use elgot_budget::{Budget, Exhausted};
use elgot_mso::{Automaton, Example, Goal, Graph, Optimisations, Wanted};

/// The work that may go into an automaton that is built only for the check.
const CHECKING_WORK: u64 = 200_000;

/// For the example and then the counter-example, the word to list in its place, if there is one.
pub fn as_in_mona(
    answer: &elgot_mso::Answer,
    goal: &Goal,
    graph: &mut Graph,
    optimisations: Optimisations,
    budget: &Budget,
) -> Result<[Option<Word>; 2], Exhausted> {
    let [example, counterexample] =
        [&answer.example, &answer.counterexample].map(|example| lengthened(example.as_ref()?, goal));
    if example.is_none() && counterexample.is_none() {
        return Ok([None, None]);
    }
    let built = if answer.automaton.is_some() { None } else { build(goal, graph, optimisations, budget)? };
    let dfa = answer.automaton.as_ref().or(built.as_ref()).and_then(Automaton::as_dfa);
    let checked = |word: Option<Word>, wanted| word.filter(|word| dfa.is_some_and(|dfa| status(dfa, word) == wanted));
    Ok([checked(example, Status::Accept), checked(counterexample, Status::Reject)])
}

/// The word that MONA lists for an example, if that is another.
fn lengthened(example: &Example, goal: &Goal) -> Option<Word> {
    let word = example.as_word()?;
    let before_true = word.letters[0].iter().filter(|&&(_, bit)| bit).filter_map(|&(track, _)| track.checked_sub(1));
    let sets = before_true.filter(|&track| goal.variables[track as usize].order() == Order::Second);
    let letter: Vec<(Track, bool)> = sets.map(|track| (track, true)).collect();
    (!letter.is_empty()).then(|| Word { letters: [&word.letters[..], &[letter]].concat() })
}

/// The goal's automaton, if that is cheap.
fn build(
    goal: &Goal,
    graph: &mut Graph,
    optimisations: Optimisations,
    budget: &Budget,
) -> Result<Option<Automaton>, Exhausted> {
    let options = elgot_mso::Options { optimisations, ..Default::default() };
    let goals = [Goal { wanted: Wanted::Automaton, ..goal.clone() }];
    match elgot_mso::solve(graph, &goals, &options, &budget.with_fuel(CHECKING_WORK)) {
        Ok(mut solution) => Ok(solution.answers.remove(0).automaton),
        Err(stopped) if stopped.cause == Exhausted::Fuel => Ok(None),
        Err(stopped) => Err(stopped.cause),
    }
}

fn status(dfa: &Dfa, word: &Word) -> Status {
    let end = word.letters.iter().fold(0, |state, letter| dfa.step(state, |track| letter.contains(&(track, true))));
    dfa.statuses()[end as usize]
}
