//! The way in: goals, and their answers.

use elgot_automata::{Context, Status, Track};
use elgot_budget::{Budget, Exhausted};

use crate::plan::{Planner, Target};
use crate::rewrite::Rewriter;
use crate::run::{self, Engine, Runner};
use crate::{Automaton, Example, Formula, Graph, Operation, Options, Origin, Var};

/// What a goal asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Only the examples, and so the verdict. That can be far cheaper than the automaton.
    Examples,
    /// Only the automaton.
    Automaton,
    /// The automaton and the examples.
    Both,
}

/// A formula to solve.
#[derive(Clone, Debug)]
pub struct Goal {
    /// The formula.
    pub formula: Formula,
    /// Track `i` of the answer is `variables[i]`. With `all_positions`, they include every free variable.
    pub variables: Vec<Var>,
    /// A second-order variable that holds every position of the input, and has no track.
    pub all_positions: Option<Var>,
    /// What is asked for.
    pub wanted: Wanted,
}

/// The answer to a goal. With neither example, every input is don't-care.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The minimal automaton in MONA's numbering, if it was wanted.
    pub automaton: Option<Automaton>,
    /// A shortest accepted input, if examples were wanted and there is one.
    pub example: Option<Example>,
    /// A shortest rejected input, likewise.
    pub counterexample: Option<Example>,
}

/// The answers to all goals.
#[derive(Clone, Debug)]
pub struct Solution {
    /// One for each goal.
    pub answers: Vec<Answer>,
}

/// A limit was reached.
#[derive(Clone, Copy, Debug)]
pub struct Stopped {
    /// Which.
    pub cause: Exhausted,
    /// The subformula that was being worked on.
    pub origin: Origin,
}

/// Answers the goals, building what they have in common once.
pub fn solve(graph: &mut Graph, goals: &[Goal], options: &Options, budget: &Budget) -> Result<Solution, Stopped> {
    let optimisations = options.optimisations;
    let mut planner = Planner::new(Rewriter::new(graph, optimisations, budget.meter()), optimisations, budget.meter());
    let mut targets = Vec::new();
    for goal in goals {
        let origin = planner.rewriter.graph.shape(goal.formula).origin;
        planner.rewriter.graph.set_origin(origin);
        targets.push(planner.target(goal).map_err(|cause| Stopped { cause, origin })?);
    }
    let steps = planner.steps;
    options.planned.inspect(|planned| planned(steps.len()));
    let cx = Context { budget: budget.clone(), tuning: optimisations.tuning() };
    let runner = Runner::new(
        Engine { graph, options: *options },
        &steps,
        targets.iter().map(|target| target.root.step).collect(),
        cx,
    );
    runner.offer(targets.iter().skip(1).filter(|target| target.witnesses.is_none()).map(|target| target.root.step));
    let answers = runner.run(|worker| {
        let answer = |(goal, target): (&Goal, Target)| {
            let Target { root, tracks, witnesses } = target;
            let finisher = Finisher { at: runner.engine.at(steps[root.step].origin, &runner.cx), tracks };
            let Some(witnesses) = witnesses else {
                return finisher.whole(run::adapt(worker.take(root.step, &runner.cx)?, &root), goal.wanted);
            };
            let [accepting, rejecting] = run::search(worker, &root, witnesses)?;
            let example =
                |automaton: Option<Automaton>, status| automaton.map_or(Ok(None), |it| finisher.example(&it, status));
            Ok(Answer {
                automaton: None,
                example: example(accepting, Status::Accept)?,
                counterexample: example(rejecting, Status::Reject)?,
            })
        };
        goals.iter().zip(targets).map(answer).collect::<Result<_, _>>()
    })?;
    Ok(Solution { answers })
}

/// Turns automata over a plan's tracks into answers over a goal's.
struct Finisher<'a> {
    at: run::At<'a>,
    /// The plan's track for each of the goal's.
    tracks: Vec<Track>,
}

impl Finisher<'_> {
    /// Restoring the declared order for the sake of an example may take this much work.
    const RESTORE_WORK: u64 = 200_000;

    fn whole(&self, automaton: Automaton, wanted: Wanted) -> Result<Answer, Stopped> {
        let example = |status| if wanted == Wanted::Automaton { Ok(None) } else { self.example(&automaton, status) };
        let (example, counterexample) = (example(Status::Accept)?, example(Status::Reject)?);
        let automaton = (wanted != Wanted::Examples).then(|| automaton.canonical(self.at.cx)).transpose();
        Ok(Answer { automaton: automaton.map_err(|cause| self.at.stopped(cause))?, example, counterexample })
    }

    /// Which of the shortest examples comes first depends on the order of the tracks. The declared order gives
    /// the one that MONA prints, so it is restored where that is cheap.
    fn example(&self, automaton: &Automaton, status: Status) -> Result<Option<Example>, Stopped> {
        let find =
            |automaton: &Automaton| automaton.example(status, self.at.cx).map_err(|cause| self.at.stopped(cause));
        if self.tracks.is_sorted() || !automaton.has(status) {
            return find(automaton);
        }
        let mut declared = vec![0; self.tracks.len()];
        (0..).zip(&self.tracks).for_each(|(own, &planned)| declared[planned as usize] = own);
        let restore = |at: run::At| {
            at.run(Operation::Reorder, &[automaton], || automaton.reorder(&declared, at.cx)?.canonical(at.cx))
        };
        match self.at.attempt(Self::RESTORE_WORK, restore)? {
            Some(restored) => find(&restored),
            None => Ok(find(automaton)?.map(|example| example.renamed(&declared))),
        }
    }
}
