//! From formulas to steps.

use elgot_automata::{Basic, Order, Padding, Strictness, Track};
use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::order::{Orderer, bound_last};
use super::{Edge, FIXED, Join, Op, Step, StepId, Tracks};
use crate::graph::{Formulas, Kind, ShapeId, Vars};
use crate::rewrite::Rewriter;
use crate::{Atom, Formula, Goal, Optimisation, Optimisations, Var, Wanted};

/// A lazy search takes a longer disjunction as a whole.
const MOST_CASES: usize = 256;

/// The steps for one goal.
pub(crate) struct Target {
    pub root: Edge,
    /// The track that each of the goal's variables has in `root`.
    pub tracks: Vec<Track>,
    /// For a lazy search: closed joins, one of which is true exactly if some input is accepted; and the same for
    /// rejected inputs.
    pub witnesses: Option<[Vec<StepId>; 2]>,
}

pub(crate) struct Planner<'a> {
    pub rewriter: Rewriter<'a>,
    pub steps: Vec<Step>,
    optimisations: Optimisations,
    meter: Meter,
    orderer: Orderer,
    /// A shape's step for some ranks of its parameters, and the parameters' tracks in that step.
    known: FxHashMap<(ShapeId, Tracks, bool), (StepId, Tracks)>,
}

type Planned<T> = Result<T, Exhausted>;

fn track_count(tracks: &[Track]) -> Track {
    tracks.iter().filter(|&&track| track != FIXED).map(|track| track + 1).max().unwrap_or(0)
}

impl<'a> Planner<'a> {
    pub fn new(rewriter: Rewriter<'a>, optimisations: Optimisations, meter: Meter) -> Self {
        Self {
            rewriter,
            steps: Vec::new(),
            optimisations,
            orderer: Orderer::new(meter.budget().meter()),
            meter,
            known: FxHashMap::default(),
        }
    }

    pub fn target(&mut self, goal: &Goal) -> Planned<Target> {
        let formula = goal.formula;
        let rewrites = self.rewrites(formula);
        let mut tracks: Vec<Track> = (0..goal.variables.len() as Track).collect();
        if rewrites && goal.wanted == Wanted::Examples && self.optimisations.has(Optimisation::VariableOrder) {
            let value = self.rewriter.rewrite(formula)?.value;
            tracks = self.orderer.arrange(self.rewriter.graph, value, &goal.variables)?;
        }
        let mut track_of: FxHashMap<Var, Track> = goal.variables.iter().copied().zip(tracks.iter().copied()).collect();
        track_of.extend(goal.all_positions.map(|var| (var, FIXED)));
        let args = self.rewriter.graph.free_vars(formula).iter();
        let args: Tracks = args.map(|var| *track_of.get(var).expect("a goal lists its free variables")).collect();

        let generic = self.rewriter.graph.generic(formula).negated_if(formula.is_negated());
        let root = self.edge(generic, &args, Strictness::Strict)?;
        let lazy = rewrites && goal.wanted == Wanted::Examples && self.optimisations.has(Optimisation::Lazy);
        let witnesses =
            if lazy { Some([self.witnesses(generic, &args)?, self.witnesses(!generic, &args)?]) } else { None };
        Ok(Target { root, tracks, witnesses })
    }

    fn rewrites(&self, formula: Formula) -> bool {
        self.optimisations.has(Optimisation::Rewrite) && self.rewriter.graph.shape(formula).stable
    }

    /// Closed joins, one of which is true exactly if `generic` accepts some input.
    fn witnesses(&mut self, generic: Formula, tracks: &[Track]) -> Planned<Vec<StepId>> {
        let split = self.rewriter.rewrite(generic)?;
        let vars = self.rewriter.graph.free_vars(generic).iter().copied();
        let bound: Vec<_> = tracks.iter().copied().zip(vars).filter(|&(track, _)| track != FIXED).collect();
        let padding = if tracks.contains(&FIXED) { Padding::None } else { Padding::Zeros };
        let mut joins = Vec::new();
        let mut negated_cases = self.rewriter.conjuncts(!split.value);
        if negated_cases.len() > MOST_CASES {
            negated_cases = Formulas::from_slice(&[!split.value]);
        }
        for negated in negated_cases {
            let body = self.rewriter.and([split.defined, !negated])?;
            let parts = self.rewriter.conjuncts(body);
            let inputs = self.edges(&parts, tracks, Strictness::Loose)?;
            let join = Join { bound: bound.clone(), padding, strictness: Strictness::Loose, closed: true };
            self.meter.spend(bound.len())?;
            joins.push(self.add(Op::Join(join), inputs, generic, &[]));
        }
        Ok(joins)
    }

