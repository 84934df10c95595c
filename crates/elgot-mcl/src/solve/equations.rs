//! Equations: the nodes of a program with values for their live slots, made as the solver asks for them.
//!
//! All work on data happens here, once for each equation or once for each equation and label, and never
//! for a state or a transition. What is left for the solver is a conjunction or disjunction of items.
//! An expression without a value becomes an equation that fails, so that the error arises only if the
//! solver needs it.

use std::ops::Range;

use elgot_budget::Exhausted;
use elgot_lts::LabelId;
use elgot_source::{Diagnostic, Error, Result, deep};

use super::Techniques;
use super::tables::{Marks, Table, Tuples, Universe};
use crate::evaluate::Evaluator;
use crate::plan::{BlockId, Cycles, Plan, Shape};
use crate::program::{Mode, Node, NodeId, Slot, index_type};
use crate::value::Word;

index_type! {
    EquationId;
    /// A [`Node::Step`] with the values that decide what each label leads to.
    StepId;
}

impl EquationId {
    #[inline(always)]
    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub fn is_constant(self) -> bool {
        self.0 < 2
    }
}

/// An operand of an equation.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    /// Another equation, at the same state.
    Local(EquationId),
    /// An equation at the target of each transition, chosen by the label. A step that only filters labels
    /// shares its table among all values that its action does not read, and has the equation that follows here.
    Step(StepId, EquationId),
    If {
        condition: EquationId,
        then: EquationId,
        otherwise: EquationId,
    },
    /// An index into [`Equations::texts`].
    Print(u32),
    /// An index into [`Equations::failures`].
    Fail(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub block: BlockId,
    /// Whether a cycle through it decides its block.
    pub accepting: bool,
    /// It means nothing until the equation is expanded.
    pub mode: Mode,
    pub(super) items: Option<Range<u32>>,
}

pub(super) struct Equations<'a> {
    pub evaluator: Evaluator<'a>,
    pub plan: &'a Plan,
    techniques: Techniques,
    /// For each equation, its node and then its values.
    keys: Tuples,
    pub all: Vec<Equation>,
    pub marks: Vec<Marks>,
    pub items: Vec<Item>,
    step_keys: Tuples,
    /// For each step and label, one more than the equation that follows, or [`PASSES`].
    pub steps: Vec<Table>,
    labels: Universe,
    pub texts: Vec<String>,
    pub failures: Vec<Diagnostic>,
}

/// The equation that is being expanded. Its items are the last of [`Equations::items`].
struct Body {
    mode: Option<Mode>,
    first_item: usize,
    /// Whether a constant has made further operands needless.
    decided: bool,
    values_tried: usize,
}

/// A range is unrolled until one equation has this many items, or has tried [`UNROLLED_VALUES`].
/// The rest of it is another equation, so a huge range costs only as much as is looked at.
const UNROLLED_ITEMS: usize = 64;
const UNROLLED_VALUES: usize = 1024;

/// The entry for a label that passes a filter.
pub(super) const PASSES: u32 = u32::MAX;

/// Far below 2^32, so that what one expansion adds after the check still fits.
const MOST_ENTRIES: usize = 1 << 31;

impl<'a> Equations<'a> {
    pub fn new(evaluator: Evaluator<'a>, plan: &'a Plan, techniques: Techniques) -> Self {
        let mut equations = Self {
            labels: Universe::new(evaluator.system.labels().len(), 16, techniques),
            evaluator,
            plan,
            techniques,
            keys: Tuples::default(),
            all: Vec::new(),
            marks: Vec::new(),
            items: Vec::new(),
            step_keys: Tuples::default(),
            steps: Vec::new(),
            texts: Vec::new(),
            failures: Vec::new(),
        };
        for value in [false, true] {
            let constant = equations.equation(NodeId::constant(value));
            equations.marks[constant.index()] = Marks::constant(value);
        }
        equations
    }

    /// The node that an equation is made from.
    pub fn node_of(&self, equation: EquationId) -> NodeId {
        NodeId(self.keys.get(equation.0)[0] as u32)
    }

    fn key(node: NodeId, slots: &[Slot], frame: &[Word]) -> impl Iterator<Item = Word> {
        std::iter::once(node.0.into()).chain(slots.iter().map(|slot| frame[slot.index()]))
    }

    /// Puts the values of a key into the frame.
    fn load(key: &[Word], slots: &[Slot], evaluator: &mut Evaluator) {
        evaluator.undo(0);
        slots.iter().zip(&key[1..]).for_each(|(slot, &word)| evaluator.frame[slot.index()] = word);
    }

