//! Recognises equations that speak only of a state and of the states one move away, as a game's and most
//! temporal operators' do, and solves them by backward induction if the moves never return to a state.
//! The solution is then unique, so it is the least and the greatest.

use elgot_mdd::{Cycle, Diagram, Equations, Level};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::Solve;
use super::evaluate::Evaluator;
use super::rules::{pair_up, without};
use crate::arena::{Arena, Id, Signed};
use crate::term::{Digit, Shape, Term};

/// A variable that goes round in circles, such as whose turn it is, does no harm at the bottom of the order if
/// it only changes along with others. At most this many are moved there.
const DEMOTIONS: usize = 4;

/// The digits that stand for a state, in the order of the first member's parameters.
type State = Vec<Id<Digit>>;

/// A property of a state. A gate comes after those that it reads.
enum Gate {
    All(Vec<Signed<Gate>>),
    Fact(usize),
    /// The state has a move of this kind that leads to the kind's goal.
    Move(usize),
}

struct Move {
    fixed: Vec<Term>,
    bound: Vec<Id<Digit>>,
    before: State,
    after: State,
    goal: Vec<Term>,
}

#[derive(Default)]
pub(super) struct Game {
    /// A digit's place in a state, by its column and significance.
    places: FxHashMap<(usize, Option<u32>), usize>,
    gates: Arena<Gate>,
    facts: Vec<(Term, State)>,
    moves: Vec<Move>,
    /// For each member once it is begun, its gate once that is complete.
    members: FxHashMap<usize, Option<Signed<Gate>>>,
    /// The goal of each move, and then each member.
    outputs: Vec<Signed<Gate>>,
    /// The places of a state, from the top of the order.
    order: Vec<usize>,
    demotions: usize,
}

impl Game {
    fn decide(&self, inputs: &[bool]) -> Vec<bool> {
        let mut values = Vec::with_capacity(self.gates.len());
        let read = |values: &[bool], gate: &Signed<Gate>| values[gate.id().index()] != gate.is_negated();
        for gate in self.gates.iter() {
            values.push(match gate {
                Gate::All(parts) => parts.iter().all(|part| read(&values, part)),
                Gate::Move(kind) => inputs[*kind],
                Gate::Fact(fact) => inputs[self.moves.len() + fact],
            });
        }
        self.outputs.iter().map(|output| read(&values, output)).collect()
    }
}

impl Evaluator<'_, '_> {
    fn place_key(&self, digit: Id<Digit>) -> (usize, Option<u32>) {
        (self.layout.column(digit), self.lowered.digits[digit].significance)
    }

    /// The component as a game, if it is one.
    pub(super) fn game(&self) -> Option<Game> {
        let parameters = &self.lowered.members[0].parameters;
        let mut game = Game { order: (0..parameters.len()).collect(), ..Game::default() };
        game.places = parameters.iter().map(|&digit| self.place_key(digit)).zip(0..).collect();
        game.order.sort_by_key(|&place| self.variable(parameters[place]));
        let members: Vec<_> =
            (0..self.lowered.members.len()).map(|member| self.member_gate(&mut game, member)).collect::<Option<_>>()?;
        while let Some(next) = game.moves.get(game.outputs.len()) {
            let (goal, state) = (next.goal.clone(), next.after.clone());
            let gate = self.gate_of_all(&mut game, &goal, &state)?;
            game.outputs.push(gate);
        }
        game.outputs.extend(members);
        Some(game)
    }

    /// `digits` as a state, if there is exactly one for each place, with that place's domain.
    fn state(&self, game: &Game, digits: &[Id<Digit>]) -> Option<State> {
        let model = &self.lowered.members[0].parameters;
        let mut state = vec![None; model.len()];
        for &digit in digits {
            let place = *game.places.get(&self.place_key(digit))?;
            let is_taken = state[place].replace(digit).is_some_and(|other| other != digit);
            if is_taken || self.variable(digit).last != self.variable(model[place]).last {
                return None;
            }
        }
        state.into_iter().collect()
    }

    fn member_gate(&self, game: &mut Game, index: usize) -> Option<Signed<Gate>> {
        if let Some(&known) = game.members.get(&index) {
            return known;
        }
        game.members.insert(index, None);
        let member = &self.lowered.members[index];
        let state = self.state(game, &member.parameters).filter(|state| *state == member.parameters)?;
        let gate = self.gate(game, member.body, &state);
        game.members.insert(index, gate);
        gate
    }