    fn add(&mut self, op: Op, inputs: Vec<Edge>, formula: Formula, tracks: &[Track]) -> StepId {
        let shape = self.rewriter.graph.shape(formula);
        let params = tracks.iter().copied().filter(|&track| track != FIXED).collect();
        let stable = shape.stable && !tracks.contains(&FIXED);
        self.steps.push(Step { op, inputs, params, stable, origin: shape.origin, weight: shape.weight });
        self.steps.len() - 1
    }

    fn edges(&mut self, formulas: &[Formula], tracks: &[Track], strictness: Strictness) -> Planned<Vec<Edge>> {
        formulas.iter().map(|&formula| self.edge(formula, tracks, strictness)).collect()
    }

    /// A use of `formula`, whose formal variable `i` is on `tracks[i]`.
    fn edge(&mut self, formula: Formula, tracks: &[Track], strictness: Strictness) -> Planned<Edge> {
        let outer: Tracks = self.rewriter.graph.free_vars(formula).iter().map(|var| tracks[var.number()]).collect();
        self.meter.spend(4 + outer.len())?;
        let mut sorted = outer.clone();
        sorted.sort_unstable();
        let rank = |&track: &Track| {
            if track == FIXED { FIXED } else { sorted.partition_point(|&other| other < track) as Track }
        };
        let key = (formula.shape(), outer.iter().map(rank).collect::<Tracks>(), strictness == Strictness::Strict);
        let (step, inner) = match self.known.get(&key) {
            Some(known) if self.optimisations.has(Optimisation::Sharing) => known.clone(),
            _ => {
                let made = deep(|| self.step(self.rewriter.graph.generic(formula), &key.1, strictness))?;
                self.known.insert(key, made.clone());
                made
            }
        };
        let mut map = Tracks::from_elem(0, track_count(&inner) as usize);
        for (&inner, &outer) in inner.iter().zip(&outer).filter(|&(&inner, _)| inner != FIXED) {
            map[inner as usize] = outer;
        }
        Ok(Edge { step, negated: formula.is_negated(), map })
    }

    /// A new step for a shape whose parameters have these ranks, and the parameters' tracks in it.
    fn step(&mut self, generic: Formula, ranks: &[Track], strictness: Strictness) -> Planned<(StepId, Tracks)> {
        if let Some(fixed) = ranks.iter().position(|&rank| rank == FIXED)
            && !(strictness == Strictness::Strict && self.rewrites(generic))
            && !self.can_fix_inside(generic, fixed)
        {
            let tracks: Tracks = ranks.iter().map(|&rank| rank.wrapping_add(1)).collect();
            let input = self.edge(generic, &tracks, strictness)?;
            let outside: Tracks = tracks.iter().map(|&track| if track == 0 { FIXED } else { track }).collect();
            return Ok((self.add(Op::Fix(0), vec![input], generic, &outside), outside));
        }
        let graph = &*self.rewriter.graph;
        let (kind, locals) =
            (graph.shape(generic).kind.clone(), Vars::from_slice(graph.list(graph.shape(generic).locals)));
        let children = Formulas::from_slice(graph.children(generic));
        let strict = strictness == Strictness::Strict;
        let (op, inputs) = match kind {
            Kind::True => (Op::True, Vec::new()),
            Kind::Stored(index, reading) if !(strict && self.rewrites(generic)) => {
                let tracks = locals.iter().map(|var| ranks[var.number()]).collect();
                (Op::Stored(graph.stored(index).clone(), reading, tracks), Vec::new())
            }
            Kind::Atom(atom) if !strict || !graph.shape(generic).stable => {
                (Op::Atom(atom, locals.iter().map(|&var| (ranks[var.number()], var)).collect()), Vec::new())
            }
            Kind::Atom(_) | Kind::Stored(..) => self.three_valued(generic, Formula::TRUE, generic, ranks)?,
            _ if strict && self.rewrites(generic) => {
                let split = self.rewriter.rewrite(generic)?;
                self.three_valued(generic, split.defined, split.value, ranks)?
            }
            Kind::And => (Op::Join(Join::plain(strictness)), self.edges(&children, ranks, strictness)?),
            Kind::Iff => (Op::Iff(strictness), self.edges(&children, ranks, strictness)?),
            Kind::Restrict => (Op::Restrict, self.edges(&children, ranks, strictness)?),
            Kind::Prefix => (Op::Prefix, self.edges(&children, ranks, strictness)?),
            Kind::Exists(padding) => return self.quantifier(generic, padding, ranks, strictness),
        };
        Ok((self.add(op, inputs, generic, ranks), Tracks::from_slice(ranks)))
    }

