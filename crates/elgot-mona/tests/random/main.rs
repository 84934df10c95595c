//! Random string-mode programs, decided by the engine under every choice of optimisations and by enumeration.

mod generate;
mod model;

use std::sync::Arc;

use elgot_automata::{Dfa, Status};
use elgot_budget::Budget;
use elgot_mona::{Answer, Format, Options};
use elgot_source::SourceFile;
use generate::Style;
use model::{BOUND, Program};

const PROGRAMS: u64 = 100;

fn decide(text: &str, automaton: Option<Format>, without: &[&str]) -> Answer {
    let mut options = Options::default();
    (options.quiet, options.automaton) = (true, automaton);
    options.without = without.iter().map(|&name| name.to_owned()).collect();
    let source = Arc::new(SourceFile::new("random.mona", None, text.into()).unwrap());
    let report = elgot_mona::run(source, &options, &Budget::default(), &mut std::io::sink());
    report.unwrap_or_else(|error| panic!("{error:?}\n{text}")).answers.remove(0)
}

fn status(dfa: &Dfa, word: &[u32]) -> Status {
    dfa.statuses()[word.iter().fold(0, |state, letter| dfa.step(state, |track| letter >> track & 1 == 1)) as usize]
}

fn dfa(answer: &Answer) -> &Dfa {
    answer.automaton.as_ref().unwrap().as_dfa().unwrap()
}

/// Every input with at most [`BOUND`] positions, in which only Booleans have 1s in the first letter.
fn words(program: &Program) -> impl Iterator<Item = Vec<u32>> {
    let tracks = program.globals;
    let is_boolean = |track: &usize| program.variables[*track].0 == model::Sort::Boolean;
    let booleans: u32 = (0..tracks).filter(is_boolean).map(|track| 1 << track).sum();
    let of_length = move |length: usize| {
        let letter = move |bits: u32, index| bits >> (index * tracks) & ((1 << tracks) - 1);
        (0..1 << (length * tracks)).map(move |bits| (0..length).map(|index| letter(bits, index)).collect::<Vec<_>>())
    };
    let plain =
        move |word: &Vec<u32>| word[0] & !booleans == 0 && word[1..].iter().all(|letter| letter & booleans == 0);
    (1..=BOUND as usize + 1).flat_map(of_length).filter(plain)
}

/// Checks that each example has its status however its free bits are filled, and is as short as the reference's.
fn check_examples(answer: &Answer, reference: &Answer, context: &str) {
    let examples = |answer: &Answer| {
        [&answer.example, &answer.counterexample].map(|example| Some(example.as_ref()?.as_word()?.letters.clone()))
    };
    for ((ours, theirs), wanted) in examples(answer).into_iter().zip(examples(reference)).zip([true, false]) {
        assert_eq!(ours.is_some(), dfa(reference).has(wanted.into()), "{context}");
        assert_eq!(ours.as_ref().map(Vec::len), theirs.as_ref().map(Vec::len), "{context}");
        for (letters, fill) in ours.iter().flat_map(|letters| [(letters, 0), (letters, u32::MAX)]) {
            let set = |letter: u32, &(track, bit): &(u32, bool)| letter & !(1 << track) | u32::from(bit) << track;
            let word: Vec<u32> = letters.iter().map(|letter| letter.iter().fold(fill, set)).collect();
            assert_eq!(status(dfa(reference), &word), wanted.into(), "{context}");
        }
    }
}

fn agree(style: Style) {
    let names: Vec<&str> = elgot_mona::optimisations().collect();
    let programs = std::env::var("ELGOT_TEST_SEEDS").map_or(PROGRAMS, |count| count.parse().unwrap());
    let mut met = [false; 3];
    for seed in 0..programs {
        let program = generate::program(seed, style);
        let text = program.text();
        let reference = decide(&text, Some(Format::External), &names);
        for word in words(&program) {
            let expected = program.status(&word);
            assert_eq!(status(dfa(&reference), &word), expected, "seed {seed}, input {word:?}\n{text}");
            met[expected as usize] = true;
        }
        for without in [&[][..]].into_iter().chain(names.chunks(1)) {
            let context = format!("seed {seed}, without {without:?}\n{text}");
            let whole = decide(&text, Some(Format::External), without);
            assert_eq!(dfa(&whole), dfa(&reference), "{context}");
            check_examples(&whole, &reference, &context);
            check_examples(&decide(&text, None, without), &reference, &context);
        }
    }
    assert_eq!(met, [true; 3], "the programs must reach every status");
}

#[test]
fn programs_with_guarded_quantifiers() {
    agree(Style::Guarded);
}

#[test]
fn programs_with_restrictions_that_can_fail() {
    agree(Style::Restricted);
}

#[test]
fn programs_over_finite_strings() {
    agree(Style::M2l);
}
