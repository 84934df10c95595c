//! The local solver. A vertex is an equation at a state; it is solved only when another one needs it.
//!
//! Each block has an algorithm that suits its shape, and asks for the values of vertices in lower blocks as
//! it meets them. So recursion is as deep as the formula, and never as the system. Every algorithm passes
//! each operand of a vertex a bounded number of times in a whole run, and leaves a proof of each value
//! among the marked vertices, from which diagnostics are drawn.

mod equations;
mod general;
mod search;
mod tables;

use elgot_budget::{Meter, Progress};
use elgot_lts::{Lts, State};
use elgot_source::{Diagnostic, Error, Result, deep};
use rustc_hash::FxHashMap;

use crate::evaluate::Evaluator;
use crate::plan::{Block, BlockId, Cycles, Plan, Shape};
use crate::program::{Binder, Mode};
pub(crate) use equations::{Equation, EquationId};
use equations::{Equations, Item, PASSES};
use tables::{Mark, Marks, Table, Universe};

/// The optimisations. None of them changes a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Techniques {
    /// Turn hash tables that fill up into arrays.
    pub dense_tables: bool,
    /// Merge nested conjunctions, and nested disjunctions, into one equation.
    pub flatten: bool,
    /// Match a predicate with a label once for all values of the variables that it does not read.
    pub share_filters: bool,
    /// Solve one-sided blocks by searching for a path or a cycle, which stores no edges.
    pub search: bool,
    /// Search for paths breadth-first while that wastes little.
    pub breadth_first: bool,
    /// Make diagnostics of shortest paths, and not of the paths that the solver happened to take.
    pub shortest_paths: bool,
}

impl Default for Techniques {
    fn default() -> Self {
        Self {
            dense_tables: true,
            flatten: true,
            share_filters: true,
            search: true,
            breadth_first: true,
            shortest_paths: true,
        }
    }
}

impl Techniques {
    /// How a block is searched, if it is. Looping has no other algorithm.
    fn search(self, shape: Shape) -> Option<(Mode, Cycles)> {
        match shape {
            Shape::OneSided(mode, cycles) if self.search || cycles == Cycles::Accepting => Some((mode, cycles)),
            _ => None,
        }
    }
}

/// How much work a verdict took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// Subformulas with values for their variables.
    pub equations: u64,
    /// Times that an equation was looked at in a state.
    pub visits: u64,
    /// Transitions that left the states of those visits, once for each modality that was reached.
    pub transitions: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Vertex {
    pub equation: EquationId,
    pub state: State,
}

/// A place among the operands of a vertex.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    vertex: Vertex,
    item: u32,
    end: u32,
    /// Within a step, how many of the state's transitions have been passed.
    passed: u32,
    mode: Mode,
}

/// An operand of a vertex, with what makes it one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub child: Vertex,
    /// The index of the transition that leads to it.
    pub edge: Option<u32>,
    /// The vertex whose value selects it.
    pub condition: Option<Vertex>,
}

pub(crate) struct Solver<'a> {
    equations: Equations<'a>,
    pub system: &'a Lts,
    techniques: Techniques,
    states: Universe,
    mark_words: Universe,
    /// For each equation and state, where the vertex stands in the lists of the algorithm of its block.
    places: Vec<Table>,
    /// For each block, the vertices that breadth-first searches visited and could not settle.
    wasted: Vec<usize>,
    spare_stacks: Vec<search::Stacks>,
    suspended: FxHashMap<BlockId, general::Progress>,
    statistics: Statistics,
    /// The innermost fixed point that was being solved when a limit was reached.
    interrupted: Option<Binder>,
    pub print: Option<&'a mut dyn FnMut(&str)>,
}

impl<'a> Solver<'a> {
    pub fn new(evaluator: Evaluator<'a>, plan: &'a Plan, techniques: Techniques) -> Self {
        let system = evaluator.system;
        let mark_words = system.state_count().div_ceil(Marks::STATES_IN_A_WORD as usize);
        Self {
            equations: Equations::new(evaluator, plan, techniques),
            system,
            techniques,
            // Each credit comes to 16 bytes a state.
            states: Universe::new(system.state_count(), 4, techniques),
            mark_words: Universe::new(mark_words, 64, techniques),
            places: Vec::new(),
            wasted: vec![0; plan.blocks.len()],
            spare_stacks: Vec::new(),
            suspended: FxHashMap::default(),
            statistics: Statistics::default(),
            interrupted: None,
            print: None,
        }
    }

