//! A checked formula, as a graph of equations with no negation in it.
//!
//! Each node is a predicate on a state and on the values of some slots. A regular formula is a piece of the
//! graph that leads on to whatever follows it, and a propositional variable is an edge back to its head.
//! Every cycle passes a [`Node::Head`].

use elgot_lts::Pattern;

use crate::functions::Function;
use crate::site::Site;
use crate::value::{Connective, Heap, Type, Word};

macro_rules! index_type {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use index_type;

index_type! {
    NodeId;
    ExprId;
    ActionId;
    /// A data variable. Each declaration has its own.
    Slot;
}

impl NodeId {
    /// The first two nodes of every program are the constants.
    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }
}

/// Whether one operand is enough, or all are needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    All,
    Any,
}

impl Mode {
    /// The mode in which one operand with this value decides the whole.
    pub fn decided_by(value: bool) -> Self {
        if value { Self::Any } else { Self::All }
    }

    /// The value with which one operand decides the whole.
    #[inline(always)]
    pub fn decisive(self) -> bool {
        self == Self::Any
    }

    /// The value of no operands.
    #[inline(always)]
    pub fn neutral(self) -> bool {
        self == Self::All
    }
}

#[derive(Debug)]
pub(crate) enum Expr {
    Constant(Word),
    Slot(Slot),
    Call(&'static Function, Vec<ExprId>, Site),
    Not(ExprId),
    Connect(Connective, ExprId, ExprId),
}

/// What an offer asks of a value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    Any,
    OfType(Type),
    Equals(Type, ExprId),
}

/// Matches a value that passes one of the tests, and may store it.
#[derive(Debug)]
pub(crate) struct Offer {
    pub tests: Vec<Test>,
    pub store: Option<Slot>,
}

impl Offer {
    /// The expressions that it compares with, in ascending order.
    pub fn expressions(&self) -> impl Iterator<Item = ExprId> {
        self.tests.iter().filter_map(|&test| if let Test::Equals(_, value) = test { Some(value) } else { None })
    }
}

#[derive(Debug)]
pub(crate) enum Action {
    Constant(bool),
    Tau,
    Label(String, Site),
    Regex(Box<Pattern>, Site),
    /// If there is a `gap`, it is the number of offers before the `...`.
    Offers {
        offers: Vec<Offer>,
        gap: Option<usize>,
        guard: Option<ExprId>,
        site: Site,
    },
    Not(ActionId),
    Connect(Connective, ActionId, ActionId),
}

/// The construct behind a head or a range, for messages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    pub site: Site,
    /// What it is. For a fixed point that the user named, the site is the name.
    pub noun: &'static str,
    pub named: bool,
    /// Whether it gives new values to variables of its own, and so can diverge.
    pub has_parameters: bool,
}

/// The kind of fixed point that a head takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sign {
    pub least: bool,
    /// Whether it comes from a regular formula or a weak modality.
    pub hidden: bool,
}

#[derive(Debug)]
pub(crate) enum Node {
    /// One of the two that [`NodeId::constant`] gives.
    Constant,
    /// The assignments are simultaneous. With none, it is only a jump.
    Assign(Vec<(Slot, ExprId)>, NodeId),
    Branch(ExprId, NodeId, NodeId),
    /// A branch on a state formula, which has no edge back.
    If {
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    Junction(Mode, NodeId, NodeId),
    /// Over the transitions that match.
    Step(Mode, ActionId, NodeId),
    /// Over the values of `slot` from its present one to that of `last`, which is no less.
    Range {
        mode: Mode,
        slot: Slot,
        last: Slot,
        body: NodeId,
        binder: Binder,
    },
    /// A counter has no sign, as it never comes back to the same values.
    Head {
        sign: Option<Sign>,
        body: NodeId,
        binder: Binder,
    },
    Print(Vec<(Type, ExprId)>, bool),
    Fail(Site, &'static str),
}

impl Node {
    pub fn jump(target: NodeId) -> Self {
        Self::Assign(Vec::new(), target)
    }

    pub fn successors(&self) -> impl Iterator<Item = NodeId> + use<> {
        let successors = match *self {
            Self::Constant | Self::Print(..) | Self::Fail(..) => [None; 3],
            Self::Assign(_, next) | Self::Step(_, _, next) => [Some(next), None, None],
            Self::Range { body, .. } | Self::Head { body, .. } => [Some(body), None, None],
            Self::Branch(_, first, second) | Self::Junction(_, first, second) => [Some(first), Some(second), None],
            Self::If { condition, then, otherwise } => [Some(condition), Some(then), Some(otherwise)],
        };
        successors.into_iter().flatten()
    }

    pub fn binder(&self) -> Option<Binder> {
        match *self {
            Self::Range { binder, .. } | Self::Head { binder, .. } => Some(binder),
            _ => None,
        }
    }
}

/// The limit on tokens keeps every index far below 2^32.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub nodes: Vec<Node>,
    pub exprs: Vec<Expr>,
    pub actions: Vec<Action>,
    pub slots: u32,
    /// The strings that expressions mention.
    pub heap: Heap,
    pub root: NodeId,
    pub site: Site,
}

impl Program {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    /// Adds the slots that `roots` read to `slots`.
    pub fn read_by(&self, roots: impl IntoIterator<Item = ExprId>, slots: &mut Vec<Slot>) {
        let mut pending = Vec::from_iter(roots);
        while let Some(id) = pending.pop() {
            match &self.exprs[id.index()] {
                Expr::Constant(_) => {}
                Expr::Slot(slot) => slots.push(*slot),
                Expr::Call(_, operands, _) => pending.extend(operands),
                Expr::Not(operand) => pending.push(*operand),
                Expr::Connect(_, left, right) => pending.extend([left, right]),
            }
        }
    }
}