    fn quantifier(
        &mut self,
        generic: Formula,
        padding: Padding,
        ranks: &[Track],
        strictness: Strictness,
    ) -> Planned<(StepId, Tracks)> {
        let graph = &*self.rewriter.graph;
        let (body, vars) = (graph.children(generic)[0], graph.list(graph.shape(generic).locals));
        let loose = strictness == Strictness::Loose;
        let mut tracks = if loose && self.optimisations.has(Optimisation::VariableOrder) {
            self.orderer.insert_bound(graph, generic, ranks)?
        } else {
            bound_last(ranks, vars)
        };
        let bound = vars.iter().map(|&var| (tracks[var.number()], var)).collect();
        let padding = if ranks.contains(&FIXED) { Padding::None } else { padding };
        let join = Join { bound, padding, strictness, closed: loose && ranks.is_empty() };
        let parts = if loose { self.rewriter.conjuncts(body) } else { Formulas::from_slice(&[body]) };
        let inputs = self.edges(&parts, &tracks, strictness)?;
        tracks.truncate(ranks.len());
        Ok((self.add(Op::Join(join), inputs, generic, &tracks), tracks))
    }

    /// Puts a split formula together again: `value`, but don't-care unless `defined` holds and each first-order
    /// variable of `whole` is a position.
    fn three_valued(
        &mut self,
        whole: Formula,
        defined: Formula,
        value: Formula,
        ranks: &[Track],
    ) -> Planned<(Op, Vec<Edge>)> {
        let mut conditions = self.rewriter.conjuncts(defined);
        let op = Op::Restricted(conditions.len());
        let vars = Vars::from_slice(self.rewriter.graph.free_vars(whole));
        let firsts = vars.iter().filter(|var| var.order() == Order::First);
        conditions.extend(firsts.map(|&var| self.rewriter.graph.atom(Basic::Position, &[var])));
        let mut inputs = vec![self.edge(value, ranks, Strictness::Loose)?];
        for condition in conditions {
            let restricted = self.rewriter.graph.restrict(condition);
            inputs.push(self.edge(restricted, ranks, Strictness::Loose)?);
        }
        Ok((op, inputs))
    }

    /// Whether the shape can be built from operands in which its parameter number `fixed` already holds every
    /// position. Connectives look only at the input itself. So does a quantifier whose variables lie within that
    /// parameter, and it then needs no padding.
    fn can_fix_inside(&mut self, generic: Formula, fixed: usize) -> bool {
        let shape = self.rewriter.graph.shape(generic);
        match shape.kind {
            _ if !self.optimisations.has(Optimisation::Finite) => false,
            Kind::And | Kind::Iff | Kind::Restrict => true,
            Kind::Exists(Padding::Zeros) if shape.stable => {
                let vars = Vars::from_slice(self.rewriter.graph.list(shape.locals));
                let parts = self.rewriter.conjuncts(self.rewriter.graph.children(generic)[0]);
                let graph = &*self.rewriter.graph;
                let guarded = parts.iter().filter_map(|&part| match (&graph.shape(part).kind, graph.free_vars(part)) {
                    (Kind::Atom(Atom::Basic(Basic::In | Basic::Subset)), &[var, set])
                        if !part.is_negated() && set.number() == fixed =>
                    {
                        Some(var)
                    }
                    _ => None,
                });
                let guarded: FxHashSet<Var> = guarded.collect();
                vars.iter().all(|var| var.order() == Order::Boolean || guarded.contains(var))
            }
            _ => false,
        }
    }
}
