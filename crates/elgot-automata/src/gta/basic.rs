//! The tree automata of atomic formulas.
//!
//! The track of a first-order argument denotes a position if it has exactly one 1 in its state spaces. A second 1
//! makes an atom don't-care for good, and without any the atom rejects.

use std::sync::Arc;

use elgot_budget::Exhausted;

use super::{Gta, Guide, Letter, Role, Rules, Side, Space, SpaceSet};
use crate::{Basic, Context, Order, Status, Track};

/// An atomic formula that exists only for trees. The arguments are named as in [`Basic`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TreeBasic {
    /// `p` is at this path from the root of the whole tree, above all universes.
    At(Arc<[Side]>),
    /// `p` is at this path from `q`.
    Below(Arc<[Side]>),
    /// `p = q^`, as for `Up2`.
    Up1,
    /// `p` is the root of a universe, and in one of these state spaces.
    Root(SpaceSet),
    /// `p` is in one of these state spaces.
    InSpaces1(SpaceSet),
    /// `p` is in `P`, and no position above it is.
    Topmost,
    /// Every element of `P` is in one of these state spaces.
    InSpaces2(SpaceSet),
    /// `P = Q.0` or `P = Q.1`.
    Children(Side),
    /// `P = Q^`. The root of a universe may be its own parent, but not if `Q` holds a child of it too.
    Up2,
    /// `P = Q inter R`, except that in these state spaces `P` is any subset of `R`, as it can be in MONA 1.4-18.
    MonaInter(SpaceSet),
    /// `P` is an instance of a recursive type.
    Instance,
    /// MONA 1.4-18's test for an instance. It differs at the top of `P`, if that is directly below a variant with
    /// three or more components: `P` cannot start at a component that shares a branch with another, but it can start
    /// at such a branch, or at both children of one.
    MonaInstance,
}

impl TreeBasic {
    /// The orders of the arguments.
    pub fn orders(&self) -> &'static [Order] {
        use Order::{First, Second};
        match self {
            Self::At(_) | Self::Root(_) | Self::InSpaces1(_) => &[First],
            Self::Below(_) | Self::Up1 => &[First, First],
            Self::Topmost => &[First, Second],
            Self::InSpaces2(_) | Self::Instance | Self::MonaInstance => &[Second],
            Self::Children(_) | Self::Up2 => &[Second, Second],
            Self::MonaInter(_) => &[Second, Second, Second],
        }
    }
}

/// What an atom knows of a subtree, apart from which first-order arguments are in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// Nothing has happened.
    Quiet,
    /// What the atom looks for is here.
    Found,
    /// The atom is false.
    Failed,
    /// The parent must go on with something. In a path, the number counts the steps that were matched.
    Pending(u32),
    /// The node is its own parent, so it must be the root of a universe.
    OwnParent,
}

use Phase::{Failed, Found, OwnParent, Pending, Quiet};

/// The first-order arguments in a subtree and the phase, or `None` once an argument is there twice.
type State = Option<(u8, Phase)>;

#[derive(Clone, Copy)]
enum Atom<'a> {
    Common(&'a Basic),
    Tree(&'a TreeBasic),
}

struct AtomRules<'a> {
    guide: &'a Guide,
    atom: Atom<'a>,
    arguments: &'a [(Track, &'a SpaceSet)],
    /// A bit for each first-order argument.
    first_order: u8,
}

/// A node as an atom sees it.
struct Site {
    space: Space,
    bits: [bool; 3],
    children: [Phase; 2],
    /// Whether the second argument is a position strictly below.
    second_below: bool,
}

impl Gta {
    /// The minimal automaton of an atom that strings have too. Each argument is a track, which may repeat, and the
    /// state spaces of its variable; a Boolean's are ignored.
    pub fn common(
        guide: &Arc<Guide>,
        basic: &Basic,
        arguments: &[(Track, &SpaceSet)],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        match basic {
            Basic::Boolean => {
                let at_root = [(arguments[0].0, &SpaceSet::from_iter([Space::ROOT]))];
                Self::atom(guide, Atom::Common(basic), basic.orders(), &at_root, cx)
            }
            Basic::Position => Self::common(guide, &Basic::Singleton, arguments, cx),
            _ => Self::atom(guide, Atom::Common(basic), basic.orders(), arguments, cx),
        }
    }

    /// The minimal automaton of an atom that only trees have. The arguments are as for [`Gta::common`].
    pub fn basic(
        guide: &Arc<Guide>,
        basic: &TreeBasic,
        arguments: &[(Track, &SpaceSet)],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        Self::atom(guide, Atom::Tree(basic), basic.orders(), arguments, cx)
    }

