//! What every language's module promises alike.

use std::fmt::Debug;

use elgot::{Budget, Error, Source, automata, draw, fido, lisa, mcl, mona, toupie};

/// Programs rely on these traits, which a new private field could take away unnoticed.
const _: () = {
    const fn shared<T: Debug + Send + Sync>() {}
    shared::<(Budget, Error, Source, elgot::Diagnostic, elgot::Progress)>();
    shared::<(mona::Options, mona::Report, mona::Answer, fido::Options, lisa::Options, fido::Report)>();
    shared::<(toupie::Options, toupie::Interpreter, toupie::Report, toupie::Answer)>();
    shared::<(mcl::Options, mcl::ReadOptions, mcl::Formula, mcl::System, mcl::Outcome, mcl::Renaming)>();
    shared::<(automata::Automaton, automata::Dfa, automata::Gta, automata::Guide, automata::Bdd)>();
    shared::<(automata::DfaBuilder, automata::GtaBuilder, draw::Options, draw::Picture)>();
};

fn source(text: &str) -> Source {
    Source::from_text("a", text).unwrap()
}

fn check(
    names: impl Iterator<Item = &'static str>,
    expected: &str,
    run: impl Fn(Vec<String>) -> Result<String, Error>,
) {
    let names = Vec::from_iter(names.map(str::to_owned));
    for without in names.iter().map(|name| vec![name.clone()]).chain([Vec::new(), names.clone()]) {
        assert_eq!(run(without.clone()).unwrap(), expected, "{without:?}");
    }
    assert_eq!(run(vec!["luck".into()]).unwrap_err().to_string(), "there is no optimisation called 'luck'");
}

#[test]
fn monas_wrong_answers_must_be_asked_for() {
    for (mona_faults, verdict, warnings) in [(false, mona::Verdict::Unsatisfiable, 0), (true, mona::Verdict::Valid, 1)]
    {
        let mut options = mona::Options::default();
        options.mona_faults = mona_faults;
        let report = mona::run(&source("var0 a; let0 b = a in false;"), &options, &Budget::new()).unwrap();
        assert_eq!((report.main().verdict(), report.warnings().len()), (verdict, warnings));
    }
}

#[test]
fn optimisations_are_switched_off_by_their_names() {
    let budget = &Budget::new();
    check(mona::optimisations(), "valid", |without| {
        let mut options = mona::Options::default();
        options.without = without;
        Ok(mona::run(&source("all1 x: ex1 y: x < y;"), &options, budget)?.main().verdict().name().into())
    });
    check(fido::optimisations(), "valid", |without| {
        let mut options = fido::Options::default();
        options.without = without;
        let text = "type W = a(next: W) | e; string w: W; exists pos p: w.(p = e)";
        Ok(fido::run(&source(text), &options, budget)?.verdict().name().into())
    });
    check(lisa::optimisations(), "satisfiable", |without| {
        let mut options = lisa::Options::default();
        options.without = without;
        Ok(lisa::run(&source("T = a | b; var X::T; b(X, eps);"), &options, budget)?.verdict().name().into())
    });
    check(toupie::optimisations(), "5", |without| {
        let mut options = toupie::Options::default();
        options.without = without;
        Ok(toupie::run(&source("even(X:0..9) += (X=0 | even(X-2)) even(X) ?"), &options, budget)?.answers()[0].count())
    });
    let text = "des (0, 3, 3)\n(0, a, 1)\n(1, b, 0)\n(1, c, 2)\n";
    let system = mcl::System::from_reader("a", text.as_bytes(), &mcl::ReadOptions::default(), budget).unwrap();
    check(mcl::optimisations(), "false", |without| {
        let mut options = mcl::Options::default();
        options.without = without;
        let formula = mcl::Formula::new(&source("[ true* ] < true > true"), budget)?;
        Ok(formula.check(&system, &options, budget)?.verdict().to_string())
    });
}
