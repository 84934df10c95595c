//! Finds each call's predicate, groups predicates into components, and checks that recursion is monotone.

use std::collections::VecDeque;
use std::ops::Range;

use elgot_source::{Diagnostic, wording};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::arena::{Arena, Id};
use crate::program::{Argument, Call, Environment, Node, Predicate, Program, Type};

/// Predicates that call each other.
pub(crate) struct Component {
    /// Outermost first. Within a block, callees tend to come before their callers.
    pub members: Vec<Id<Predicate>>,
    /// The runs of members that are one simultaneous fixed point.
    pub blocks: Vec<Range<usize>>,
    pub is_recursive: bool,
    /// Whether it or anything that it calls is recursive. Such a relation may be large, so it is computed in
    /// one variable order only, which its callers adopt.
    pub is_rigid: bool,
}

/// What is known of the predicates linked so far. It holds until one of them is redefined.
#[derive(Default)]
pub(crate) struct Links {
    pub callees: FxHashMap<Id<Call>, Id<Predicate>>,
    pub components: Arena<Component>,
    /// A predicate's component, and its place among the members.
    pub homes: FxHashMap<Id<Predicate>, (Id<Component>, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Polarity {
    Positive,
    Negative,
    /// Under `<=>`.
    Both,
}

#[derive(Clone, Copy)]
struct Use {
    call: Id<Call>,
    callee: Id<Predicate>,
    polarity: Polarity,
}

type Uses = FxHashMap<Id<Predicate>, Vec<Use>>;
/// A predicate, and whether the path to it passed an odd number of negations.
type Visit = (Id<Predicate>, bool);

impl Links {
    /// Links `roots` and all that they need. With `allow_undefined`, calls of unknown predicates are passed over,
    /// and the result is good only for its errors.
    pub fn extend(
        &mut self,
        program: &Program,
        environment: &Environment,
        roots: impl Iterator<Item = Id<Predicate>>,
        allow_undefined: bool,
    ) -> Result<(), Diagnostic> {
        let (mut uses, mut graph) = (Uses::default(), DiGraph::<Id<Predicate>, ()>::new());
        let mut nodes: FxHashMap<Id<Predicate>, NodeIndex> = FxHashMap::default();
        let mut pending: VecDeque<_> = roots.collect();
        while let Some(caller) = pending.pop_front() {
            if self.homes.contains_key(&caller) || uses.contains_key(&caller) {
                continue;
            }
            let mut found = Vec::new();
            for (call, polarity) in calls_of(program, caller) {
                match resolve(program, environment, &program.calls[call])? {
                    Some(callee) => found.push(Use { call, callee, polarity }),
                    None if allow_undefined => {}
                    None => return Err(undefined(program, environment, &program.calls[call])),
                }
            }
            self.callees.extend(found.iter().map(|one| (one.call, one.callee)));
            pending.extend(found.iter().map(|one| one.callee));
            uses.insert(caller, found);
            nodes.insert(caller, graph.add_node(caller));
        }
        for caller in graph.node_indices() {
            for callee in uses[&graph[caller]].iter().filter_map(|one| nodes.get(&one.callee)) {
                graph.add_edge(caller, *callee, ());
            }
        }
        // Callees come first.
        for group in petgraph::algo::kosaraju_scc(&graph) {
            self.add_component(program, &uses, group.into_iter().map(|node| graph[node]).collect())?;
        }
        Ok(())
    }

    fn add_component(
        &mut self,
        program: &Program,
        uses: &Uses,
        mut members: Vec<Id<Predicate>>,
    ) -> Result<(), Diagnostic> {
        members.sort_by_key(|&member| (program.predicates[member].depth, member));
        let is_inside = |one: &Use| !self.homes.contains_key(&one.callee);
        let visits = explore(uses, members[0], is_inside);
        if visits.contains_key(&(members[0], true)) {
            return Err(not_monotone(program, &visits, members[0]));
        }
        // A member reached through an odd number of negations pulls the other way: its least fixed point is a
        // greatest one to the rest.
        let sign = |member: &Id<Predicate>| program.predicates[*member].least == visits.contains_key(&(*member, false));
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for run in members.chunk_by_mut(|a, b| sign(a) == sign(b)) {
            let distance =
                |member| [false, true].iter().find_map(|&odd| visits.get(&(member, odd))).map(|step| step.rank);
            run.sort_by_key(|&member| std::cmp::Reverse(distance(member)));
            let start = blocks.last().map_or(0, |block| block.end);
            blocks.push(start..start + run.len());
        }
        let all_uses = || members.iter().flat_map(|member| &uses[member]);
        let is_recursive = all_uses().any(is_inside);
        let is_rigid = is_recursive || all_uses().any(|one| self.component_of(one.callee).is_rigid);
        let id = self.components.next();
        self.homes.extend(members.iter().enumerate().map(|(place, &member)| (member, (id, place))));
        self.components.add(Component { members, blocks, is_recursive, is_rigid });
        Ok(())
    }

    pub fn component_of(&self, predicate: Id<Predicate>) -> &Component {
        &self.components[self.homes[&predicate].0]
    }
}

fn calls_of(program: &Program, predicate: Id<Predicate>) -> Vec<(Id<Call>, Polarity)> {
    let (mut calls, mut pending) = (Vec::new(), vec![(program.predicates[predicate].body, false)]);
    while let Some((formula, in_iff)) = pending.pop() {
        let negated = formula.is_negated();
        match &program.nodes[formula.id()] {
            Node::Call(call) if in_iff => calls.push((*call, Polarity::Both)),
            Node::Call(call) => calls.push((*call, if negated { Polarity::Negative } else { Polarity::Positive })),
            Node::And(parts) => pending.extend(parts.iter().rev().map(|part| (part.negated_if(negated), in_iff))),
            Node::Iff(left, right) => pending.extend([(*right, true), (*left, true)]),
            Node::Exists(_, body) => pending.push((body.negated_if(negated), in_iff)),
            Node::True | Node::Equal(..) | Node::NotPositive(_) => {}
        }
    }
    calls
}

/// The callee, if it is defined. Its parameters must fit the arguments.
fn resolve(program: &Program, environment: &Environment, call: &Call) -> Result<Option<Id<Predicate>>, Diagnostic> {
    let global = || environment.predicates.get(&(call.name, call.arguments.len())).copied();
    let Some(callee) = call.local.or_else(global) else { return Ok(None) };
    for ((argument, span), &parameter) in call.arguments.iter().zip(&program.predicates[callee].parameters) {
        let parameter = &program.variables[parameter];
        let (wanted, given) = match (parameter.kind, argument) {
            (Type::Scalar(_), Argument::Value(_)) => continue,
            (Type::Tuple(wanted), Argument::Tuple(given, _)) if program.are_alike(wanted, *given) => continue,
            (Type::Tuple(_), Argument::Tuple(..)) => ("a tuple", "a tuple with other fields"),
            (Type::Tuple(_), Argument::Value(_)) => ("a tuple", "a single value"),
            (Type::Scalar(_), Argument::Tuple(..)) => ("a single value", "a tuple"),
        };
        let (title, parameter) = (program.title(callee), &program.names[parameter.name]);
        let error =
            program.error(*span, format!("the parameter '{parameter}' of {title} is {wanted}, but this is {given}"));
        return Err(error.label(&program.sources, program.predicates[callee].span, "defined here"));
    }
    Ok(Some(callee))
}

fn undefined(program: &Program, environment: &Environment, call: &Call) -> Diagnostic {
    let name = &program.names[call.name];
    let globals = environment.predicates.values().map(|&predicate| &program.predicates[predicate]);
    let locals = program.predicates.iter().filter(|other| other.depth > 0 && other.span.file == call.span.file);
    let namesakes = globals.chain(locals).filter(|other| other.name == Some(call.name));
    let given = call.arguments.len();
    let Some(nearest) = namesakes.min_by_key(|other| (other.parameters.len().abs_diff(given), other.span)) else {
        let error = program.error(call.span, format!("unknown predicate '{name}'"));
        return program.suggesting(error, call.name, environment.predicates.keys().map(|signature| signature.0));
    };
    let message = match nearest.parameters.len() {
        wanted if wanted == given => format!("'{name}' is a local definition, and is not known here"),
        wanted => {
            format!("'{name}' takes {}, but is given {given}", wording::count(wanted, "argument"))
        }
    };
    program.error(call.span, message).label(&program.sources, nearest.span, "defined here")
}

struct Step {
    /// How many visits came before.
    rank: usize,
    from: Option<(Visit, Use)>,
}

/// A breadth-first search from `start` that keeps the parity of negations.
fn explore(uses: &Uses, start: Id<Predicate>, is_inside: impl Fn(&Use) -> bool) -> FxHashMap<Visit, Step> {
    let mut visits = FxHashMap::from_iter([((start, false), Step { rank: 0, from: None })]);
    let mut pending = VecDeque::from([(start, false)]);
    while let Some(here) = pending.pop_front() {
        for &one in uses[&here.0].iter().filter(|one| is_inside(one)) {
            for (flips, barred) in [(false, Polarity::Negative), (true, Polarity::Positive)] {
                let next = (one.callee, here.1 != flips);
                if one.polarity != barred && !visits.contains_key(&next) {
                    visits.insert(next, Step { rank: visits.len(), from: Some((here, one)) });
                    pending.push_back(next);
                }
            }
        }
    }
    visits
}

fn not_monotone(program: &Program, visits: &FxHashMap<Visit, Step>, start: Id<Predicate>) -> Diagnostic {
    const SHOWN: usize = 12;
    // Walking back from the odd visit, the first predicate met twice closes a simple cycle that is odd.
    let (mut here, mut walk, mut met) = ((start, true), Vec::new(), FxHashMap::default());
    let first = loop {
        if let Some(earlier) = met.insert(here.0, walk.len()) {
            break earlier;
        }
        let (previous, one) = visits[&here].from.expect("the walk meets the start again before it ends");
        walk.push(one);
        here = previous;
    };
    let cycle: Vec<Use> = walk.drain(first..).rev().collect();
    let in_iff = cycle.iter().any(|one| one.polarity == Polarity::Both);
    let cause = if in_iff { "'<=>'" } else { "an odd number of negations" };
    let mut error = Diagnostic::error(format!("{} calls itself under {cause}", program.title(here.0)));
    let mut route = program.title(here.0);
    for one in cycle.iter().take(SHOWN) {
        let remark = match one.polarity {
            Polarity::Positive => "",
            Polarity::Negative => "negated",
            Polarity::Both => "under '<=>'",
        };
        error = error.label(&program.sources, program.calls[one.call].span, remark);
        route += &format!(" -> {}", program.title(one.callee));
    }
    let more = if cycle.len() > SHOWN { " -> ..." } else { "" };
    error.note(format!("the cycle {}{more} is not monotone, so it may have no fixed point", route.replace('\'', "")))
}
