//! The fixed points of a component.
//!
//! Blocks nest: each round of one solves those inside it afresh. Within a block the members take turns, and each
//! rule sees at once what the rules before it added (chaining). A rule is applied only to what its factors have
//! gained since its last turn (the frontier), and rules that are moves are applied by saturation.

use elgot_mdd::{Diagram, Level, Manager};
use elgot_source::deep;
use rustc_hash::FxHashSet;

use super::Solve;
use super::evaluate::Evaluator;
use super::game::Game;
use super::rules::{Rule, System, rules_of, without};
use crate::answer::FixedPoint;
use crate::term::{Shape, Term};

/// Saturation and shallow recursions end within this many rounds.
const ROUNDS_BEFORE_INDUCTION: u64 = 2;
const FIRST_INDUCTION: u64 = 1 << 23;

/// Backward induction, as it races the iteration.
enum Rival {
    Unexamined,
    /// Its next turn lasts `steps`, and comes when the manager has taken `due`.
    Waiting {
        game: Box<Game>,
        due: u64,
        steps: u64,
    },
    Out,
}

/// How far a rule has got in one solution of its block.
#[derive(Default)]
struct Turns {
    /// The fixed factors, and the levels still to be quantified. They are computed when first needed.
    fixed: Option<(Vec<Diagram>, Vec<Level>)>,
    /// The varying factors as they were at the last turn.
    seen: Option<Vec<Diagram>>,
}

/// A member of the block being solved.
struct Unknown {
    member: usize,
    least: bool,
    /// The tuples known to be in it, for a least fixed point, or out of it, for a greatest.
    found: Diagram,
    rules: Vec<Rule>,
    turns: Vec<Turns>,
    /// Made when the first tuple is found.
    system: Option<Option<System>>,
    /// What was found when saturation last ended, and whether the moves had nothing to add to that.
    saturated: (Diagram, bool),
    /// The members that it calls, and the time at which its last turn began.
    callees: Vec<usize>,
    visited: Option<u64>,
}

impl Evaluator<'_, '_> {
    /// The value of each member.
    pub fn solve(mut self) -> Solve<Vec<Diagram>> {
        if !self.component.is_recursive {
            return Ok(vec![self.evaluate(self.lowered.members[0].body)?]);
        }
        let program = self.engine.program;
        let name = |&member| program.predicates[member].name.map(|name| program.names[name].to_string());
        let mut record = FixedPoint {
            predicates: self.component.members.iter().filter_map(name).collect(),
            rounds: 0,
            saturations: 0,
            by_induction: false,
        };
        record.predicates.sort();
        self.solve_block(0, &mut record)?;
        self.engine.fixed_points.push(record);
        Ok(self.values.into_iter().map(|value| value.0).collect())
    }

    fn solve_block(&mut self, block: usize, record: &mut FixedPoint) -> Solve<()> {
        let Some(members) = self.component.blocks.get(block) else { return Ok(()) };
        let mut unknowns: Vec<Unknown> = members.clone().map(|member| self.start(block, member)).collect();
        let mut rival = Rival::Unexamined;
        loop {
            if let Some(values) = self.try_induction(&mut rival, record.rounds)? {
                values.into_iter().enumerate().for_each(|(member, value)| self.assign(block, member, value));
                record.by_induction = true;
                return Ok(());
            }
            deep(|| self.solve_block(block + 1, record))?;
            record.rounds += 1;
            let before = self.clock;
            for unknown in &mut unknowns {
                if unknown
                    .visited
                    .is_none_or(|visited| unknown.callees.iter().any(|&callee| self.values[callee].1 > visited))
                {
                    self.engine.current = self.lowered.members[unknown.member].predicate;
                    self.engine.report(format_args!(": round {}", record.rounds));
                    self.take_turn(block, unknown, record)?;
                }
            }
            if self.clock == before {
                return Ok(());
            }
        }
    }

