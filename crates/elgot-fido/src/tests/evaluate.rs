//! The meaning of a program on concrete values, written from the language's definition. It knows nothing of bits.
//!
//! A quantifier over an infinite type of trees tries the small ones, so the result may be unknown.

use std::collections::BTreeSet;
use std::rc::Rc;

use elgot_typed::logic::Relation;
use elgot_typed::testing::{kleene, kleene_chain};
use elgot_typed::{Node, Value, Values};

use crate::program::{
    Argument, Formula, FormulaId, Label, Place, Program, Scope, Set, SetId, SetOperator, Sort, VarId,
};
use crate::types::{BaseId, Domain, Element, TypeId, is_numeral};

#[derive(Clone, Debug)]
pub struct Term {
    pub id: TypeId,
    pub label: Element,
    pub children: Vec<Term>,
}

/// A tree variable that is no parameter, and the numbers of the components that lead down from its root.
pub type Position = (VarId, Vec<usize>);

#[derive(Clone, Debug)]
pub enum Concrete {
    Element(Element),
    Tree(Rc<Term>),
    /// Of a tree parameter.
    Alias(VarId),
    Position(Position),
    Set(BTreeSet<Position>),
}

/// What a label or a pattern comes to.
enum Pattern {
    Any(Vec<BaseId>),
    Scalar(BaseId, u64),
    Tuple(BaseId, Vec<Pattern>),
}

impl From<&Element> for Pattern {
    fn from(element: &Element) -> Self {
        match element {
            Element::Scalar(base, index) => Self::Scalar(*base, *index),
            Element::Tuple(base, parts) => Self::Tuple(*base, parts.iter().map(Self::from).collect()),
        }
    }
}

impl Pattern {
    fn bases(&self) -> &[BaseId] {
        match self {
            Self::Any(bases) => bases,
            Self::Scalar(base, _) | Self::Tuple(base, _) => std::slice::from_ref(base),
        }
    }

    fn unifies(&self, other: &Self) -> bool {
        self.bases().iter().any(|base| other.bases().contains(base))
            && match (self, other) {
                (Self::Scalar(_, a), Self::Scalar(_, b)) => a == b,
                (Self::Tuple(_, a), Self::Tuple(_, b)) => a.iter().zip(b).all(|(a, b)| a.unifies(b)),
                _ => true,
            }
    }

    fn element(&self) -> Element {
        match self {
            Self::Any(_) => panic!("a pattern is no value"),
            Self::Scalar(base, index) => Element::Scalar(*base, *index),
            Self::Tuple(base, parts) => Element::Tuple(*base, parts.iter().map(Self::element).collect()),
        }
    }
}

impl Term {
    fn size(&self) -> usize {
        1 + self.children.iter().map(Self::size).sum::<usize>()
    }

    pub fn paths(&self) -> Vec<Vec<usize>> {
        let below =
            |(index, child): (usize, &Self)| child.paths().into_iter().map(move |it| [vec![index], it].concat());
        [Vec::new()].into_iter().chain(self.children.iter().enumerate().flat_map(below)).collect()
    }
}

fn tuples<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |starts, choice| {
        starts.iter().flat_map(|start| choice.iter().map(|it| [start, std::slice::from_ref(it)].concat())).collect()
    })
}

pub struct Evaluator<'e> {
    program: &'e Program<'e>,
    pub values: Vec<Option<Concrete>>,
    /// A tree that is enumerated has at most this many nodes.
    small: usize,
}

impl<'e> Evaluator<'e> {
    pub fn new(program: &'e Program, small: usize) -> Self {
        Self { program, values: vec![None; program.variables.len()], small }
    }

    pub fn value(&self, variable: VarId) -> &Concrete {
        self.values[variable.0 as usize].as_ref().expect("the variable is in scope")
    }

    fn elements(&self, domain: &Domain) -> Vec<Element> {
        let of_base = |&id: &BaseId| match &self.program.types[id] {
            base if base.count() > 0 => Vec::from_iter((0..base.count()).map(|index| Element::Scalar(id, index))),
            base => tuples(base.factors().iter().map(|it| self.elements(it)))
                .into_iter()
                .map(|it| Element::Tuple(id, it))
                .collect(),
        };
        domain.bases.iter().flat_map(of_base).collect()
    }

    fn terms(&self, id: TypeId, most: usize) -> Vec<Term> {
        let (node, mut terms) = (&self.program.types[id], Vec::new());
        for label in self.elements(&node.labels) {
            let components = &node.variants[node.variant_of(label.base())].components;
            if components.len() < most {
                let children = tuples(components.iter().map(|it| self.terms(it.1, most - components.len())));
                terms.extend(children.into_iter().map(|children| Term { id, label: label.clone(), children }));
            }
        }
        terms.retain(|term| term.size() <= most);
        terms
    }

