//! Building formulas as they are written, and taking them apart. Nothing here simplifies.

use std::sync::Arc;

use elgot_automata::Padding;
use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::{Atom, Formula, Formulas, Graph, Kind, ListId, Reading, Shape, ShapeId, Stability, Var, Vars};
use crate::Automaton;

/// Numbers variables in the order in which they are met. It is empty between uses.
#[derive(Debug, Default)]
pub(super) struct Numbering {
    /// By variable id: 0 for none, [`RESERVED`], or the number plus one.
    numbers: Vec<u32>,
    met: Vec<Var>,
}

const RESERVED: u32 = u32::MAX;

impl Numbering {
    fn entry(&mut self, var: Var) -> &mut u32 {
        if self.numbers.len() <= var.id as usize {
            self.numbers.resize(var.id as usize * 2 + 64, 0);
        }
        &mut self.numbers[var.id as usize]
    }

    /// Numbers `var` if its entry is `pending`.
    fn meet(&mut self, var: Var, pending: u32) {
        let next = self.met.len() as u32 + 1;
        let entry = self.entry(var);
        if *entry == pending {
            *entry = next;
            self.met.push(var);
        }
    }

    fn formal(&self, var: Var) -> Var {
        var.formal(self.numbers[var.id as usize] as usize - 1)
    }

    fn clear(&mut self, reserved: &[Var]) {
        for var in self.met.drain(..).chain(reserved.iter().copied()) {
            self.numbers[var.id as usize] = 0;
        }
    }
}

impl Graph {
    /// `true` or `false`.
    pub fn constant(&self, value: bool) -> Formula {
        Formula::TRUE.negated_if(!value)
    }

    /// An atom. Its arguments may repeat.
    pub fn atom(&mut self, atom: impl Into<Atom>, args: &[Var]) -> Formula {
        self.make(Kind::Atom(atom.into()), args, &[])
    }

    /// A ready-made automaton whose track `i` is `args[i]`. The arguments may repeat.
    pub fn automaton(&mut self, automaton: Arc<Automaton>, args: &[Var], stability: Stability) -> Formula {
        let known = self.stored.iter().position(|(other, its)| Arc::ptr_eq(other, &automaton) && *its == stability);
        let index = known.unwrap_or_else(|| {
            self.stored.push((automaton, stability));
            self.stored.len() - 1
        });
        self.make(Kind::Stored(index, Reading::Whole), args, &[])
    }