    /// The slots in the key of a step, and whether it is treated as a filter.
    fn step_slots(&self, node: NodeId) -> (&'a [Slot], bool) {
        let facts = self.plan.of(node);
        facts
            .filter
            .as_ref()
            .filter(|_| self.techniques.share_filters)
            .map_or((&facts.live, false), |read| (read, true))
    }

    /// The equation for `node` with the values in the frame.
    fn equation(&mut self, node: NodeId) -> EquationId {
        let (id, new) = self.keys.intern(Self::key(node, &self.plan.of(node).live, &self.evaluator.frame));
        if new {
            let block = self.plan.of(node).block;
            let (shape, least) = (self.plan.blocks[block.index()].shape, self.plan.blocks[block.index()].least);
            let accepting = match (shape, self.evaluator.program.node(node)) {
                (Shape::OneSided(_, Cycles::Accepting), Node::Head { sign: Some(sign), .. }) => sign.least == least,
                _ => matches!(shape, Shape::OneSided(_, Cycles::All)),
            };
            let mode = if let Shape::OneSided(mode, _) = shape { mode } else { Mode::All };
            self.all.push(Equation { block, accepting, mode, items: None });
            self.marks.push(Marks::unknown());
        }
        EquationId(id)
    }

    /// The equation that stands for an expression without a value. A limit is passed on.
    fn failing(&mut self, error: Error) -> Result<EquationId> {
        let Error::Input(diagnostic) = error else { return Err(error) };
        // No node of a constant has values, so this key is new.
        let (id, _) = self.keys.intern([NodeId::constant(false).0.into(), self.failures.len() as Word].into_iter());
        self.failures.push(diagnostic);
        self.all.push(Equation { items: None, ..self.all[0] });
        self.marks.push(Marks::unknown());
        Ok(EquationId(id))
    }

    /// Follows assignments and branches on data. Tells where they end, and whether other edges lead there.
    fn resolve(&mut self, mut node: NodeId) -> Result<(NodeId, bool)> {
        let (evaluator, mut shared) = (&mut self.evaluator, false);
        loop {
            evaluator.meter.tick()?;
            shared |= self.plan.of(node).shared;
            node = match *evaluator.program.node(node) {
                Node::Assign(ref assignments, next) => {
                    let words =
                        assignments.iter().map(|&(_, value)| evaluator.value(value)).collect::<Result<Vec<_>>>()?;
                    assignments.iter().zip(words).for_each(|(&(slot, _), word)| evaluator.set(slot, word));
                    next
                }
                Node::Branch(test, then, _) if evaluator.holds(test)? => then,
                Node::Branch(_, _, otherwise) => otherwise,
                Node::Fail(site, message) => return Err(evaluator.origins.error(site, message).into()),
                _ => return Ok((node, shared)),
            };
        }
    }

    /// The equation that `node` comes to with the values in the frame.
    pub fn reference(&mut self, node: NodeId) -> Result<EquationId> {
        let checkpoint = self.evaluator.checkpoint();
        let equation = self.resolve(node).map(|(node, _)| self.equation(node)).or_else(|error| self.failing(error));
        self.evaluator.undo(checkpoint);
        equation
    }

    fn check_room(&mut self) -> Result<()> {
        if self.all.len().max(self.items.len()) > MOST_ENTRIES {
            return Err(Exhausted::Capacity("equations").into());
        }
        Ok(self.evaluator.meter.spend(16)?)
    }

    /// Finds the equation that follows `label` in a step, and enters it in the step's table.
    #[cold]
    pub fn follow(&mut self, step: StepId, label: LabelId) -> Result<()> {
        self.check_room()?;
        let node = NodeId(self.step_keys.get(step.0)[0] as u32);
        let (slots, is_filter) = self.step_slots(node);
        Self::load(self.step_keys.get(step.0), slots, &mut self.evaluator);
        let Node::Step(mode, action, next) = *self.evaluator.program.node(node) else { unreachable!("it is a step") };
        let entry = match self.evaluator.matches(action, label) {
            Ok(true) if is_filter => PASSES,
            Ok(true) => self.reference(next)?.0 + 1,
            Ok(false) => EquationId::constant(mode.neutral()).0 + 1,
            Err(error) => self.failing(error)?.0 + 1,
        };
        *self.steps[step.index()].at(label.0, &mut self.labels) = entry;
        Ok(())
    }

    /// Gives an equation its mode and its items.
    #[cold]
    pub fn expand(&mut self, equation: EquationId) -> Result<Range<u32>> {
        self.check_room()?;
        let mut body = Body { mode: None, first_item: self.items.len(), decided: false, values_tried: 0 };
        match *self.keys.get(equation.0) {
            [0, failure] => self.items.push(Item::Fail(failure as u32)),
            ref key => {
                let node = NodeId(key[0] as u32);
                Self::load(key, &self.plan.of(node).live, &mut self.evaluator);
                self.unfold(node, &mut body)?;
            }
        }
        let (equation, items) = (&mut self.all[equation.index()], body.first_item as u32..self.items.len() as u32);
        equation.mode = body.mode.unwrap_or(equation.mode);
        equation.items = Some(items.clone());
        Ok(items)
    }

