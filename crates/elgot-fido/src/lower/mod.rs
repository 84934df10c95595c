//! From a checked program to formulas about bits.

mod terms;
mod trees;
mod values;

use std::collections::BTreeMap;
use std::rc::Rc;

use elgot_budget::{Budget, Exhausted, Meter};
use elgot_source::deep;
use elgot_typed::logic::{self, Formula, Predicate, Relation, Var};
use elgot_typed::{Logic, Problem, Result, Text, bits_for};
use rustc_hash::FxHashMap;

use crate::program::{self, Argument, FormulaId, Label, Place, Program, Set, Sort, VarId};
use crate::types::TypeSet;
pub use trees::TreeCode;
use values::Coder;

/// The variables that stand for a domain, position or set variable.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    /// The bits of a domain's value, or of the number of the tree that a position lies in.
    pub booleans: Vec<Var>,
    /// A position or a set for each tree that it may lie in.
    pub per_tree: Vec<(Rc<TreeCode>, Var)>,
}

impl Encoding {
    fn vars(&self) -> Vec<Var> {
        self.booleans.iter().copied().chain(self.per_tree.iter().map(|entry| entry.1)).collect()
    }
}

/// A program as a problem, and how its variables are written there.
#[derive(Debug)]
pub struct Translation {
    pub problem: Problem,
    pub trees: BTreeMap<VarId, Rc<TreeCode>>,
    pub encodings: FxHashMap<VarId, Encoding>,
}

type Lowered<T = Formula> = std::result::Result<T, Exhausted>;

struct Lowering<'p, 'a> {
    program: &'p Program<'a>,
    logic: Logic,
    trees: BTreeMap<VarId, Rc<TreeCode>>,
    encodings: FxHashMap<VarId, Encoding>,
    /// The tree that each tree parameter stands for.
    aliases: FxHashMap<VarId, VarId>,
    /// A function becomes a predicate for each choice of trees.
    functions: FxHashMap<(usize, Vec<VarId>), Predicate>,
    steps: FxHashMap<(VarId, String), Predicate>,
    meter: Meter,
}

/// Without `allow_strings`, the problem is about trees even if every type is linear.
pub fn lower(program: &Program, allow_strings: bool, text: &Text, budget: &Budget) -> Result<Translation> {
    let mut meter = budget.meter();
    let (logic, trees) = trees::lay_out(program, allow_strings, &mut meter)?;
    let (encodings, aliases, functions, steps) = Default::default();
    let mut lowering = Lowering { program, logic, trees, encodings, aliases, functions, steps, meter };
    let lowered = lowering.declare(&program.free).and_then(|free| Ok((free, lowering.formula(program.main())?)));
    let Lowering { logic, trees, encodings, .. } = lowering;
    let ((free, assumption), formula) = lowered.map_err(|cause| text.stopped(cause, logic.span))?;
    Ok(Translation { problem: Problem { logic, free, assumption, formula }, trees, encodings })
}