    /// Accepts the trees with at most `nodes` nodes below the root. Larger ones are don't-care.
    pub fn bounded(guide: &Arc<Guide>, nodes: u32, cx: &Context) -> Result<Self, Exhausted> {
        Self::from_rules(guide, &[], &AtMost(nodes.saturating_add(1)), cx)
    }

    fn atom(
        guide: &Arc<Guide>,
        atom: Atom,
        orders: &[Order],
        arguments: &[(Track, &SpaceSet)],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        assert_eq!(orders.len(), arguments.len());
        let first_order = orders.iter().enumerate().map(|(i, &order)| u8::from(order == Order::First) << i).sum();
        Self::from_rules(guide, arguments, &AtomRules { guide, atom, arguments, first_order }, cx)
    }
}

impl Rules for AtomRules<'_> {
    type State = State;

    fn empty(&self, _: Space) -> State {
        Some((0, Quiet))
    }

    fn step(&self, space: Space, left: &State, right: &State, letter: &mut Letter) -> State {
        let ((left_seen, left), (right_seen, right)) = ((*left)?, (*right)?);
        let bits = [0, 1, 2].map(|argument| argument < self.arguments.len() && letter.bit(argument));
        let below = left_seen | right_seen;
        let here = (u8::from(bits[0]) | u8::from(bits[1]) << 1) & self.first_order;
        let site = Site { space, bits, children: [left, right], second_below: below & 2 != 0 };
        let phase = match self.atom {
            _ if here & below != 0 => return None,
            _ if site.children.contains(&Failed) => Failed,
            Atom::Common(basic) => self.common(basic, &site),
            Atom::Tree(basic) => self.tree(basic, &site),
        };
        Some((below | here, phase))
    }

    fn status(&self, state: &State) -> Status {
        let Some((seen, phase)) = *state else { return Status::DontCare };
        let holds = match self.atom {
            Atom::Common(Basic::AllPos) if phase == Failed => return Status::DontCare,
            Atom::Common(Basic::Boolean | Basic::Singleton | Basic::In | Basic::Equal1)
            | Atom::Common(Basic::Less | Basic::LessEqual)
            | Atom::Tree(TreeBasic::Below(_) | TreeBasic::Root(_) | TreeBasic::Topmost)
            | Atom::Tree(TreeBasic::Instance | TreeBasic::MonaInstance) => phase == Found,
            Atom::Tree(TreeBasic::At(path)) => phase == Pending(path.len() as u32),
            _ => phase == Quiet,
        };
        (holds && seen == self.first_order).into()
    }

    fn colour(&self, space: Space) -> u32 {
        let (info, hat) = (self.guide.space(space), u32::from(self.in_hat(space)));
        match self.atom {
            Atom::Tree(TreeBasic::Up1 | TreeBasic::Up2) => hat,
            Atom::Tree(TreeBasic::Root(spaces)) => hat << 1 | u32::from(self.is_root(space, spaces)),
            Atom::Tree(TreeBasic::InSpaces1(spaces) | TreeBasic::InSpaces2(spaces) | TreeBasic::MonaInter(spaces)) => {
                spaces.contains(space).into()
            }
            Atom::Tree(TreeBasic::Instance | TreeBasic::MonaInstance) => {
                (info.role as u32) << 1 | u32::from(info.root_of.is_some())
            }
            _ => 0,
        }
    }

    fn claims(&self, state: &State) -> u32 {
        state.map_or(0, |(seen, _)| seen.into())
    }

    fn clash(&self) -> Option<State> {
        Some(None)
    }
}

/// Counts nodes, up to one more than this.
struct AtMost(u32);

impl Rules for AtMost {
    type State = u32;

    fn empty(&self, _: Space) -> u32 {
        0
    }

    fn step(&self, _: Space, &left: &u32, &right: &u32, _: &mut Letter) -> u32 {
        left.saturating_add(right).min(self.0).saturating_add(1)
    }

    fn status(&self, &nodes: &u32) -> Status {
        Status::from(nodes <= self.0).restricted()
    }

    fn colour(&self, _: Space) -> u32 {
        0
    }
}

fn require(condition: bool, phase: Phase) -> Phase {
    if condition { phase } else { Failed }
}

