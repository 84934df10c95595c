//! Pictures of automata, examples and transition systems, as DOT or SVG.
//!
//! ```
//! use elgot::draw::{Options, Picture, View};
//! use elgot::{Budget, Source, mona};
//!
//! let budget = Budget::new();
//! let source = Source::from_text("sub.mona", "var2 P, Q; P sub Q;")?;
//! let automaton = mona::automaton(&source, &mona::Options::default(), &budget)?;
//! let picture = Picture::of_automaton(&automaton, View::States, &Options::default(), &budget)?;
//! assert!(picture.dot().contains("¬P ∨ Q"));
//! assert!(picture.svg(&budget)?.contains("<svg"));
//! # Ok::<(), elgot::Error>(())
//! ```

use elgot_automata::gta::Variable;
use elgot_automata::{Guide, Status};
use elgot_mso::Example;

use crate::automata::{Automaton, under};
use crate::{Budget, Error, fido, mcl, mona, toupie};

/// How much to draw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A picture with more nodes, or with more than four times as many edges, is refused with an error that gives its
    /// size. The default is 100.
    pub max_nodes: usize,
    /// Draws only what lies within this many steps of the initial state or the root. BDDs are always drawn whole.
    pub depth: Option<usize>,
    /// Whether [`View::States`] also shows a sink, and an initial state that only skips the letter of the Booleans.
    pub all_states: bool,
}

impl Default for Options {
    fn default() -> Self {
        let elgot_draw::Options { max_nodes, depth, complete } = elgot_draw::Options::default();
        Self { max_nodes, depth, all_states: complete }
    }
}

impl Options {
    fn inner(&self) -> elgot_draw::Options {
        elgot_draw::Options { max_nodes: self.max_nodes, depth: self.depth, complete: self.all_states }
    }
}

/// What to show of an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// States, and edges with Boolean formulas. A tree automaton has no such picture, and is shown as by `Bdd`.
    States,
    /// The shared BDDs that hold the transitions.
    Bdd,
    /// A smallest accepted word or tree.
    Example,
    /// A smallest rejected word or tree.
    Counterexample,
}

/// A picture. Its look may change from one version to the next.
#[derive(Clone, Debug)]
pub struct Picture(elgot_draw::Picture);

fn convert(error: elgot_source::Error) -> Error {
    Error::during(error, "the picture was being drawn")
}

/// What an example's picture is called, and the error if there is no such example.
fn title_and_lack(view: View) -> (String, Error) {
    let (kind, value) = if view == View::Example { ("satisfying example", true) } else { ("counter-example", false) };
    (format!("A {kind}"), Error::invalid(format!("there is no {kind} to draw: the formula is never {value}")))
}

#[derive(Clone, Copy)]
struct Term<'a>(fido::Node<'a>);

impl elgot_draw::Term for Term<'_> {
    fn label(self) -> String {
        self.0.label().to_owned()
    }

    fn children(self) -> Vec<(String, Self)> {
        self.0.children().map(|(edge, child)| (edge.to_owned(), Self(child))).collect()
    }
}

impl Picture {
    fn new(drawn: Result<elgot_draw::Picture, elgot_source::Error>) -> Result<Self, Error> {
        drawn.map(Self).map_err(convert)
    }

    /// A view of an automaton. It is an error to ask for an example that does not exist.
    pub fn of_automaton(automaton: &Automaton, view: View, options: &Options, budget: &Budget) -> Result<Self, Error> {
        use elgot_mso::Automaton::{String, Tree};
        let (whole, variables) = (automaton.inner(), automaton.described());
        Self::new(match (view, &whole) {
            (View::States, String(dfa)) => elgot_draw::states(dfa, &variables, &options.inner(), &budget.0),
            (View::Bdd, String(dfa)) => elgot_draw::dfa_diagrams(dfa, &variables, &options.inner()),
            (View::States | View::Bdd, Tree(gta)) => {
                elgot_draw::gta_diagrams(gta, &variables, &options.inner(), &budget.0)
            }
            (View::Example | View::Counterexample, _) => {
                let example = under(budget, |cx| whole.example(Status::from(view == View::Example), cx))?;
                let guide = automaton.gta().map(|gta| &**gta.0.guide());
                return Self::of_example(example.as_ref(), view, guide, &variables, options);
            }
        })
    }

