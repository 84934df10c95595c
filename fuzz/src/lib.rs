//! What each fuzz target does with its input. An error is a right outcome, and a panic is not. Nor is an
//! answer that changes when optimisations are switched off.
//!
//! The project's tests include this file, and give it the inputs under `fuzz/failures`.

use std::time::Duration;

use elgot::automata::{Automaton, Connective};
use elgot::draw::{self, Picture, View};
use elgot::{Budget, Error, ErrorKind, Source, fido, lisa, mcl, mona, toupie};

/// Whether the input was taken. An error is rendered, since that cuts up the source.
fn taken(run: impl FnOnce(&Budget) -> Result<(), Error>) -> bool {
    let budget = Budget::new().with_timeout(Duration::from_millis(200)).with_memory(1 << 30).with_threads(1);
    run(&budget).map_err(|error| error.diagnostic().render(false)).is_ok()
}

/// A program that could write a file, or read a device, is replaced by an empty one.
fn source(bytes: &[u8]) -> Result<Source, Error> {
    let source = Source::from_reader("fuzz", bytes)?;
    let reaches_out = ["export", "dev/", "proc/"].iter().any(|word| source.text().contains(word));
    if reaches_out { Source::from_text("fuzz", "") } else { Ok(source) }
}

/// About half of `names`, chosen by the input.
fn some_of(names: impl Iterator<Item = &'static str>, bytes: &[u8]) -> Vec<String> {
    let bits =
        bytes.iter().fold(1u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15)) >> 32;
    names.enumerate().filter(|(index, _)| bits >> index & 1 == 1).map(|(_, name)| name.to_owned()).collect()
}

const VIEWS: [View; 4] = [View::States, View::Bdd, View::Example, View::Counterexample];

pub fn mona(bytes: &[u8]) -> bool {
    taken(|budget| {
        let mut options = mona::Options::default();
        (options.quiet, options.dump) = (true, bytes.len() % 4 == 1);
        options.mona_faults = !bytes.len().is_multiple_of(3);
        options.automaton = bytes.len().is_multiple_of(2).then_some(mona::Format::Listing);
        let source = source(bytes)?;
        let report = mona::run(&source, &options, budget)?;
        report.write_text(&mut std::io::sink()).expect("a sink takes any text")?;
        drop(VIEWS.map(|view| Picture::of_answer(report.main(), view, &draw::Options::default(), budget)));
        let summary = |report: &mona::Report| {
            let lengths = |it: mona::Answer| [it.example(), it.counterexample()].map(|it| it.map(|it| it.length));
            Vec::from_iter(report.answers().map(|answer| (answer.verdict(), lengths(answer))))
        };
        options.without = some_of(mona::optimisations(), bytes);
        assert_eq!(summary(&report), summary(&mona::run(&source, &options, budget)?), "{:?}", options.without);
        Ok(())
    })
}

pub fn fido(bytes: &[u8]) -> bool {
    taken(|budget| {
        let (source, mut options) = (source(bytes)?, fido::Options::default());
        let verdict = fido::run(&source, &options, budget)?.verdict();
        options.without = some_of(fido::optimisations(), bytes);
        assert_eq!(verdict, fido::run(&source, &options, budget)?.verdict(), "{:?}", options.without);
        check_translation(&fido::to_mona(&source, &options, budget)?, verdict, budget);
        fido::to_grammar(&source, &options, budget).map(drop)
    })
}

pub fn lisa(bytes: &[u8]) -> bool {
    taken(|budget| {
        let (source, mut options) = (source(bytes)?, lisa::Options::default());
        let verdict = lisa::run(&source, &options, budget)?.verdict();
        options.without = some_of(lisa::optimisations(), bytes);
        assert_eq!(verdict, lisa::run(&source, &options, budget)?.verdict(), "{:?}", options.without);
        check_translation(&lisa::to_mona(&source, &options, budget)?, verdict, budget);
        Ok(())
    })
}

fn check_translation(text: &str, verdict: mona::Verdict, budget: &Budget) {
    let mut options = mona::Options::default();
    options.quiet = true;
    match Source::from_text("translation", text).and_then(|source| mona::run(&source, &options, budget)) {
        Ok(report) => assert_eq!(report.main().verdict(), verdict),
        Err(error) => assert_ne!(error.kind(), ErrorKind::Input, "{error}"),
    }
}

pub fn toupie(bytes: &[u8]) -> bool {
    taken(|budget| {
        let (source, mut options) = (source(bytes)?, toupie::Options::default());
        let report = toupie::run(&source, &options, budget)?;
        for answer in report.answers() {
            let rows = answer.rows(budget).take(100).collect::<Result<Vec<_>, _>>()?;
            assert!(rows.len() == 100 || answer.count() == rows.len().to_string());
        }
        let counts = |report: &toupie::Report| Vec::from_iter(report.answers().iter().map(toupie::Answer::count));
        options.without = some_of(toupie::optimisations(), bytes);
        assert_eq!(counts(&report), counts(&toupie::run(&source, &options, budget)?), "{:?}", options.without);
        Ok(())
    })
}

fn system(bytes: &[u8], budget: &Budget) -> Result<mcl::System, Error> {
    let mut options = mcl::ReadOptions::default();
    options.allow_truncated = true;
    mcl::System::from_reader("fuzz", bytes, &options, budget)
}

fn check(formula: &Source, system: &mcl::System, bytes: &[u8], budget: &Budget) -> Result<(), Error> {
    let (formula, mut options) = (mcl::Formula::new(formula, budget)?, mcl::Options::default());
    options.witness = true;
    let outcome = formula.check(system, &options, budget)?;
    options.without = some_of(mcl::optimisations(), bytes);
    for system in [system, outcome.witness().expect("it was asked for")] {
        assert_eq!(outcome.verdict(), formula.check(system, &options, budget)?.verdict(), "{:?}", options.without);
    }
    Picture::of_witness(system, &outcome, &draw::Options::default(), budget).map(drop)
}

pub fn mcl(bytes: &[u8]) -> bool {
    const MODEL: &str = "des (0,5,4)\n(0,\"REQUEST !1\",1)\n(1,i,2)\n(2,\"ENTER !1 !TRUE !x\",0)\n(1,a,3)\n(2,i,2)\n";
    taken(|budget| check(&source(bytes)?, &system(MODEL.as_bytes(), budget)?, bytes, budget))
}

pub fn aut(bytes: &[u8]) -> bool {
    let formula = "[ true* . { ... ?n:nat } ] < tau* . 'a.*' > true";
    taken(|budget| check(&Source::from_text("fuzz.mcl", formula)?, &system(bytes, budget)?, bytes, budget))
}

/// A `.dfa` or a `.gta` file.
pub fn automaton(bytes: &[u8]) -> bool {
    taken(|budget| {
        let automaton = Automaton::read(&source(bytes)?, budget)?;
        automaton.write(std::io::sink()).expect("a sink takes any text");
        drop(VIEWS.map(|view| Picture::of_automaton(&automaton, view, &draw::Options::default(), budget)));
        if let Some(dfa) = automaton.dfa() {
            dfa.product(Connective::Iff, &dfa.exists(&[0], budget)?, budget)?;
        }
        if let Some(gta) = automaton.gta() {
            gta.product(Connective::Iff, &gta.exists(&[0], budget)?, budget)?;
        }
        Ok(())
    })
}