impl Lowering<'_, '_> {
    fn coder(&mut self) -> Coder<'_> {
        Coder { types: &self.program.types, logic: &mut self.logic, meter: &mut self.meter }
    }

    /// Gives a variable that is no tree new variables of the logic.
    fn encode(&mut self, variable: VarId) -> Lowered<Encoding> {
        let (name, mut encoding) = (self.program[variable].name, Encoding::default());
        match &self.program[variable].sort {
            Sort::Tree(_) => unreachable!("trees are laid out beforehand"),
            Sort::Domain(id) => {
                encoding.booleans = self.logic.booleans(name, self.program.types[*id].labels.code.width)
            }
            sort @ (Sort::Position(scope) | Sort::Set(scope)) => {
                let (trees, is_set) = (self.trees_of(scope), matches!(sort, Sort::Set(_)));
                if !is_set {
                    encoding.booleans = self.logic.booleans(&format!("{name}_tree"), bits_for(trees.len() as u64));
                }
                for tree in &trees {
                    let suffix =
                        if trees.len() > 1 { format!("_{}", self.program[tree.variable].name) } else { String::new() };
                    let make = if is_set { Logic::set } else { Logic::position };
                    encoding
                        .per_tree
                        .push((tree.clone(), make(&mut self.logic, &format!("{name}{suffix}"), tree.region)));
                }
            }
        }
        self.meter.spend(8 * (encoding.booleans.len() + encoding.per_tree.len()))?;
        self.encodings.insert(variable, encoding.clone());
        Ok(encoding)
    }

    /// The variables of the logic for these, and the condition that their values are well typed.
    fn declare(&mut self, variables: &[VarId]) -> Lowered<(Vec<Var>, Formula)> {
        let (mut vars, mut conditions, outer) = (Vec::new(), Vec::new(), self.logic.span);
        for &variable in variables {
            self.logic.span = self.program[variable].span;
            let (own, condition) = match self.trees.get(&variable).cloned() {
                Some(tree) => (tree.tracks(), self.well_formed(&tree)?),
                None => (self.encode(variable)?.vars(), self.well_typed(variable)?),
            };
            vars.extend(own);
            conditions.push(condition);
        }
        self.logic.span = outer;
        Ok((vars, self.logic.and(conditions)))
    }

    fn well_typed(&mut self, variable: VarId) -> Lowered {
        let Encoding { booleans, per_tree } = self.encodings[&variable].clone();
        let (sort, bits) = (&self.program[variable].sort, self.logic.truths(&booleans));
        if let Sort::Domain(id) = *sort {
            let domain = &self.program.types[id].labels;
            self.meter.spend(domain.size)?;
            return Ok(self.coder().valid(domain, &bits));
        }
        let (scope, is_set, mut parts) = (self.program.scope(variable), matches!(sort, Sort::Set(_)), Vec::new());
        for (index, (tree, var)) in (0..).zip(per_tree) {
            self.meter.spend(16 + tree.types.len())?;
            let p = if is_set { self.logic.position("p", tree.region) } else { var };
            let all = TypeSet::from_iter(tree.types.keys().copied());
            let fits = [self.logic.member(p, tree.nodes), self.has_type(&tree, &p.into(), &all, &scope.types)?];
            let fits = self.logic.and(fits);
            parts.push(if is_set {
                let member = self.logic.member(p, var);
                self.logic.forall(&[p], member, fits)
            } else {
                let chosen = self.logic.spells(&bits, index);
                self.logic.and([chosen, fits])
            });
        }
        Ok(if is_set { self.logic.and(parts) } else { self.logic.or(parts) })
    }

    fn formula(&mut self, id: FormulaId) -> Lowered {
        let (formula, span) = self.program.formula(id);
        let outer = std::mem::replace(&mut self.logic.span, *span);
        self.meter.spend(16)?;
        let lowered = deep(|| self.formula_kind(formula))?;
        self.logic.span = outer;
        Ok(lowered)
    }

    fn formula_kind(&mut self, formula: &program::Formula) -> Lowered {
        use program::Formula as Kind;
        match formula {
            Kind::Connective(connective) => connective.try_map(|it| self.formula(it)).map(|it| self.logic.connect(it)),
            Kind::If(condition, consequence, alternative) => {
                let condition = self.formula(*condition)?;
                let (consequence, alternative) = (self.formula(*consequence)?, self.formula(*alternative)?);
                let cases = [self.logic.implies(condition, consequence), self.logic.implies(!condition, alternative)];
                Ok(self.logic.and(cases))
            }
            Kind::Quantifier { universal, variables, body } => self.quantifier(*universal, variables, *body),
            Kind::Call(function, arguments) => self.call(*function, arguments),
            Kind::Match(left, right) => {
                let (left, right) = (self.label(left)?, self.label(right)?);
                self.coder().matches(&left, &right)
            }
            Kind::Relation(relation, left, right) => self.relation(*relation, left, right),
            Kind::In(place, set) => self.is_in(place, *set),
            Kind::Subset(left, right) => self.compare_sets(*left, *right, Logic::implies),
            Kind::SameSet(left, right) => self.compare_sets(*left, *right, Logic::iff),
        }
    }

    /// Domain variables that are bound just inside a tree are bound outside it. Removing them first would leave an
    /// automaton that remembers every set of labels that the tree has shown.
    fn quantifier(&mut self, universal: bool, variables: &[VarId], mut body: FormulaId) -> Lowered {
        let (program, mut variables) = (self.program, variables.to_vec());
        let mut outer = Vec::new();
        if variables.iter().any(|&it| matches!(program[it].sort, Sort::Tree(_))) {
            while let program::Formula::Quantifier { universal: same, variables: more, body: inner } =
                &program.formula(body).0
                && *same == universal
                && more.iter().any(|&it| matches!(program[it].sort, Sort::Domain(_)))
            {
                variables.extend(more);
                body = *inner;
            }
            (outer, variables) = variables.into_iter().partition(|&it| matches!(program[it].sort, Sort::Domain(_)));
        }
        let blocks = [self.declare(&outer)?, self.declare(&variables)?];
        let (bind, body) = (if universal { Logic::forall } else { Logic::exists }, self.formula(body)?);
        Ok(blocks.iter().rev().fold(body, |body, (vars, guard)| bind(&mut self.logic, vars, *guard, body)))
    }

    /// The predicate for a function, with its tree parameters bound as the arguments say.
    fn instance(&mut self, index: usize, arguments: &[Argument]) -> Lowered<Predicate> {
        let (function, mut trees) = (&self.program.functions[index], Vec::new());
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            if let Argument::Tree(tree) = *argument {
                trees.push(self.actual(tree));
                self.aliases.insert(parameter, self.actual(tree));
            }
        }
        let key = (index, trees);
        if let Some(&known) = self.functions.get(&key) {
            return Ok(known);
        }
        let others = function.parameters.iter().filter(|&&it| !matches!(self.program[it].sort, Sort::Tree(_)));
        let mut parameters = Vec::new();
        for &parameter in others {
            parameters.extend(self.encode(parameter)?.vars());
        }
        let body = self.formula(function.body)?;
        let names = Vec::from_iter(key.1.iter().map(|&tree| self.program[tree].name));
        let comment = if names.is_empty() { String::new() } else { format!(", for {}", names.join(" and ")) };
        let name = [&[function.name], &names[..]].concat().join("_");
        let predicate = self.logic.define(&name, format!("The function {}{comment}.", function.name), parameters, body);
        self.functions.insert(key, predicate);
        Ok(predicate)
    }

    fn call(&mut self, index: usize, arguments: &[Argument]) -> Lowered {
        let predicate = self.instance(index, arguments)?;
        let (mut passed, mut bound, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
        for (&parameter, argument) in self.program.functions[index].parameters.iter().zip(arguments) {
            let encoding = match (argument, self.passed_as_it_is(parameter, argument)) {
                (Argument::Tree(_), _) => continue,
                (_, Some(encoding)) => encoding,
                (Argument::Label(label), None) => {
                    let Sort::Domain(id) = self.program[parameter].sort else { unreachable!("it was checked") };
                    let (value, domain) = (self.label(label)?, &self.program.types[id].labels);
                    self.meter.spend(domain.size + domain.bases.len() * value.cases.len())?;
                    conditions.push(self.coder().defined(&value));
                    passed.extend(self.coder().encode(domain, &value).into_iter().map(logic::Argument::Boolean));
                    continue;
                }
                (Argument::Position(_) | Argument::Set(_), None) => {
                    let (vars, well_typed) = self.declare(&[parameter])?;
                    let own = Place { start: parameter, steps: Vec::new() };
                    let equal = match argument {
                        Argument::Position(place) => self.relation(Relation::Equal, &own, place)?,
                        Argument::Set(set) => self.is_set(parameter, *set)?,
                        _ => unreachable!("it is a position or a set"),
                    };
                    bound.extend(vars);
                    conditions.extend([well_typed, equal]);
                    self.encodings[&parameter].clone()
                }
            };
            self.meter.spend(encoding.booleans.len() + encoding.per_tree.len())?;
            passed.extend(self.logic.truths(&encoding.booleans).into_iter().map(logic::Argument::Boolean));
            passed.extend(encoding.per_tree.iter().map(|&(_, var)| match argument {
                Argument::Set(_) => logic::Argument::Set(var),
                _ => logic::Argument::Position(var.into()),
            }));
        }
        let (guard, call) = (self.logic.and(conditions), self.logic.call(predicate, passed));
        Ok(self.logic.exists(&bound, guard, call))
    }

    /// The encoding of an argument that is a variable of the parameter's type, and is written as that is.
    fn passed_as_it_is(&self, parameter: VarId, argument: &Argument) -> Option<Encoding> {
        let variable = match *argument {
            Argument::Label(Label::Variable(variable)) => variable,
            Argument::Position(Place { start, ref steps }) if steps.is_empty() => start,
            Argument::Set(set) => match self.program.set(set).0 {
                Set::Variable(variable) => variable,
                _ => return None,
            },
            _ => return None,
        };
        let encoding = self.encodings.get(&variable)?;
        let fits = match (&self.program[variable].sort, &self.program[parameter].sort) {
            (Sort::Domain(own), Sort::Domain(wanted)) => own == wanted,
            (Sort::Position(own) | Sort::Set(own), Sort::Position(wanted) | Sort::Set(wanted)) => {
                let trees = encoding.per_tree.iter().map(|entry| entry.0.variable);
                own.types.is_subset(&wanted.types) && trees.eq(self.trees_of(wanted).iter().map(|tree| tree.variable))
            }
            _ => false,
        };
        fits.then(|| encoding.clone())
    }
}