    /// Gives backward induction a turn, if one is due. Its turns come ever more seldom and grow in step with the
    /// iteration's work, so whichever method is better ends the race within a small multiple of its own cost.
    fn try_induction(&mut self, rival: &mut Rival, rounds: u64) -> Solve<Option<Vec<Diagram>>> {
        let now = self.engine.manager.steps();
        if matches!(rival, Rival::Unexamined) && rounds >= ROUNDS_BEFORE_INDUCTION {
            let game =
                (self.engine.techniques.induct && self.component.blocks.len() == 1).then(|| self.game()).flatten();
            *rival = game.map_or(Rival::Out, |game| Rival::Waiting {
                game: Box::new(game),
                due: now,
                steps: FIRST_INDUCTION,
            });
        }
        let Rival::Waiting { game, due, steps } = rival else { return Ok(None) };
        if now < *due {
            return Ok(None);
        }
        let current = self.engine.current;
        self.engine.report(": backward induction");
        match Manager::attempt_in(self, |this| this.engine.manager, *steps, |this| this.play(game))? {
            Some(Some(values)) => return Ok(Some(values)),
            Some(None) => *rival = Rival::Out,
            None => (*due, *steps) = (self.engine.manager.steps() + 2 * *steps, 4 * *steps),
        }
        self.engine.current = current;
        Ok(None)
    }

    fn start(&mut self, block: usize, member: usize) -> Unknown {
        let (terms, techniques) = (&self.lowered.terms, self.engine.techniques);
        let least = self.engine.program.predicates[self.lowered.members[member].predicate].least;
        self.assign(block, member, Diagram::constant(!least));
        let body = self.lowered.members[member].body.negated_if(!least);
        let whole = || vec![Rule { varying: vec![body], ..Rule::default() }];
        let rules = if techniques.frontier || techniques.saturate { rules_of(terms, body, block) } else { whole() };
        Unknown {
            member,
            least,
            found: Diagram::FALSE,
            turns: rules.iter().map(|_| Turns::default()).collect(),
            rules,
            system: (!techniques.saturate).then_some(None),
            saturated: (Diagram::FALSE, true),
            callees: self.members_called(body),
            visited: None,
        }
    }

    fn members_called(&self, body: Term) -> Vec<usize> {
        let (terms, mut seen) = (&self.lowered.terms, FxHashSet::default());
        let (mut callees, mut pending) = (Vec::new(), vec![body]);
        while let Some(term) = pending.pop() {
            match &terms[term] {
                _ if terms.depth(term) == 0 || !seen.insert(term.id()) => {}
                Shape::Call(callee, _) => callees.push(self.engine.links.homes[callee].1),
                shape => pending.extend(shape.parts()),
            }
        }
        callees
    }

    fn take_turn(&mut self, block: usize, unknown: &mut Unknown, record: &mut FixedPoint) -> Solve<()> {
        unknown.visited = Some(self.clock);
        for index in 0..unknown.rules.len() {
            if !unknown.rules[index].varying.is_empty() && self.saturate(block, unknown, index, record)? {
                continue;
            }
            let gained = self.apply(&unknown.rules[index], &mut unknown.turns[index])?;
            self.gain(block, unknown, &gained)?;
        }
        Ok(())
    }

    fn gain(&mut self, block: usize, unknown: &mut Unknown, gained: &Diagram) -> Solve<()> {
        let found = self.engine.manager.or(&unknown.found, gained)?;
        if found != unknown.found {
            self.assign(block, unknown.member, found.clone().negated_if(!unknown.least));
            unknown.found = found;
        }
        Ok(())
    }

