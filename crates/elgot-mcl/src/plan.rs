//! What the solver needs to know of a program's graph: its blocks, and the slots that each node depends on.
//!
//! A block is a strongly connected component. The check for alternation is made on blocks, after negations
//! have been pushed inwards, so it judges each fixed point by the sign that it really has.

use elgot_budget::Meter;
use elgot_source::{Error, Result, deep};

use crate::program::{Action, Binder, Mode, Node, NodeId, Offer, Program, Sign, Slot, index_type};
use crate::site::Origins;

index_type! {
    BlockId;
}

/// The cycles that decide a one-sided block, as a decisive operand would.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cycles {
    /// Reachability, and safety.
    None,
    /// Inevitability, and its negation.
    All,
    /// Looping and saturation: those through a head with the block's sign.
    Accepting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// One node, on no cycle.
    Acyclic,
    /// Only nodes of this mode have several operands inside the block, so one path or lasso decides it.
    OneSided(Mode, Cycles),
    General,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub shape: Shape,
    /// The sign of its outermost fixed point.
    pub least: bool,
    /// That fixed point.
    pub binder: Option<Binder>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub block: BlockId,
    /// Whether several edges lead to the node.
    pub shared: bool,
    /// The slots that its value depends on, in order.
    pub live: Vec<Slot>,
    /// For a step after which nothing depends on the label's values, the slots that its action reads.
    pub filter: Option<Vec<Slot>>,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub blocks: Vec<Block>,
    facts: Vec<Facts>,
}

impl Plan {
    pub fn new(program: &Program, origins: &Origins, meter: &mut Meter) -> Result<Self> {
        let mut search =
            Components { program, number: vec![0; program.nodes.len()], open: Vec::new(), found: Vec::new() };
        for root in [NodeId::constant(false), NodeId::constant(true), program.root] {
            search.visit(root);
        }
        let mut plan = Self { blocks: Vec::new(), facts: vec![Facts::default(); program.nodes.len()] };
        let mut predecessors = vec![Vec::new(); program.nodes.len()];
        for (block, members) in search.found.iter().enumerate() {
            for &id in members {
                plan.facts[id.index()].block = BlockId(block as u32);
                program.node(id).successors().for_each(|next| predecessors[next.index()].push(id));
            }
            plan.blocks.push(plan.classify(members, program, origins)?);
        }
        plan.facts.iter_mut().zip(&predecessors).for_each(|(facts, from)| facts.shared = from.len() > 1);
        plan.find_live(&search.found.concat(), &predecessors, program, meter)?;
        for &id in search.found.iter().flatten() {
            if let Node::Step(_, _, next) = *program.node(id) {
                let (mut read, written) = uses(program.node(id), program);
                read.sort();
                read.dedup();
                let stores = written.iter().any(|slot| plan.of(next).live.binary_search(slot).is_ok());
                plan.facts[id.index()].filter = (!stores).then_some(read);
            }
        }
        Ok(plan)
    }

    pub fn of(&self, node: NodeId) -> &Facts {
        &self.facts[node.index()]
    }

    /// The block of `members`, whose entry is first, or an error if it alternates other than as looping does.
    /// The blocks that it leads to have been numbered.
    fn classify(&self, members: &[NodeId], program: &Program, origins: &Origins) -> Result<Block> {
        let inside = |next: NodeId| self.of(next).block == self.of(members[0]).block;
        let nodes = || members.iter().map(|&id| program.node(id));
        let fans_out = |wanted| {
            nodes().any(|node| match *node {
                Node::Junction(mode, left, right) => mode == wanted && inside(left) && inside(right),
                Node::Step(mode, _, next) => mode == wanted && inside(next),
                // The rest of a range is an operand too.
                Node::Range { mode, .. } => mode == wanted,
                _ => false,
            })
        };
        let (any, all) = (fans_out(Mode::Any), fans_out(Mode::All));
        let heads = || {
            nodes().filter_map(|node| match *node {
                Node::Head { sign, binder, .. } => sign.map(|sign| (sign, binder)),
                _ => None,
            })
        };
        let outermost = heads().min_by_key(|(sign, _)| sign.hidden);
        let least = outermost.is_none_or(|(sign, _)| sign.least);
        let opposite = heads().filter(|(sign, _)| sign.least != least).min_by_key(|(sign, _)| sign.hidden);
        // In this mode it is a cycle that decides, and in the other a cycle counts for nothing.
        let cyclic_mode = Mode::decided_by(!least);
        let shape = match (outermost.zip(opposite), any, all) {
            (Some(((outer, _), (inner, _))), ..)
                if !outer.hidden && inner.hidden && !fans_out(Mode::decided_by(least)) =>
            {
                Shape::OneSided(cyclic_mode, Cycles::Accepting)
            }
            (Some((outer, inner)), ..) => return Err(alternation(outer, inner, origins)),
            (None, true, true) => Shape::General,
            (None, false, false) if members.len() == 1 && !nodes().flat_map(Node::successors).any(inside) => {
                Shape::Acyclic
            }
            (None, ..) => {
                let mode = if any == all { Mode::decided_by(least) } else { Mode::decided_by(any) };
                Shape::OneSided(
                    mode,
                    if mode == cyclic_mode && outermost.is_some() { Cycles::All } else { Cycles::None },
                )
            }
        };
        Ok(Block {
            shape,
            least,
            binder: outermost.map(|(_, binder)| binder).or_else(|| nodes().find_map(Node::binder)),
        })
    }