    fn unfold(&mut self, node: NodeId, body: &mut Body) -> Result<()> {
        match *self.evaluator.program.node(node) {
            Node::Head { body: inside, .. } => self.operand(inside, body)?,
            Node::Junction(mode, left, right) => {
                body.mode = Some(mode);
                let operands = if self.comes_last(left, node, mode) { [right, left] } else { [left, right] };
                operands.into_iter().try_for_each(|operand| self.operand(operand, body))?;
            }
            Node::Step(mode, _, next) => {
                body.mode = Some(mode);
                let (slots, is_filter) = self.step_slots(node);
                let (step, new) = self.step_keys.intern(Self::key(node, slots, &self.evaluator.frame));
                self.steps.extend(new.then(Table::default));
                let passed = if is_filter { self.reference(next)? } else { EquationId::default() };
                self.items.push(Item::Step(StepId(step), passed));
            }
            Node::Range { mode, slot, last, body: inside, .. } => {
                body.mode = Some(mode);
                let (first, last) = (self.evaluator.frame[slot.index()], self.evaluator.frame[last.index()]);
                for value in first..=last {
                    self.evaluator.set(slot, value);
                    body.values_tried += 1;
                    if body.decided {
                        break;
                    } else if value > first
                        && (self.items.len() - body.first_item >= UNROLLED_ITEMS || body.values_tried > UNROLLED_VALUES)
                    {
                        let rest = self.equation(node);
                        self.items.push(Item::Local(rest));
                        break;
                    }
                    self.operand(inside, body)?;
                }
            }
            Node::If { condition, then, otherwise } => {
                let (condition, then) = (self.reference(condition)?, self.reference(then)?);
                let otherwise = self.reference(otherwise)?;
                self.items.push(Item::If { condition, then, otherwise });
            }
            Node::Print(ref values, value) => {
                body.mode = Some(Mode::decided_by(!value));
                let evaluator = &mut self.evaluator;
                let text = values
                    .iter()
                    .map(|&(kind, value)| evaluator.value(value).map(|word| evaluator.heap.text(kind, word)));
                let item = match text.collect::<Result<String>>() {
                    Ok(text) => {
                        self.texts.push(text);
                        Item::Print(self.texts.len() as u32 - 1)
                    }
                    Err(error) => Item::Local(self.failing(error)?),
                };
                self.items.push(item);
            }
            Node::Constant | Node::Assign(..) | Node::Branch(..) | Node::Fail(..) => unreachable!("it is resolved"),
        }
        Ok(())
    }

    /// A search passes a junction of the other mode only once its operands outside the block have let it.
    fn comes_last(&self, operand: NodeId, junction: NodeId, mode: Mode) -> bool {
        let block = self.plan.of(junction).block;
        self.plan.of(operand).block == block
            && self.techniques.search(self.plan.blocks[block.index()].shape).is_some_and(|(own, _)| own != mode)
    }

    /// Adds `node` to `body`. Its own operands take its place if it has the same mode and no other user,
    /// which keeps the equations linear in the program.
    fn operand(&mut self, node: NodeId, body: &mut Body) -> Result<()> {
        if body.decided {
            return Ok(());
        }
        let (program, checkpoint) = (self.evaluator.program, self.evaluator.checkpoint());
        let merges = |node| match *program.node(node) {
            Node::Junction(mode, ..) | Node::Step(mode, ..) | Node::Range { mode, .. } => {
                body.mode.is_none_or(|own| own == mode)
            }
            Node::If { .. } => true,
            _ => false,
        };
        let equation = match self.resolve(node) {
            Ok((node, false)) if self.techniques.flatten && merges(node) => {
                deep(|| self.unfold(node, body)).map(|()| None)?
            }
            Ok((node, _)) => Some(self.equation(node)),
            Err(error) => Some(self.failing(error)?),
        };
        self.evaluator.undo(checkpoint);
        let (neutral, decisive) = match (body.mode, equation) {
            (Some(mode), Some(equation)) if equation.is_constant() => {
                let neutral = equation == EquationId::constant(mode.neutral());
                (neutral, !neutral)
            }
            _ => (false, false),
        };
        body.decided |= decisive;
        self.items.extend(equation.filter(|_| !neutral).map(Item::Local));
        Ok(())
    }
}
