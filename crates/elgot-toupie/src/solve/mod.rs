//! Solves components on demand, and keeps what it has solved.

mod evaluate;
mod fixpoint;
mod game;
mod rules;

use std::sync::Arc;

use elgot_budget::{Budget, Exhausted, Progress};
use elgot_mdd::{Diagram, Level, Manager, Variable};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use crate::Techniques;
use crate::answer::{Answer, Column, FixedPoint};
use crate::arena::Id;
use crate::link::{Component, Links};
use crate::lower::{Lowered, Splitting, lower};
use crate::order::{Layout, Survey};
use crate::program::{Predicate, Program, UserOrder};
use crate::term::Shape;
use evaluate::Evaluator;

type Solve<T = Diagram> = Result<T, Exhausted>;

/// A predicate that is not rigid is computed in its callers' orders, up to this many.
const ORDERS: usize = 4;

/// A component, ready to be solved.
struct Frame {
    lowered: Lowered,
    layout: Layout,
}

/// A predicate's tuples, with the level of each parameter.
#[derive(Clone)]
struct Relation {
    diagram: Diagram,
    levels: Arc<[Level]>,
}

/// One relation in several orders, each with the order of the parameters that was asked for.
type Versions = Vec<(Vec<usize>, Relation)>;

/// What is kept from one query to the next.
#[derive(Default)]
pub(crate) struct Memory {
    pub order: UserOrder,
    frames: FxHashMap<(Id<Component>, Splitting), Arc<Frame>>,
    relations: FxHashMap<(Id<Predicate>, Splitting), Versions>,
}

/// Answers one query.
pub(crate) struct Engine<'a> {
    pub program: &'a Program,
    pub links: &'a Links,
    pub memory: &'a mut Memory,
    pub manager: &'a mut Manager,
    pub budget: &'a Budget,
    pub techniques: Techniques,
    pub splitting: Splitting,
    /// What is being solved. After a failure, what was.
    pub current: Id<Predicate>,
    pub fixed_points: Vec<FixedPoint>,
}

impl Engine<'_> {
    pub fn answer(&mut self, query: Id<Predicate>) -> Solve<Answer> {
        let component = self.links.homes[&query].0;
        self.splitting = self.frame(component)?.lowered.needs;
        let frame = self.frame(component)?;
        let Relation { diagram, levels } = self.solve(component, &frame, &[])?.remove(0);
        self.memory.frames.retain(|key, _| key.0 != component);
        let (digits, parameters) = (&frame.lowered.digits, &frame.lowered.members[0].parameters);
        let mut variables: Vec<Variable> = parameters
            .iter()
            .zip(&*levels)
            .map(|(&digit, &level)| Variable { level, last: digits[digit].last })
            .collect();
        variables.sort_unstable();
        let snapshot = self.manager.snapshot(&diagram, &variables)?;
        let mut places = levels.iter().map(|&level| variables.partition_point(|variable| variable.level < level));
        let mut meter = self.budget.meter();
        let columns = parameters.chunk_by(|&a, &b| digits[a].scalar == digits[b].scalar).map(|run| {
            let scalar = digits[run[0]].scalar.expect("a parameter is the user's variable");
            Column::new(self.program, scalar, places.by_ref().take(run.len()).collect(), &mut meter)
        });
        let columns = columns.collect::<Solve<_>>()?;
        Ok(Answer::new(snapshot, columns, self.program.sources.place(self.program.predicates[query].span)))
    }

    fn frame(&mut self, component: Id<Component>) -> Solve<Arc<Frame>> {
        if let Some(frame) = self.memory.frames.get(&(component, self.splitting)) {
            return Ok(frame.clone());
        }
        let caller = std::mem::replace(&mut self.current, self.links.components[component].members[0]);
        self.budget.check()?;
        let mut lowered =
            lower(self.program, self.links, component, self.techniques, self.splitting, self.budget.meter())?;
        let mut profiles = FxHashMap::default();
        for shape in lowered.terms.shapes.iter() {
            let Shape::Call(callee, _) = shape else { continue };
            let (home, place) = self.links.homes[callee];
            if home != component {
                let frame = deep(|| self.frame(home))?;
                lowered.needs = lowered.needs.max(frame.lowered.needs);
                profiles.insert(*callee, frame.layout.profiles[place].clone());
            }
        }
        let survey = Survey {
            program: self.program,
            lowered: &lowered,
            profiles,
            user_order: &self.memory.order,
            rearranges: self.techniques.reorder,
            component: &self.links.components[component],
        };
        let frame = Arc::new(Frame { layout: survey.layout(&mut self.budget.meter())?, lowered });
        self.memory.frames.insert((component, self.splitting), frame.clone());
        self.current = caller;
        Ok(frame)
    }

    /// A predicate's tuples, if possible with its parameters in the order of `levels`.
    fn relation(&mut self, predicate: Id<Predicate>, levels: &[Level]) -> Solve<Relation> {
        let component = self.links.homes[&predicate].0;
        let mut wanted: Vec<usize> = (0..levels.len()).filter(|_| !self.links.components[component].is_rigid).collect();
        wanted.sort_by_key(|&place| levels[place]);
        let known = self.memory.relations.get(&(predicate, self.splitting)).map_or(&[][..], Vec::as_slice);
        if let Some((_, relation)) = known.iter().find(|(order, _)| *order == wanted).or(known.get(ORDERS - 1)) {
            return Ok(relation.clone());
        }
        let frame = self.frame(component)?;
        let relations = self.solve(component, &frame, &wanted)?;
        for (member, relation) in frame.lowered.members.iter().zip(&relations) {
            let known = self.memory.relations.entry((member.predicate, self.splitting)).or_default();
            known.push((wanted.clone(), relation.clone()));
        }
        Ok(relations[self.links.homes[&predicate].1].clone())
    }

    /// The relation of each member. `wanted` is an order of the first one's parameters.
    fn solve(&mut self, component: Id<Component>, frame: &Frame, wanted: &[usize]) -> Solve<Vec<Relation>> {
        let members = &frame.lowered.members;
        let caller = std::mem::replace(&mut self.current, members[0].predicate);
        self.report("");
        let wanted: Vec<_> = wanted.iter().map(|&place| members[0].parameters[place]).collect();
        let levels = frame.layout.levels(&frame.lowered, &wanted);
        let component = &self.links.components[component];
        let diagrams =
            Manager::with_stack_for(levels.len(), || Evaluator::new(self, component, frame, &levels).solve())?;
        self.current = caller;
        self.report("");
        let relations = members.iter().zip(diagrams).map(|(member, diagram)| Relation {
            diagram,
            levels: member.parameters.iter().map(|digit| levels[digit.index()]).collect(),
        });
        Ok(relations.collect())
    }

    fn report(&self, detail: impl std::fmt::Display) {
        self.budget
            .report(|| Progress { activity: format!("{}{detail}", self.program.title(self.current)), steps: None });
    }
}
