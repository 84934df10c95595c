//! FIDO and LISA.

use std::time::Duration;

use elgot::{Budget, ErrorKind, Source, fido, lisa, mona};

#[test]
fn a_limit_names_the_part_that_was_being_worked_on() {
    let budget = || Budget::new().with_timeout(Duration::from_millis(100));
    let wide = "type N = [0..99999999]; type T = N(next: T) | e;\nstring x: T; forall pos p: x. read(p) = p.next";
    let error =
        fido::to_grammar(&Source::from_text("a", wide).unwrap(), &fido::Options::default(), &budget()).unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().locations().next().unwrap().line), (ErrorKind::Timeout, 2));

    let steps = (0..40).map(|at| format!("T{} = f:T{at};", at + 1)).collect::<String>();
    let source = Source::from_text("a", &format!("T0 = a() | b(f:lambda); {steps}\nvar X::T40;\ntrue;")).unwrap();
    let error = lisa::run(&source, &lisa::Options::default(), &budget()).unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().locations().next().unwrap().line), (ErrorKind::Timeout, 1));
}

#[test]
fn a_translation_has_the_same_verdict_whatever_the_names() {
    let (budget, name) = (Budget::new(), "two\nlines\rfalse;");
    let verdict = |text: String| {
        mona::run(&Source::from_text("a.mona", &text).unwrap(), &mona::Options::default(), &budget)
            .unwrap()
            .main()
            .verdict()
    };
    let tricky = "type α = min,max(pred,succ: α) | ws2s; tree guide,β: α; pos var1: guide,β; var1.pred = min";
    for text in [
        tricky,
        include_str!("../../../../examples/fido/ferry.fido"),
        include_str!("../../../../examples/fido/loops.fido"),
    ] {
        let source = Source::from_text(name, text).unwrap();
        assert_eq!(
            verdict(fido::to_mona(&source, &fido::Options::default(), &budget).unwrap()),
            fido::Verdict::Satisfiable
        );
    }
    let source = Source::from_text(name, "root = 1(sub:root) | in; all X::root: ex where: in(X,where);").unwrap();
    assert_eq!(verdict(lisa::to_mona(&source, &lisa::Options::default(), &budget).unwrap()), lisa::Verdict::Valid);
}
