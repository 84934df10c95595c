//! Inputs that random programs never reach: odd types, unfinished text, and sizes that strain the limits.

use std::sync::Arc;

use elgot_budget::Budget;
use elgot_source::{Error, SourceFile};
use elgot_toupie::{Interpreter, Techniques};

fn source(text: &str) -> Arc<SourceFile> {
    SourceFile::new("a.tp", None, text.into()).unwrap().into()
}

fn loaded(text: &str) -> Result<Interpreter, Error> {
    let mut interpreter = Interpreter::new(Techniques::all(true));
    interpreter.load(source(text), false, &Budget::default())?;
    Ok(interpreter)
}

fn refusal(text: &str) -> String {
    match loaded(text) {
        Err(Error::Input(error)) => error.message.clone(),
        _ => panic!("not refused: {text}"),
    }
}

#[test]
fn tuples_are_alike_only_if_the_tuples_within_them_are() {
    let types = |inner: &str| {
        format!("let a = tuple (X:0..1, Y:0..1) let b = tuple ({inner}) let s = tuple (^P:a) let t = tuple (^P:b) ")
    };
    let (compared, passed) = ("lambda (^S:s, ^T:t) ^S=^T ?", "p(^S:s) += true lambda (^T:t) p(^T) ?");
    for inner in ["Y:0..1, X:0..1", "X:0..1, Z:0..1"] {
        assert!(refusal(&(types(inner) + compared)).ends_with("one that has the same fields"));
        assert!(refusal(&(types(inner) + passed)).ends_with("a tuple with other fields"));
    }
    let answer = loaded(&(types("X:1..5, Y:0..5") + compared)).unwrap().next_answer(&Budget::default());
    assert_eq!(answer.unwrap().unwrap().count().to_string(), "2");
}

#[test]
fn a_quantifier_is_no_constant() {
    assert_eq!(refusal("let n = (exist X:0..1 true)"), "expected a value, found a formula");
}

#[test]
fn text_is_unfinished_only_if_more_could_mend_it() {
    let mut interpreter = Interpreter::new(Techniques::all(true));
    for text in ["let", "p(X", "p += (true |", "lambda (X:0..1) X", "true", "true ? /* open"] {
        assert!(interpreter.is_unfinished(source(text)), "{text}");
    }
    for text in ["", "p += true", "p += )", "let d = domain 3..2", "lambda (X:{a}) X=b ?"] {
        assert!(!interpreter.is_unfinished(source(text)), "{text}");
    }
}