    /// The whole formula at the initial state.
    pub fn root(&mut self) -> Result<Vertex> {
        let equation = self.equations.reference(self.equations.evaluator.program.root)?;
        Ok(Vertex { equation, state: self.system.initial() })
    }

    pub fn statistics(&self) -> Statistics {
        Statistics { equations: self.equations.all.len() as u64 - 2, ..self.statistics }
    }

    /// The equations and their operands so far.
    pub fn size(&self) -> usize {
        self.equations.all.len() + self.equations.items.len()
    }

    pub fn meter(&mut self) -> &mut Meter {
        &mut self.equations.evaluator.meter
    }

    #[inline(always)]
    pub fn equation(&self, vertex: Vertex) -> &Equation {
        &self.equations.all[vertex.equation.index()]
    }

    #[inline(always)]
    pub fn block(&self, vertex: Vertex) -> &'a Block {
        &self.equations.plan.blocks[self.equation(vertex).block.index()]
    }

    /// The value of `vertex`, if it has been solved.
    #[inline(always)]
    pub fn known(&self, vertex: Vertex) -> Option<bool> {
        self.equations.marks[vertex.equation.index()].get(vertex.state).value()
    }

    #[inline(always)]
    fn mark(&mut self, vertex: Vertex, mark: Mark) {
        self.equations.marks[vertex.equation.index()].set(vertex.state, mark, &mut self.mark_words);
    }

    #[inline(always)]
    fn place(&mut self, vertex: Vertex) -> &mut u32 {
        if self.places.len() <= vertex.equation.index() {
            self.places.resize_with(self.equations.all.len(), Table::default);
        }
        self.places[vertex.equation.index()].at(vertex.state.0, &mut self.states)
    }

    /// The value of `vertex`. After an error the solver can still be asked for others.
    #[inline(always)]
    pub fn value(&mut self, vertex: Vertex) -> Result<bool> {
        self.known(vertex).map_or_else(|| self.solve(vertex), Ok)
    }

    /// Solves a vertex that is not known, and whose block is not being solved.
    fn solve(&mut self, vertex: Vertex) -> Result<bool> {
        let block = self.block(vertex);
        let value = deep(|| match (block.shape, self.techniques.search(block.shape)) {
            (Shape::Acyclic, _) => self.acyclic(vertex),
            (_, Some((mode, cycles))) => self.search(vertex, mode, cycles),
            (_, None) => self.general(vertex, block.least),
        });
        if let Err(Error::Limit(..)) = value {
            self.interrupted = self.interrupted.or(block.binder);
        }
        value
    }

    fn acyclic(&mut self, vertex: Vertex) -> Result<bool> {
        let mut cursor = self.open(vertex)?;
        let mut value = cursor.mode.neutral();
        while let Some((child, mark)) = self.next(&mut cursor, Mark::of(value).bit())? {
            if mark.value().map_or_else(|| self.solve(child), Ok)? != value {
                value = !value;
                break;
            }
        }
        self.mark(vertex, Mark::of(value));
        Ok(value)
    }

    /// A cursor before the first operand of `vertex`.
    #[inline(always)]
    fn open(&mut self, vertex: Vertex) -> Result<Cursor> {
        self.statistics.visits += 1;
        if self.statistics.visits.is_multiple_of(1 << 16) {
            self.report();
        }
        self.meter().spend(8)?;
        let items = self.equation(vertex).items.clone().map_or_else(|| self.equations.expand(vertex.equation), Ok)?;
        Ok(Cursor { vertex, item: items.start, end: items.end, passed: 0, mode: self.equation(vertex).mode })
    }

    #[cold]
    fn report(&mut self) {
        let Statistics { equations, visits, .. } = self.statistics();
        let activity = || format!("solving: {equations} equations, {visits} visits to states");
        self.meter().budget().report(|| Progress { activity: activity(), steps: None });
    }

    /// Moves past the next operand whose mark is not in the set `skip`, and gives it with its mark.
    #[inline(always)]
    fn next(&mut self, cursor: &mut Cursor, skip: u32) -> Result<Option<(Vertex, Mark)>> {
        let state = cursor.vertex.state;
        'items: while cursor.item < cursor.end {
            let equation = match self.equations.items[cursor.item as usize] {
                Item::Step(step, following) => {
                    let outgoing = self.system.outgoing(state);
                    let edges = &self.system.edges()[(outgoing.start + cursor.passed) as usize..outgoing.end as usize];
                    let table = &self.equations.steps[step.index()];
                    for (passed, edge) in (cursor.passed..).zip(edges) {
                        let entry = table.get(edge.label.0);
                        if entry == 0 {
                            cursor.passed = passed;
                            self.equations.follow(step, edge.label)?;
                            continue 'items;
                        }
                        let equation =
                            std::hint::select_unpredictable(entry == PASSES, following, EquationId(entry - 1));
                        let mark = self.equations.marks[equation.index()].get(edge.target);
                        if mark.bit() & skip == 0 {
                            self.statistics.transitions += u64::from(passed + 1 - cursor.passed);
                            cursor.passed = passed + 1;
                            return Ok(Some((Vertex { equation, state: edge.target }, mark)));
                        }
                    }
                    self.statistics.transitions += edges.len() as u64;
                    self.meter().spend(outgoing.len())?;
                    (cursor.item, cursor.passed) = (cursor.item + 1, 0);
                    continue;
                }
                Item::Local(equation) => equation,
                rare => self.select(rare, state, cursor.mode)?,
            };
            cursor.item += 1;
            let mark = self.equations.marks[equation.index()].get(state);
            if mark.bit() & skip == 0 {
                return Ok(Some((Vertex { equation, state }, mark)));
            }
        }
        Ok(None)
    }

    /// The equation that an item stands for at `state`, where that takes more than looking.
    #[inline(never)]
    fn select(&mut self, item: Item, state: State, mode: Mode) -> Result<EquationId> {
        match item {
            Item::If { condition, then, otherwise } => {
                Ok(if self.value(Vertex { equation: condition, state })? { then } else { otherwise })
            }
            Item::Print(text) => {
                self.print.iter_mut().for_each(|print| print(&self.equations.texts[text as usize]));
                Ok(EquationId::constant(mode.neutral()))
            }
            Item::Fail(failure) => Err(self.equations.failures[failure as usize].clone().into()),
            Item::Local(_) | Item::Step(..) => unreachable!("the caller looks at these itself"),
        }
    }

    /// Puts the operands of `vertex` in `links`, but for neutral constants that need no reason. Gives its
    /// mode, and whether all its operands could be found without an error in the formula.
    pub fn links(&mut self, vertex: Vertex, links: &mut Vec<Link>) -> Result<(Mode, bool)> {
        links.clear();
        let (mut cursor, mut complete) = (self.open(vertex)?, true);
        loop {
            let (edge, condition, child) = match self.next(&mut cursor, 0) {
                Ok(None) => return Ok((cursor.mode, complete)),
                Ok(Some((child, _))) if cursor.passed > 0 => {
                    (Some(self.system.outgoing(vertex.state).start + cursor.passed - 1), None, child)
                }
                Ok(Some((child, _))) => match self.equations.items[cursor.item as usize - 1] {
                    Item::If { condition, .. } => (None, Some(Vertex { equation: condition, ..vertex }), child),
                    _ => (None, None, child),
                },
                Err(Error::Input(_)) => {
                    (cursor.item, complete) = (cursor.item + 1, false);
                    continue;
                }
                Err(limit) => return Err(limit),
            };
            if condition.is_some() || child.equation != EquationId::constant(cursor.mode.neutral()) {
                links.push(Link { child, edge, condition });
            }
        }
    }

    /// Adds to a limit's message the construct that took the most values, if one took many,
    /// or else the one that was being solved.
    pub fn explain(&self, error: Error) -> Error {
        const MANY: usize = 16;
        let Error::Limit(cause, _) = error else { return error };
        let Evaluator { program, origins, .. } = self.equations.evaluator;
        let mut counts = vec![0; program.nodes.len()];
        (0..self.equations.all.len() as u32).for_each(|id| counts[self.equations.node_of(EquationId(id)).index()] += 1);
        let binders = program.nodes.iter().zip(counts).filter_map(|(node, count)| Some((node.binder()?, count)));
        let growing =
            binders.filter(|&(binder, count)| binder.has_parameters && count > MANY).max_by_key(|found| found.1);
        let binder = growing.map(|(binder, _)| binder).or(self.interrupted);
        let title = binder.map_or("the formula".to_owned(), |Binder { site, noun, named, .. }| {
            if named { format!("{noun} '{}'", origins.text(site)) } else { noun.to_owned() }
        });
        let diagnostic = Diagnostic::error(format!("{cause} in {title}"));
        let remark =
            growing.map_or(String::new(), |(_, count)| format!("it has taken {count} different values so far"));
        let mut diagnostic = origins.locate(diagnostic, binder.map_or(program.site, |binder| binder.site), &remark);
        if growing.is_some() {
            diagnostic = diagnostic.note("if its parameters can grow without bound, the formula diverges: bound them");
        }
        Error::Limit(cause, diagnostic)
    }
}
