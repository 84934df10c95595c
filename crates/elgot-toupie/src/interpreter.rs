//! What lasts from one source to the next, and from one query to the next.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use elgot_budget::Budget;
use elgot_mdd::Manager;
use elgot_source::{Diagnostic, Error, SourceFile};

use crate::Techniques;
use crate::answer::{Answer, Statistics};
use crate::arena::Id;
use crate::link::Links;
use crate::lower::Splitting;
use crate::program::{Environment, Predicate, Program, UserOrder};
use crate::read::{Contents, read};
use crate::solve::{Engine, Memory};

/// Holds definitions, and the relations computed from them.
pub struct Interpreter {
    techniques: Techniques,
    program: Program,
    environment: Environment,
    links: Links,
    memory: Memory,
    manager: Manager,
    /// Whether a query was given up. What it left may fill the memory, and is freed before the next source is read.
    is_littered: bool,
    queries: VecDeque<(Id<Predicate>, UserOrder)>,
}

impl Interpreter {
    /// An interpreter with no definitions.
    pub fn new(techniques: Techniques) -> Self {
        Self {
            techniques,
            program: Program::new(),
            environment: Environment::default(),
            links: Links::default(),
            memory: Memory::default(),
            manager: Manager::new(&Budget::default()),
            is_littered: false,
            queries: VecDeque::new(),
        }
    }

    /// Collects garbage as often as it can, to show that answers do not depend on collections.
    pub fn collect_eagerly(&mut self) {
        self.manager.set_garbage_allowance(0);
    }

    /// Reads and checks a source, makes its queries the pending ones, and returns its warnings. Its definitions
    /// replace those of earlier sources. If it `is_partial`, they may call predicates that are not defined yet.
    /// After a failure the definitions are as they were.
    pub fn load(
        &mut self,
        source: Arc<SourceFile>,
        is_partial: bool,
        budget: &Budget,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.queries.clear();
        if std::mem::take(&mut self.is_littered) {
            self.manager.release();
        }
        let (file, mut environment) = (self.program.sources.add(source), self.environment.clone());
        let first = self.program.predicates.next();
        let contents = read(&mut self.program, &mut environment, file, budget).map_err(|failure| failure.error)?;
        if contents.redefines {
            self.forget();
        }
        if let Err(error) = self.link(&environment, first, &contents, is_partial) {
            self.forget();
            return Err(error.into());
        }
        (self.environment, self.queries) = (environment, contents.queries.into());
        Ok(contents.warnings)
    }

    fn link(
        &mut self,
        environment: &Environment,
        first: Id<Predicate>,
        contents: &Contents,
        is_partial: bool,
    ) -> Result<(), Diagnostic> {
        let (program, all) = (&self.program, self.program.predicates.ids_from(first));
        if !is_partial {
            return self.links.extend(program, environment, all, false);
        }
        Links::default().extend(program, environment, all, true)?;
        self.links.extend(program, environment, contents.queries.iter().map(|query| query.0), false)
    }

    fn forget(&mut self) {
        (self.links, self.memory) = (Links::default(), Memory::default());
    }

    /// Whether `source` stops in the middle of a statement.
    pub fn is_unfinished(&mut self, source: Arc<SourceFile>) -> bool {
        let file = self.program.sources.add(source);
        read(&mut self.program, &mut self.environment.clone(), file, &Budget::default())
            .is_err_and(|failure| failure.is_cut_off)
    }

    /// The name and arity of each predicate, in alphabetical order.
    pub fn predicates(&self) -> Vec<(&str, usize)> {
        let mut all: Vec<_> =
            self.environment.predicates.keys().map(|&(name, arity)| (&*self.program.names[name], arity)).collect();
        all.sort_unstable();
        all
    }

    /// Answers the first pending query. A failure drops the others, and keeps every definition.
    pub fn next_answer(&mut self, budget: &Budget) -> Result<Option<Answer>, Error> {
        let Some((query, order)) = self.queries.pop_front() else { return Ok(None) };
        if self.memory.order != order {
            self.memory = Memory::default();
            self.memory.order = order;
        }
        let start = Instant::now();
        self.manager.set_budget(budget);
        let mut engine = Engine {
            program: &self.program,
            links: &self.links,
            memory: &mut self.memory,
            manager: &mut self.manager,
            budget,
            techniques: self.techniques,
            splitting: Splitting::None,
            current: query,
            fixed_points: Vec::new(),
        };
        let result = engine.answer(query);
        let Engine { current, fixed_points, .. } = engine;
        let mut answer = result.map_err(|cause| {
            self.queries.clear();
            self.is_littered = true;
            let remark = format!("while solving {}", self.program.title(current));
            Error::limit(cause, |error| {
                error.label(&self.program.sources, self.program.predicates[current].span, remark)
            })
        })?;
        answer.statistics = Statistics { time: start.elapsed(), diagrams: self.manager.statistics(), fixed_points };
        Ok(Some(answer))
    }
}
