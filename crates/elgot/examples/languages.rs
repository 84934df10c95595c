//! Each language is run from a string. Then an error is read, and a run is cancelled.

use std::time::Duration;

use elgot::mona::Verdict;
use elgot::{Budget, Error, ErrorKind, Source, fido, lisa, mcl, mona, toupie};

fn main() -> Result<(), Error> {
    let budget = &Budget::new().with_timeout(Duration::from_secs(60)).with_memory(1 << 30);

    let source = Source::from_text("gap.mona", "var1 x, y; x + 2 < y;")?;
    let report = mona::run(&source, &mona::Options::default(), budget)?;
    assert_eq!(report.main().verdict(), Verdict::Satisfiable);
    for (name, value) in report.main().example().into_iter().flat_map(|example| example.values) {
        println!("MONA: {name} = {value}");
    }

    let text = "type Word = a,b(next: Word) | stop; string w: Word; exists pos p: w.(p = stop)";
    let report = fido::run(&Source::from_text("ends.fido", text)?, &fido::Options::default(), budget)?;
    println!("FIDO: that every word ends is {}", report.verdict().name());
    assert_eq!(report.verdict(), Verdict::Valid);

    let text = "List = cons(tail: List) | nil; var X::List; nil(X, eps);";
    let report = lisa::run(&Source::from_text("nil.lisa", text)?, &lisa::Options::default(), budget)?;
    let (name, value) = &report.counterexample().expect("not every list is empty").values[0];
    println!("LISA: {name} = {value} is not empty");

    let text = "lambda (X:1..9, Y:1..9) (2*X + 3*Y = 17) ?";
    let report = toupie::run(&Source::from_text("sums.tp", text)?, &toupie::Options::default(), budget)?;
    let answer = &report.answers()[0];
    assert_eq!(answer.count(), "3");
    for row in answer.rows(budget) {
        println!("Toupie: {:?}", row?);
    }

    let text = "des (0, 2, 3)\n(0, coin, 1)\n(1, tea, 2)\n";
    let system = mcl::System::from_reader("machine.aut", text.as_bytes(), &mcl::ReadOptions::default(), budget)?;
    let formula = mcl::Formula::new(&Source::from_text("live.mcl", "[ true* ] < true > true")?, budget)?;
    let mut options = mcl::Options::default();
    options.witness = true;
    let outcome = formula.check(&system, &options, budget)?;
    let steps = Vec::from_iter(outcome.trace().expect("a path shows a deadlock").steps().map(|step| step.label));
    println!("MCL: the machine stops after {steps:?}");
    assert_eq!((outcome.verdict(), steps), (false, vec!["coin", "tea"]));

    let misspelt = Source::from_text("misspelt.mona", "var2 Queue;\nempty(Qeueu);")?;
    let error = mona::automaton(&misspelt, &mona::Options::default(), budget).expect_err("a name is wrong");
    println!("{}", error.diagnostic().render(false));
    assert_eq!(error.diagnostic().locations().next().map(|at| (at.line, at.column)), Some((2, 7)));

    // Another thread can stop a run through a clone of its budget.
    let (endless, handle) = (Source::from_text("far.mona", "var1 x; x = 2000000000;")?, budget.clone());
    std::thread::spawn(move || handle.cancel());
    let stopped = mona::automaton(&endless, &mona::Options::default(), budget).expect_err("it is cancelled");
    assert_eq!(stopped.kind(), ErrorKind::Cancelled);
    Ok(())
}