impl AtomRules<'_> {
    fn in_hat(&self, space: Space) -> bool {
        self.guide.universe_of(space).is_none()
    }

    fn is_root(&self, space: Space, among: &SpaceSet) -> bool {
        among.contains(space) && self.guide.universe_of(space).is_some_and(|u| self.guide.universes()[u].root == space)
    }

    fn common(&self, basic: &Basic, site: &Site) -> Phase {
        let ([x, y, z], found) = (site.bits, site.children.iter().filter(|&&child| child == Found).count());
        // An atom about positions is decided at its first argument.
        let at_first = |holds: bool| if x { require(holds, Found) } else { [Quiet, Found][found.min(1)] };
        match basic {
            Basic::Boolean => at_first(true),
            Basic::Equal1 | Basic::In => at_first(y),
            Basic::Less => at_first(site.second_below),
            Basic::LessEqual => at_first(y || site.second_below),
            Basic::Singleton => [Quiet, Found, Failed, Failed][found + usize::from(x)],
            Basic::Equal2 => require(x == y, Quiet),
            Basic::Subset => require(!x || y, Quiet),
            Basic::Empty => require(!x, Quiet),
            Basic::Union => require(x == (y || z), Quiet),
            Basic::Inter => require(x == (y && z), Quiet),
            Basic::Minus => require(x == (y && !z), Quiet),
            Basic::AllPos => require(x || !self.arguments[0].1.contains(site.space), Quiet),
            _ => unreachable!("{basic:?} exists only for strings"),
        }
    }

    fn tree(&self, basic: &TreeBasic, site: &Site) -> Phase {
        let ([x, y, z], children) = (site.bits, site.children);
        match basic {
            TreeBasic::At(path) => climb(path, site),
            TreeBasic::Below(path) => match climb(path, site) {
                Pending(steps) if steps as usize == path.len() => require(y, Found),
                phase => require(!y, phase),
            },
            TreeBasic::Root(spaces) if x => require(self.is_root(site.space, spaces), Pending(0)),
            TreeBasic::Root(_) if children == [Quiet; 2] => Quiet,
            TreeBasic::Root(_) => require(self.in_hat(site.space), Found),
            TreeBasic::InSpaces1(spaces) | TreeBasic::InSpaces2(spaces) => {
                require(!x || spaces.contains(site.space), Quiet)
            }
            TreeBasic::Topmost if x || children.contains(&Found) => require(x == y, Found),
            TreeBasic::Topmost => Quiet,
            TreeBasic::MonaInter(loose) => {
                require(if loose.contains(site.space) { !x || z } else { x == (y && z) }, Quiet)
            }
            TreeBasic::Children(side) => {
                let [own, other] = [*side as usize, 1 - *side as usize].map(|side| children[side] != Quiet);
                require(own == y && !other, if x { Pending(0) } else { Quiet })
            }
            TreeBasic::Up1 | TreeBasic::Up2 => match (children.contains(&Pending(0)), x, y) {
                _ if children.contains(&OwnParent) && !self.in_hat(site.space) => Failed,
                (false, true, true) => OwnParent,
                (needed, _, _) => require(needed == x, if y { Pending(0) } else { Quiet }),
            },
            TreeBasic::Instance | TreeBasic::MonaInstance => self.instance(site, *basic == TreeBasic::MonaInstance),
        }
    }

    /// A node of the instance is `Pending`, and a node above it is `Found`.
    fn instance(&self, site: &Site, as_mona: bool) -> Phase {
        let info = self.guide.space(site.space);
        let child = |side: usize| self.guide.space(info.children[side]);
        let present = |side: usize| site.children[side] == Pending(0);
        if !site.bits[0] {
            return match site.children {
                [Quiet, Quiet] => Quiet,
                [Found, Quiet] | [Quiet, Found] => Found,
                _ if as_mona && info.role == Role::ComponentBranch => require(present(0) && present(1), Found),
                [_, Quiet] | [Quiet, _] if as_mona && info.role == Role::VariantLeaf => Found,
                [_, Quiet] | [Quiet, _] => require(child(usize::from(present(1))).root_of.is_some(), Found),
                _ => Failed,
            };
        }
        let complete = match info.role {
            Role::VariantBranch => present(0) != present(1),
            Role::VariantLeaf | Role::ComponentBranch => (0..2).all(|i| present(i) == (child(i).role != Role::Dummy)),
            Role::Untyped | Role::UniverseBranch | Role::Dummy => false,
        };
        require(complete && !site.children.contains(&Found), Pending(0))
    }
}

/// Matches `path` from its end, upwards from the first argument.
fn climb(path: &[Side], site: &Site) -> Phase {
    match site.children {
        _ if site.bits[0] => Pending(0),
        [Pending(steps), _] | [_, Pending(steps)] => {
            let side = if site.children[0] == Pending(steps) { Side::Left } else { Side::Right };
            require(path.iter().rev().nth(steps as usize) == Some(&side), Pending(steps + 1))
        }
        children if children.contains(&Found) => Found,
        _ => Quiet,
    }
}