    /// If rule `index` is among the moves, saturates what has been found. Returns whether that leaves the rule
    /// nothing to add. Saturation stays within both guards, so a first or last step may be left.
    fn saturate(&mut self, block: usize, unknown: &mut Unknown, index: usize, record: &mut FixedPoint) -> Solve<bool> {
        if unknown.system.is_none() && unknown.found != Diagram::FALSE {
            unknown.system = Some(self.system(unknown.member, &unknown.rules)?);
        }
        let Some(Some(system)) = &unknown.system else { return Ok(false) };
        if system.rules.binary_search(&index).is_err() {
            return Ok(false);
        }
        if unknown.saturated.0 != unknown.found {
            let (manager, [sources, targets]) = (&mut *self.engine.manager, &system.guards);
            let (within, movable) = (manager.and(sources, targets)?, manager.and(&unknown.found, sources)?);
            let start = manager.and(&movable, targets)?;
            let is_complete = start == movable && within == *targets;
            let reached =
                manager.saturate(&start, &within, &system.moves, &self.engine.program.title(self.engine.current))?;
            record.saturations += 1;
            self.gain(block, unknown, &reached)?;
            unknown.saturated = (unknown.found.clone(), is_complete);
        }
        Ok(unknown.saturated.1)
    }

    /// A set that holds all that the rule gives now and did not give at its last turn.
    fn apply(&mut self, rule: &Rule, turns: &mut Turns) -> Solve {
        let varying: Vec<Diagram> = rule.varying.iter().map(|&factor| self.evaluate(factor)).collect::<Solve<_>>()?;
        if turns.seen.as_ref() == Some(&varying) || varying.contains(&Diagram::FALSE) {
            return Ok(Diagram::FALSE);
        }
        let (fixed, bound) = match &turns.fixed {
            Some(known) => known,
            None => turns.fixed.insert(self.fixed_part(rule)?),
        };
        let seen = turns.seen.replace(varying.clone()).filter(|_| self.engine.techniques.frontier && !bound.is_empty());
        let mut gained = Diagram::FALSE;
        for operands in self.frontiers(varying, seen)? {
            let part = self.conjoin([fixed, &operands[..]].concat(), bound)?;
            gained = self.engine.manager.or(&gained, &part)?;
        }
        Ok(gained)
    }

    /// Lists of factors whose conjunctions cover what `now` has gained over `seen`. A difference may have a larger
    /// diagram than the whole, and then the whole is used.
    fn frontiers(&mut self, now: Vec<Diagram>, seen: Option<Vec<Diagram>>) -> Solve<Vec<Vec<Diagram>>> {
        let Some(seen) = seen else { return Ok(vec![now]) };
        let (manager, mut lists) = (&mut *self.engine.manager, Vec::new());
        for (index, old) in seen.into_iter().enumerate().filter(|(index, old)| *old != now[*index]) {
            let new = manager.and(&now[index], &!old)?;
            if manager.size(&new) >= manager.size(&now[index]) {
                return Ok(vec![now.clone()]);
            }
            lists.push([&now[..index], &[new], &now[index + 1..]].concat());
        }
        Ok(lists)
    }

    fn fixed_part(&mut self, rule: &Rule) -> Solve<(Vec<Diagram>, Vec<Level>)> {
        let terms = &self.lowered.terms;
        if rule.varying.is_empty() || rule.bound.is_empty() {
            let factors = self.factors(&rule.fixed)?;
            return Ok((vec![self.conjoin(factors, &self.levels_of(&rule.bound))?], Vec::new()));
        }
        let quantified: FxHashSet<_> = rule.bound.iter().collect();
        let is_inside = |factor: &&Term| terms.free(**factor).iter().any(|digit| quantified.contains(digit));
        let (inside, outside): (Vec<Term>, Vec<Term>) = rule.fixed.iter().partition(is_inside);
        let shared: Vec<_> = rule.varying.iter().flat_map(|&factor| terms.free(factor)).copied().collect();
        let (mut factors, private) = (self.factors(&inside)?, without(&rule.bound, &shared));
        let mut bound = rule.bound.clone();
        if let Some(whole) = self.cluster(&factors, &self.levels_of(&private))? {
            (factors, bound) = (vec![whole], without(&bound, &private));
        }
        factors.push(self.factors(&outside).and_then(|outside| self.conjoin(outside, &[]))?);
        Ok((factors, self.levels_of(&bound)))
    }
}