    fn gate_of_all(&self, game: &mut Game, parts: &[Term], state: &State) -> Option<Signed<Gate>> {
        let parts = parts.iter().map(|&part| deep(|| self.gate(game, part, state))).collect::<Option<_>>()?;
        Some(game.gates.add(Gate::All(parts)).into())
    }

    /// The free digits of `term` are among those of `state`.
    fn gate(&self, game: &mut Game, term: Term, state: &State) -> Option<Signed<Gate>> {
        let terms = &self.lowered.terms;
        let gate = match &terms[term] {
            _ if terms.depth(term) == 0 => {
                game.facts.push((term.id().into(), state.clone()));
                game.gates.add(Gate::Fact(game.facts.len() - 1)).into()
            }
            Shape::And(parts) => self.gate_of_all(game, parts, state)?,
            Shape::Call(callee, arguments) if **arguments == **state => {
                deep(|| self.member_gate(game, self.engine.links.homes[callee].1))?
            }
            Shape::Exists(bound, body) => {
                let (goal, fixed): (Vec<Term>, Vec<Term>) =
                    terms.conjuncts(body).iter().partition(|&&part| terms.depth(part) > 0);
                let after =
                    self.state(game, &goal.iter().flat_map(|&part| terms.free(part)).copied().collect::<Vec<_>>())?;
                // A quantifier may bind anew a digit that stands for the state, which the term then does not read.
                if without(bound, state).len() < bound.len() {
                    return None;
                }
                game.moves.push(Move { fixed, bound: bound.to_vec(), before: state.clone(), after, goal });
                game.gates.add(Gate::Move(game.moves.len() - 1)).into()
            }
            _ => return None,
        };
        Some(gate.negated_if(term.is_negated()))
    }

    /// The value of each member, or `None` if moves may return to a state.
    pub(super) fn play(&mut self, game: &mut Game) -> Solve<Option<Vec<Diagram>>> {
        let mut relations = Vec::new();
        for step in &game.moves {
            let factors = self.factors(&step.fixed)?;
            let Some(relation) = self.cluster(&factors, &self.levels_of(&without(&step.bound, &step.after)))? else {
                return Ok(None);
            };
            relations.push(relation);
        }
        loop {
            match self.induct(game, &relations)? {
                Ok(values) => return Ok(Some(values)),
                Err(Cycle { column: Some(column) })
                    if game.demotions < DEMOTIONS && column + game.demotions + 1 < game.order.len() =>
                {
                    game.order[column..].rotate_left(1);
                    game.demotions += 1;
                }
                Err(_) => return Ok(None),
            }
        }
    }

    fn induct(&mut self, game: &Game, relations: &[Diagram]) -> Solve<Result<Vec<Diagram>, Cycle>> {
        let levels = |this: &Self, state: &State| -> Vec<Level> {
            game.order.iter().map(|&place| this.variable(state[place]).level).collect()
        };
        let (mut facts, mut moves) = (Vec::new(), Vec::new());
        for (term, state) in &game.facts {
            let (fact, pairs) = (self.evaluate(*term)?, levels(self, state).into_iter().zip(0..).collect::<Vec<_>>());
            facts.push(self.engine.manager.rename(&fact, &pairs)?);
        }
        for (step, relation) in game.moves.iter().zip(relations) {
            let (roles, pairs) =
                pair_up(levels(self, &step.after).into_iter().zip(levels(self, &step.before)).map(<[_; 2]>::from));
            moves.push((self.engine.manager.rename(relation, &pairs)?, roles));
        }
        let members = &self.lowered.members;
        let lasts: Vec<u32> =
            game.order.iter().map(|&place| self.variable(members[0].parameters[place]).last).collect();
        let equations =
            Equations { lasts: &lasts, facts: &facts, moves: &moves, decide: &|inputs| game.decide(inputs) };
        let sets = match self.engine.manager.induct(&equations)? {
            Ok(sets) => sets,
            cycle => return Ok(cycle),
        };
        let restore = |(set, member): (&Diagram, &crate::lower::Member)| {
            let pairs: Vec<_> = (0..).zip(levels(self, &member.parameters)).collect();
            self.engine.manager.rename(set, &pairs)
        };
        sets[moves.len()..].iter().zip(members).map(restore).collect::<Solve<_>>().map(Ok)
    }
}