    /// The most nodes that a tree of this type has, or at least `cap`.
    fn largest(&self, id: TypeId, cap: usize) -> usize {
        let below =
            |components: &[(&str, TypeId)]| components.iter().map(|it| self.largest(it.1, cap - 1)).sum::<usize>();
        if cap == 0 {
            0
        } else {
            1 + self.program.types[id].variants.iter().map(|it| below(&it.components)).max().unwrap_or(0)
        }
    }

    fn tree(&self, variable: VarId) -> (VarId, &Term) {
        match self.value(variable) {
            Concrete::Tree(term) => (variable, term),
            Concrete::Alias(other) => self.tree(*other),
            other => panic!("{other:?} is no tree"),
        }
    }

    pub fn node(&self, (tree, path): &Position) -> &Term {
        path.iter().fold(self.tree(*tree).1, |term, &index| &term.children[index])
    }

    fn nodes(&self, variable: VarId) -> impl Iterator<Item = Position> + use<> {
        let (tree, term) = self.tree(variable);
        term.paths().into_iter().map(move |path| (tree, path))
    }

    fn within(&self, scope: &Scope) -> BTreeSet<Position> {
        scope
            .trees
            .iter()
            .flat_map(|&tree| self.nodes(tree))
            .filter(|it| scope.types.contains(&self.node(it).id))
            .collect()
    }

    /// The values of a variable, or its small ones, and whether they are all.
    pub fn range(&self, variable: VarId) -> (Vec<Concrete>, bool) {
        let values = match &self.program[variable].sort {
            Sort::Domain(id) => {
                self.elements(&self.program.types[*id].labels).into_iter().map(Concrete::Element).collect()
            }
            Sort::Position(scope) => self.within(scope).into_iter().map(Concrete::Position).collect(),
            Sort::Set(scope) => {
                let choices = tuples(self.within(scope).into_iter().map(|position| vec![None, Some(position)]));
                choices.into_iter().map(|chosen| Concrete::Set(chosen.into_iter().flatten().collect())).collect()
            }
            Sort::Tree(id) => {
                let terms = self.terms(*id, self.small).into_iter().map(|term| Concrete::Tree(term.into()));
                return (terms.collect(), self.largest(*id, self.small + 1) <= self.small);
            }
        };
        (values, true)
    }

    fn position(&self, place: &Place) -> Position {
        let mut position = match self.value(place.start) {
            Concrete::Position(position) => position.clone(),
            _ => (self.tree(place.start).0, Vec::new()),
        };
        for name in &place.steps {
            let term = self.node(&position);
            let node = &self.program.types[term.id];
            position.1.extend(node.variants[node.variant_of(term.label.base())].component(name));
        }
        position
    }

    fn set(&self, id: SetId) -> BTreeSet<Position> {
        match self.program.set(id).0 {
            Set::Variable(variable) => match self.value(variable) {
                Concrete::Set(set) => set.clone(),
                _ => self.nodes(variable).collect(),
            },
            Set::Listed(ref places) => places.iter().map(|place| self.position(place)).collect(),
            Set::Operation(SetOperator::Union, left, right) => &self.set(left) | &self.set(right),
            Set::Operation(SetOperator::Inter, left, right) => &self.set(left) & &self.set(right),
            Set::Operation(SetOperator::Minus, left, right) => &self.set(left) - &self.set(right),
        }
    }

    fn label(&self, label: &Label) -> Option<Pattern> {
        let types = &self.program.types;
        match label {
            Label::Any(bases) => Some(Pattern::Any(bases.iter().copied().collect())),
            Label::Scalar(base, index) => Some(Pattern::Scalar(*base, *index)),
            Label::Tuple(base, parts) => {
                Some(Pattern::Tuple(*base, parts.iter().map(|it| self.label(it)).collect::<Option<_>>()?))
            }
            Label::Variable(variable) => match self.value(*variable) {
                Concrete::Element(element) => Some(element.into()),
                other => panic!("{other:?} is of no domain"),
            },
            Label::Read(place) => Some((&self.node(&self.position(place)).label).into()),
            Label::Cast(inner, bases) => self.label(inner).filter(|it| bases.contains(&it.bases()[0])),
            Label::Respell(inner, pairs) => {
                let value = self.label(inner)?.element();
                pairs.iter().filter(|pair| pair.0 == value.base()).find_map(|&(from, to)| match &value {
                    Element::Tuple(_, parts) => Some((&Element::Tuple(to, parts.clone())).into()),
                    Element::Scalar(_, index) => {
                        let spelling = types[from].scalar(*index);
                        let allowed = types[from].anonymous || types[to].anonymous || is_numeral(&spelling);
                        Some(Pattern::Scalar(to, types.index_of(to, &spelling).filter(|_| allowed)?))
                    }
                })
            }
        }
    }

