//! What each fuzz target does with its input. An error is a right outcome, and a panic is not.
//!
//! The project's tests include this file, and give it the inputs under `fuzz/failures`.

use std::time::Duration;

use elgot::automata::{Automaton, Connective};
use elgot::draw::{self, Picture, View};
use elgot::{Budget, Error, Source, fido, lisa, mcl, mona, toupie};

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

const VIEWS: [View; 4] = [View::States, View::Bdd, View::Example, View::Counterexample];

pub fn mona(bytes: &[u8]) -> bool {
    taken(|budget| {
        let mut options = mona::Options::default();
        (options.quiet, options.dump) = (true, bytes.len() % 4 == 1);
        options.automaton = bytes.len().is_multiple_of(2).then_some(mona::Format::Listing);
        let report = mona::run(&source(bytes)?, &options, budget)?;
        report.write_text(&mut std::io::sink()).expect("a sink takes any text")?;
        drop((report.main().example(), report.main().counterexample()));
        drop(VIEWS.map(|view| Picture::of_answer(report.main(), view, &draw::Options::default(), budget)));
        Ok(())
    })
}

pub fn fido(bytes: &[u8]) -> bool {
    taken(|budget| {
        let (source, options) = (source(bytes)?, fido::Options::default());
        drop((fido::to_mona(&source, &options, budget)?, fido::run(&source, &options, budget)?));
        fido::to_grammar(&source, &options, budget).map(drop)
    })
}

pub fn lisa(bytes: &[u8]) -> bool {
    taken(|budget| {
        let (source, options) = (source(bytes)?, lisa::Options::default());
        lisa::run(&source, &options, budget)?;
        lisa::to_mona(&source, &options, budget).map(drop)
    })
}

pub fn toupie(bytes: &[u8]) -> bool {
    taken(|budget| {
        for answer in toupie::run(&source(bytes)?, &toupie::Options::default(), budget)?.answers() {
            let rows = answer.rows(budget).take(100).collect::<Result<Vec<_>, _>>()?;
            assert!(rows.len() == 100 || answer.count() == rows.len().to_string());
        }
        Ok(())
    })
}

fn system(bytes: &[u8], budget: &Budget) -> Result<mcl::System, Error> {
    let mut options = mcl::ReadOptions::default();
    options.allow_truncated = true;
    mcl::System::from_reader("fuzz", bytes, &options, budget)
}

fn check(formula: &Source, system: &mcl::System, budget: &Budget) -> Result<(), Error> {
    let mut options = mcl::Options::default();
    options.witness = true;
    let outcome = mcl::Formula::new(formula, budget)?.check(system, &options, budget)?;
    Picture::of_witness(system, &outcome, &draw::Options::default(), budget).map(drop)
}

pub fn mcl(bytes: &[u8]) -> bool {
    const MODEL: &str = "des (0,5,4)\n(0,\"REQUEST !1\",1)\n(1,i,2)\n(2,\"ENTER !1 !TRUE !x\",0)\n(1,a,3)\n(2,i,2)\n";
    taken(|budget| check(&source(bytes)?, &system(MODEL.as_bytes(), budget)?, budget))
}

pub fn aut(bytes: &[u8]) -> bool {
    let formula = "[ true* . { ... ?n:nat } ] < tau* . 'a.*' > true";
    taken(|budget| check(&Source::from_text("fuzz.mcl", formula)?, &system(bytes, budget)?, budget))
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