    /// The conjunction.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        match *parts.into_iter().collect::<Formulas>() {
            [] => Formula::TRUE,
            [only] => only,
            ref parts => self.make(Kind::And, &[], parts),
        }
    }

    /// The disjunction.
    pub fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.and(parts.into_iter().map(|part| !part))
    }

    /// The implication.
    pub fn implies(&mut self, premise: Formula, conclusion: Formula) -> Formula {
        self.or([!premise, conclusion])
    }

    /// The equivalence.
    pub fn iff(&mut self, left: Formula, right: Formula) -> Formula {
        self.make(Kind::Iff, &[], &[left.positive(), right.positive()])
            .negated_if(left.is_negated() != right.is_negated())
    }

    /// Don't-care where `formula` is false.
    pub fn restrict(&mut self, formula: Formula) -> Formula {
        self.make(Kind::Restrict, &[], &[formula])
    }

    /// True of the strings that can be continued to one of which `formula` is.
    pub fn prefix(&mut self, formula: Formula) -> Formula {
        self.make(Kind::Prefix, &[], &[formula])
    }

    /// The existential quantifier. `vars` are distinct, and may be used again elsewhere, free or bound.
    pub fn exists(&mut self, vars: &[Var], body: Formula) -> Formula {
        self.make(Kind::Exists(Padding::Zeros), vars, &[body])
    }

    /// The universal quantifier.
    pub fn forall(&mut self, vars: &[Var], body: Formula) -> Formula {
        !self.exists(vars, !body)
    }

    /// As `exists`, but the values lie within the input.
    pub fn project(&mut self, vars: &[Var], body: Formula) -> Formula {
        self.make(Kind::Exists(Padding::None), vars, &[body])
    }

    /// Replaces the first of each pair by the second, all at once. The two must have one order and the same
    /// state spaces. Where variables become one, each subformula is rebuilt for each way in which its own do, and
    /// those can be exponentially many.
    pub fn substitute(
        &mut self,
        formula: Formula,
        pairs: &[(Var, Var)],
        meter: &mut Meter,
    ) -> Result<Formula, Exhausted> {
        let args = self.substituted_args(formula, pairs);
        self.apply(formula, &args, meter)
    }

    fn substituted_args(&self, formula: Formula, pairs: &[(Var, Var)]) -> Vars {
        assert!(pairs.iter().all(|(old, new)| old.same_sort(*new)), "a substitution must keep sorts");
        let args = self.free_vars(formula).iter();
        if pairs.len() < 32 {
            args.map(|&var| pairs.iter().find(|pair| pair.0 == var).map_or(var, |pair| pair.1)).collect()
        } else {
            let pairs: FxHashMap<Var, Var> = pairs.iter().copied().collect();
            args.map(|var| *pairs.get(var).unwrap_or(var)).collect()
        }
    }

    /// The formula's shape applied to `args`, which may repeat.
    fn apply(&mut self, formula: Formula, args: &[Var], meter: &mut Meter) -> Result<Formula, Exhausted> {
        meter.spend(1 + args.len())?;
        let (pattern, distinct) = self.pattern(args);
        if distinct.len() == args.len() {
            return Ok(self.relabel(formula, args));
        }
        let key = (formula.shape(), self.vars.intern(&pattern));
        let merged = if let Some(&known) = self.merged.get(&key) {
            known
        } else {
            let (locals, mut children, actual) = self.unfold(formula, &pattern);
            for child in &mut children {
                let args: Vars = self.free_vars(*child).iter().map(|var| actual[var.number()]).collect();
                *child = deep(|| self.apply(*child, &args, meter))?;
            }
            let outer = self.set_origin(self.shape(formula).origin);
            let merged = self.make(self.shape(formula).kind.clone(), &locals, &children);
            self.set_origin(outer);
            *self.merged.entry(key).or_insert(merged)
        };
        Ok(self.instance(merged, &distinct).negated_if(formula.is_negated()))
    }

    /// `vars` with formal variables in their places, and what each of those stands for.
    pub(crate) fn pattern(&mut self, vars: &[Var]) -> (Vars, Vars) {
        vars.iter().for_each(|&var| self.numbering.meet(var, 0));
        let result =
            (vars.iter().map(|&var| self.numbering.formal(var)).collect(), Vars::from_slice(&self.numbering.met));
        self.numbering.clear(&[]);
        result
    }

    /// The formula's shape applied to `args`, which are distinct.
    pub(crate) fn relabel(&mut self, formula: Formula, args: &[Var]) -> Formula {
        Formula { args: self.vars.intern(args), ..formula }
    }

    /// `formula`, which is over formal variables, with `actual[i]` for number `i`. Those are distinct.
    pub(crate) fn instance(&mut self, formula: Formula, actual: &[Var]) -> Formula {
        Formula { args: self.vars.map(formula.args, |var| actual[var.number()]), ..formula }
    }

    /// `generic`, which is over the formal variables of `like`'s shape, over the arguments of `like`.
    pub(crate) fn instance_like(&mut self, generic: Formula, like: Formula) -> Formula {
        if generic.args == self.shape(like).params {
            return Formula { args: like.args, ..generic };
        }
        let actual = Vars::from_slice(self.free_vars(like));
        self.instance(generic, &actual)
    }

    /// For the formula's shape applied to `args`: its locals, its children as they are stored, and what each of
    /// their formal variables stands for. Bound variables are new.
    fn unfold(&mut self, formula: Formula, args: &[Var]) -> (Vars, Formulas, Vars) {
        let mut locals = Vars::from_slice(self.list(self.shape(formula).locals));
        let mut actual = Vars::from_slice(args);
        actual.extend(locals.iter().copied().filter(|local| local.number() >= args.len()));
        for local in &mut locals {
            if local.number() >= args.len() {
                actual[local.number()] = self.fresh(*local);
            }
            *local = actual[local.number()];
        }
        (locals, Formulas::from_slice(self.children(formula)), actual)
    }

    /// The locals and children of a formula, whatever its sign, over its arguments. Bound variables are new.
    pub(crate) fn open(&mut self, formula: Formula) -> (Vars, Formulas) {
        let args = Vars::from_slice(self.free_vars(formula));
        let (locals, mut children, actual) = self.unfold(formula, &args);
        if formula.args != self.shape(formula).params || actual.len() > args.len() {
            children.iter_mut().for_each(|child| *child = self.instance(*child, &actual));
        }
        (locals, children)
    }

    /// Interns a node. `locals` are an atom's arguments or the variables that a quantifier binds.
    pub(crate) fn make(&mut self, kind: Kind, locals: &[Var], children: &[Formula]) -> Formula {
        let binds = matches!(kind, Kind::Exists(_));
        let (numbering, lists) = (&mut self.numbering, &mut self.vars);
        for &var in locals {
            if binds { *numbering.entry(var) = RESERVED } else { numbering.meet(var, 0) }
        }
        children.iter().flat_map(|child| lists.get(child.args)).for_each(|&var| numbering.meet(var, 0));
        let free = numbering.met.len();
        if binds {
            children.iter().flat_map(|child| lists.get(child.args)).for_each(|&var| numbering.meet(var, RESERVED));
        }
        let formal = |var| numbering.formal(var);
        let occurring = locals.iter().copied().filter(|var| numbering.numbers[var.id as usize] != RESERVED);
        let formal_locals = lists.intern_with(|items| items.extend(occurring.map(formal)));
        let formal_child = |&child: &Formula| Formula { args: lists.map(child.args, formal), ..child };
        let formal_children = self.formulas.intern_with(|items| items.extend(children.iter().map(formal_child)));

        let key = (kind, formal_locals, formal_children);
        let known = self.shape_ids.get(&key).copied();
        self.hits += usize::from(known.is_some());
        let id = known.unwrap_or_else(|| self.add_shape(key, free, children));
        let args = self.vars.intern(&self.numbering.met[..free]);
        self.numbering.clear(locals);
        Formula { head: id.0 * 2, args }
    }

    fn add_shape(&mut self, key: (Kind, ListId, ListId), free: usize, children: &[Formula]) -> ShapeId {
        let params: Vars =
            self.numbering.met[..free].iter().enumerate().map(|(number, var)| var.formal(number)).collect();
        let stable = match &key.0 {
            Kind::Atom(Atom::Basic(basic)) => basic.is_stable(),
            Kind::Stored(index, _) => self.stored[*index].1 == Stability::Stable,
            Kind::Prefix | Kind::Exists(Padding::None) => false,
            _ => children.iter().all(|&child| self.shape(child).stable),
        };
        let weight = children.iter().fold(1u32, |sum, &child| sum.saturating_add(self.shape(child).weight));
        let id = ShapeId(u32::try_from(self.shapes.len() * 2).expect("memory ends before 31-bit ids do") / 2);
        let params = self.vars.intern(&params);
        let (kind, locals, children) = key.clone();
        self.shapes.push(Shape { kind, params, locals, children, stable, weight, origin: self.origin });
        self.shape_ids.insert(key, id);
        id
    }
}