    fn quantify(&mut self, universal: bool, variables: &[VarId], body: FormulaId) -> Option<bool> {
        let Some((&variable, rest)) = variables.split_first() else { return self.holds(body) };
        let (range, is_all) = self.range(variable);
        let results = range.into_iter().map(|value| {
            self.values[variable.0 as usize] = Some(value);
            self.quantify(universal, rest, body)
        });
        kleene_chain(!universal, results.chain((!is_all).then_some(None)))
    }

    fn call(&mut self, function: usize, arguments: &[Argument]) -> Option<bool> {
        let function = &self.program.functions[function];
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            let fits =
                |positions: &BTreeSet<Position>| positions.is_subset(&self.within(&self.program.scope(parameter)));
            let value = match argument {
                Argument::Label(label) => self.label(label).map(|value| Concrete::Element(value.element())),
                Argument::Tree(tree) => Some(Concrete::Alias(self.tree(*tree).0)),
                Argument::Position(place) => {
                    Some(self.position(place)).filter(|it| fits(&[it.clone()].into())).map(Concrete::Position)
                }
                Argument::Set(set) => Some(self.set(*set)).filter(fits).map(Concrete::Set),
            };
            if value.is_none() {
                return Some(false);
            }
            self.values[parameter.0 as usize] = value;
        }
        self.holds(function.body)
    }

    pub fn holds(&mut self, id: FormulaId) -> Option<bool> {
        Some(match &self.program.formula(id).0 {
            Formula::Connective(connective) => kleene(connective, |part| self.holds(part))?,
            Formula::If(condition, yes, no) => {
                self.holds(*condition).and_then(|it| self.holds(if it { *yes } else { *no }))?
            }
            Formula::Quantifier { universal, variables, body } => self.quantify(*universal, variables, *body)?,
            Formula::Call(function, arguments) => self.call(*function, arguments)?,
            Formula::Match(left, right) => self.label(left).zip(self.label(right)).is_some_and(|(a, b)| a.unifies(&b)),
            Formula::Relation(relation, left, right) => {
                let (left, right) = (self.position(left), self.position(right));
                let at_or_above = left.0 == right.0 && right.1.starts_with(&left.1);
                match relation {
                    Relation::Equal => left == right,
                    Relation::Above => at_or_above && left != right,
                    Relation::AboveOrEqual => at_or_above,
                }
            }
            Formula::In(place, set) => self.set(*set).contains(&self.position(place)),
            Formula::Subset(left, right) => self.set(*left).is_subset(&self.set(*right)),
            Formula::SameSet(left, right) => self.set(*left) == self.set(*right),
        })
    }

    fn read_element(&self, id: TypeId, text: &str) -> Element {
        let (types, domain) = (&self.program.types, &self.program.types[id].labels);
        self.elements(domain).into_iter().find(|it| types.spell(domain, it) == text).expect("the label is of its type")
    }

    fn read_term(&self, id: TypeId, printed: Node) -> Term {
        let (node, label) = (&self.program.types[id], self.read_element(id, printed.label()));
        let components = &node.variants[node.variant_of(label.base())].components;
        assert_eq!(printed.type_name(), Some(node.name.as_str()));
        assert!(printed.children().map(|child| child.0).eq(components.iter().map(|component| component.0)));
        let children =
            printed.children().zip(components).map(|(child, component)| self.read_term(component.1, child.1));
        Term { id, label, children: children.collect() }
    }

    fn read_position(&self, variable: VarId, text: &str) -> Position {
        let (scope, mut names) = (self.program.scope(variable), text.split('.'));
        let root = names.next();
        let start = *scope.trees.iter().find(|&&tree| Some(self.program[tree].name) == root).expect("it is in scope");
        let place = Place { start, steps: names.collect() };
        let position = self.position(&place);
        assert!(position.1.len() == place.steps.len() && self.within(&scope).contains(&position));
        position
    }

    /// Gives the free variables the values of an example, which must be well typed, from how they are printed.
    pub fn read(&mut self, example: &Values) {
        let mut pairs = Vec::from_iter(self.program.free.iter().copied().zip(example));
        pairs.sort_by_key(|pair| pair.0);
        for (variable, (name, value)) in pairs {
            assert_eq!(name, self.program[variable].name);
            self.values[variable.0 as usize] = Some(match (&self.program[variable].sort, value) {
                (Sort::Domain(id), Value::Domain(text)) => {
                    Concrete::Element(self.read_element(*id, &text[self.program.types[*id].name.len() + 1..]))
                }
                (Sort::Tree(id), Value::Tree(tree)) => Concrete::Tree(self.read_term(*id, tree.root().unwrap()).into()),
                (Sort::Position(_), Value::Position(text)) => Concrete::Position(self.read_position(variable, text)),
                (Sort::Set(_), Value::Set(all)) => {
                    Concrete::Set(all.iter().map(|it| self.read_position(variable, it)).collect())
                }
                other => panic!("the value is of the wrong kind: {other:?}"),
            });
        }
    }
}