    /// A view of a MONA formula. Its examples need no automaton, but for the other views the run must have been given
    /// [`mona::Options::automaton`].
    pub fn of_answer(answer: mona::Answer, view: View, options: &Options, budget: &Budget) -> Result<Self, Error> {
        let example = match view {
            View::Example => &answer.answer.example,
            View::Counterexample => &answer.answer.counterexample,
            View::States | View::Bdd => {
                let automaton =
                    answer.automaton().ok_or_else(|| Error::invalid("the run did not keep its automaton"))?;
                return Self::of_automaton(&automaton, view, options, budget);
            }
        };
        Self::of_example(example.as_ref(), view, answer.report.guide.as_deref(), &answer.report.variables, options)
    }

    fn of_example(
        example: Option<&Example>,
        view: View,
        guide: Option<&Guide>,
        variables: &[Variable],
        options: &Options,
    ) -> Result<Self, Error> {
        let (title, lack) = title_and_lack(view);
        Self::new(match example {
            None => return Err(lack),
            Some(Example::Word(word)) => elgot_draw::word(&title, word, variables, &options.inner()),
            Some(Example::Tree(tree)) => {
                elgot_draw::tree(&title, tree, guide.expect("trees have a guide"), variables, &options.inner())
            }
        })
    }

    /// The example or the counter-example of a FIDO or LISA program, as trees of its own types. The other views are
    /// errors: they belong to the program's translation into MONA.
    pub fn of_report(report: &fido::Report, view: View, options: &Options) -> Result<Self, Error> {
        let example = match view {
            View::Example => report.example(),
            View::Counterexample => report.counterexample(),
            View::States | View::Bdd => return Err(Error::invalid("a report holds examples, and no automaton")),
        };
        let (title, lack) = title_and_lack(view);
        let mut values = elgot_draw::Values { trees: Vec::new(), marks: Vec::new(), others: Vec::new() };
        for (name, value) in &example.ok_or(lack)?.values {
            match value {
                fido::Value::Tree(tree) => values.trees.push((name, tree.root().map(Term))),
                fido::Value::Position(path) => values.marks.push((name, path)),
                fido::Value::Set(paths) => values.marks.extend(paths.iter().map(|path| (&**name, &**path))),
                _ => {}
            }
            values.others.extend((!matches!(value, fido::Value::Tree(_))).then(|| format!("{name} = {value}")));
        }
        Self::new(elgot_draw::terms(&title, values, &options.inner()))
    }

    /// What the initial state of a transition system reaches.
    pub fn of_system(system: &mcl::System, options: &Options, budget: &Budget) -> Result<Self, Error> {
        Self::new(elgot_draw::system(&system.lts, None, "", &options.inner(), &budget.0))
    }

    /// The [witness](mcl::Outcome::witness) of a verdict, marked in `system`, or alone if that is too large.
    pub fn of_witness(
        system: &mcl::System,
        outcome: &mcl::Outcome,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let witness = &outcome.witness().ok_or_else(|| Error::invalid("the check did not keep its witness"))?.lts;
        let verdict = if outcome.verdict() { "TRUE" } else { "FALSE" };
        let caption = format!("The formula is {verdict}, and the red part shows why.");
        let draw = |lts, caption: &str| elgot_draw::system(lts, Some(witness), caption, &options.inner(), &budget.0);
        Self::new(match draw(&system.lts, &caption) {
            Err(elgot_source::Error::Input(_)) => {
                draw(witness, &format!("{caption}\nThe rest of the system is not drawn."))
            }
            drawn => drawn,
        })
    }

    /// The decision diagram of a Toupie query's answer.
    pub fn of_relation(answer: &toupie::Answer, options: &Options) -> Result<Self, Error> {
        let mut dot = Vec::new();
        answer.write_dot(&mut dot).expect("memory takes any text");
        let dot = String::from_utf8(dot).expect("DOT is written as text");
        Self::new(elgot_draw::Picture::from_dot(dot, answer.statistics().nodes + 1, &options.inner()))
    }

    /// The picture in Graphviz's DOT language.
    pub fn dot(&self) -> &str {
        self.0.dot()
    }

    /// The picture as SVG. If Graphviz's `dot` is on the `PATH` it is run for the layout, and else a plainer built-in
    /// one is used. That one cannot be stopped: after a limit it runs to its end on a thread of its own.
    pub fn svg(&self, budget: &Budget) -> Result<String, Error> {
        self.0.svg(&budget.0).map_err(convert)
    }
}