    /// Sends each slot back from the nodes that read it to those that write it.
    fn find_live(
        &mut self,
        nodes: &[NodeId],
        before: &[Vec<NodeId>],
        program: &Program,
        meter: &mut Meter,
    ) -> Result<()> {
        let mut readers = vec![Vec::new(); program.slots as usize];
        let mut writers = readers.clone();
        for &id in nodes {
            let (read, written) = uses(program.node(id), program);
            read.into_iter().for_each(|slot| readers[slot.index()].push(id));
            written.into_iter().for_each(|slot| writers[slot.index()].push(id));
        }
        let mut writes = vec![None; program.nodes.len()];
        for (slot, mut pending) in (0..).map(Slot).zip(readers) {
            writers[slot.index()].iter().for_each(|id| writes[id.index()] = Some(slot));
            while let Some(id) = pending.pop() {
                meter.tick()?;
                let live = &mut self.facts[id.index()].live;
                if live.last() != Some(&slot) {
                    live.push(slot);
                    pending.extend(before[id.index()].iter().filter(|from| writes[from.index()] != Some(slot)));
                }
            }
        }
        Ok(())
    }
}

/// The slots whose earlier values `node` reads, and those that it writes.
fn uses(node: &Node, program: &Program) -> (Vec<Slot>, Vec<Slot>) {
    let (mut read, mut written) = (Vec::new(), Vec::new());
    match *node {
        Node::Assign(ref assignments, _) => {
            program.read_by(assignments.iter().map(|assignment| assignment.1), &mut read);
            written.extend(assignments.iter().map(|assignment| assignment.0));
        }
        Node::Branch(test, ..) => program.read_by([test], &mut read),
        Node::Range { slot, last, .. } => read.extend([slot, last]),
        Node::Print(ref values, _) => program.read_by(values.iter().map(|value| value.1), &mut read),
        Node::Step(_, action, _) => {
            let mut pending = vec![action];
            while let Some(action) = pending.pop() {
                match &program.actions[action.index()] {
                    Action::Not(operand) => pending.push(*operand),
                    Action::Connect(_, left, right) => pending.extend([left, right]),
                    Action::Offers { offers, guard, .. } => {
                        program.read_by(offers.iter().flat_map(Offer::expressions).chain(*guard), &mut read);
                        written.extend(offers.iter().filter_map(|offer| offer.store));
                    }
                    _ => {}
                }
            }
            // Only a guard can see what the same action stores.
            written.sort();
            read.retain(|slot| written.binary_search(slot).is_err());
        }
        _ => {}
    }
    (read, written)
}

fn alternation(outer: (Sign, Binder), inner: (Sign, Binder), origins: &Origins) -> Error {
    let describe = |(sign, binder): (Sign, Binder)| {
        let kind = if sign.least { "least" } else { "greatest" };
        if binder.named { format!("the {kind} fixed point") } else { format!("the {kind} fixed point hidden here") }
    };
    let error = elgot_source::Diagnostic::error("the formula is not alternation-free");
    let error = origins.locate(error, inner.1.site, &format!("{} depends on one of the other kind", describe(inner)));
    let error = error.label(&origins.sources, outer.1.site.span, format!("{} that it depends on", describe(outer)));
    error.note("the only alternation in MCL is that of looping, < R > @, and saturation, [ R ] -|").into()
}

/// Tarjan's algorithm. Components are found after all that they lead to, with their entry first.
struct Components<'a> {
    program: &'a Program,
    /// 0 before a node is visited, then one more than its place in `open`, and at last [`CLOSED`].
    number: Vec<u32>,
    open: Vec<NodeId>,
    found: Vec<Vec<NodeId>>,
}

const CLOSED: u32 = u32::MAX;

impl Components<'_> {
    /// The least number of an open node that `id` leads to.
    fn visit(&mut self, id: NodeId) -> u32 {
        if self.number[id.index()] != 0 {
            return self.number[id.index()];
        }
        self.open.push(id);
        let own = self.open.len() as u32;
        self.number[id.index()] = own;
        let low = self.program.node(id).successors().map(|next| deep(|| self.visit(next))).fold(own, u32::min);
        if low < own {
            return low;
        }
        let members = self.open.split_off(own as usize - 1);
        members.iter().for_each(|member| self.number[member.index()] = CLOSED);
        self.found.push(members);
        CLOSED
    }
}
