//! Checking the constructs of WSRT, which become paths and tests of state spaces as they do in MONA.

use elgot_automata::gta::Side;
use elgot_source::{Diagnostic, deep, wording};

use super::TreeKind;
use crate::check::Checker;
use crate::error::{Error, Result};
use crate::program::{Kind, NodeId, Relation, VariableId};
use crate::syntax::ast::Sort::{Formula, Position, Set};
use crate::syntax::ast::{At, Name, Sort, TreeExpr, Variables};

impl Checker<'_> {
    /// A `tree` variable is a set whose restriction begins with its being an instance.
    pub(super) fn tree_variables(&mut self, variables: &Variables) -> Result<()> {
        for (variable, binder) in self.variables(variables, true)?.into_iter().zip(&variables.binders) {
            let at = binder.name.into();
            let set = self.add(Kind::Variable(variable), Set, at);
            let instance = self.add(TreeKind::IsInstance(set).into(), Formula, at);
            let restriction = match self.program[variable].restriction {
                Some(own) => self.add(Kind::And([instance, own].into()), Formula, at),
                None => instance,
            };
            let declared = &mut self.program.variables[variable.0 as usize];
            (declared.restriction, declared.instance) = (Some(restriction), Some(instance));
        }
        Ok(())
    }

    pub(super) fn typed_expression(&mut self, expression: &TreeExpr, at: At) -> Result<(Kind, Sort)> {
        let (kind, sort) = match *expression {
            TreeExpr::Variant { position, tree, of_type, variant } => {
                let position = self.of_sort(position, Position, at, "at 'variant'")?;
                let tree = self.of_sort(tree, Set, at, "at 'variant'")?;
                let ty = self.type_named(of_type, at, "variant")?;
                let conjuncts = self.has_variant(position, tree, ty, self.variant_named(ty, variant)?, at);
                return Ok((Kind::And(conjuncts.into()), Formula));
            }
            TreeExpr::WellFormed(set) => (TreeKind::IsInstance(self.of_sort(set, Set, at, "at 'tree'")?), Formula),
            TreeExpr::HasType(position, of_type) => {
                let position = self.of_sort(position, Position, at, "at 'type'")?;
                let ty = self.type_named(of_type, at, "type")?;
                (TreeKind::InSpaces(position, self.layout().roots[ty].clone()), Formula)
            }
            TreeExpr::SomeType(term) => {
                let roots = self.layout().guide.select(|_, info| info.root_of.is_some());
                (TreeKind::InSpaces(self.term(term, at, "sometype")?, roots), Formula)
            }
            TreeExpr::TreeRoot(set) => (TreeKind::TreeRoot(self.of_sort(set, Set, at, "at 'tree_root'")?), Position),
            TreeExpr::Succ { position, of_type, variant, component } => {
                let position = self.of_sort(position, Position, at, "at 'succ'")?;
                let ty = self.type_named(of_type, at, "succ")?;
                let variant = self.variant_named(ty, variant)?;
                let component = self.component_named(ty, variant, component, at)?;
                (TreeKind::Successor(position, self.component_path(ty, variant, component).into()), Position)
            }
            TreeExpr::ConstTree { position, of_type, ref nodes } => {
                let position = self.of_sort(position, Position, at, "at 'const_tree'")?;
                let ty = self.type_named(of_type, at, "const_tree")?;
                let (variable, set) = self.hidden(of_type, Set, at);
                let shape = self.constant_tree(position, set, ty, &mut nodes.iter(), at)?;
                let root = self.add(TreeKind::TreeRoot(set).into(), Position, at);
                let rooted = self.add(Kind::Relation(Relation::Equal, root, position), Formula, at);
                (TreeKind::Described(variable, self.add(Kind::And([shape, rooted].into()), Formula, at)), Set)
            }
            _ => unreachable!("every other construct needs no types"),
        };
        Ok((kind.into(), sort))
    }

    fn variant_named(&self, ty: usize, name: Name) -> Result<usize> {
        self.layout().variants.get(&(ty, name.symbol)).copied().ok_or_else(|| {
            let (ty, text) = (&self.layout().guide.types()[ty], self.text(name));
            let diagnostic = Diagnostic::error(format!("type '{}' has no variant '{text}'", ty.name));
            let known = ty.variants.iter().map(|variant| variant.name.as_str());
            let diagnostic = diagnostic.at(self.sources, name.span).suggesting(text, known);
            Error::at(self.sources, name, &format!("Variant '{text}' not found"), diagnostic)
        })
    }

    fn component_named(&self, ty: usize, variant: usize, name: Name, at: At) -> Result<usize> {
        let (variant, text) = (&self.layout().guide.types()[ty].variants[variant], self.text(name));
        let known = || variant.components.iter().map(|component| component.0.as_str());
        known().position(|known| known == text).ok_or_else(|| {
            let diagnostic = Diagnostic::error(format!("variant '{}' has no component '{text}'", variant.name));
            let diagnostic = diagnostic.at(self.sources, name.span).suggesting(text, known());
            Error::at(self.sources, at, &format!("Component '{text}' not found"), diagnostic)
        })
    }

    fn component_path(&self, ty: usize, variant: usize, component: usize) -> Vec<Side> {
        let ty = &self.layout().guide.types()[ty];
        [ty.variant_path(variant), ty.variants[variant].component_path(component)].concat()
    }

    /// The two conjuncts which say that `tree` has this type and variant at `position`.
    fn has_variant(&mut self, position: NodeId, tree: NodeId, ty: usize, variant: usize, at: At) -> Vec<NodeId> {
        let path = self.layout().guide.types()[ty].variant_path(variant);
        let chosen = match path.is_empty() {
            true => position,
            false => self.add(TreeKind::Successor(position, path.into()).into(), Position, at),
        };
        let typed = TreeKind::InSpaces(position, self.layout().roots[ty].clone());
        vec![self.add(Kind::Relation(Relation::In, chosen, tree), Formula, at), self.add(typed.into(), Formula, at)]
    }

    /// A variable that no name refers to, and a mention of it.
    fn hidden(&mut self, name: Name, sort: Sort, at: At) -> (VariableId, NodeId) {
        let variable = self.program.add_variable(name.symbol, sort, &[]);
        (variable, self.add(Kind::Variable(variable), sort, at))
    }

    /// The formula which says that `set` has, at `position`, the constant that `nodes` begins with.
    fn constant_tree(
        &mut self,
        position: NodeId,
        set: NodeId,
        ty: usize,
        nodes: &mut std::slice::Iter<(Name, usize)>,
        at: At,
    ) -> Result<NodeId> {
        let &(name, children) = nodes.next().expect("the parser counted the children");
        let (guide, variant) = (self.layout().guide.clone(), self.variant_named(ty, name)?);
        let components = &guide.types()[ty].variants[variant].components;
        if children != components.len() {
            let message =
                format!("'{}' has {}, not {children}", self.text(name), wording::count(components.len(), "component"));
            return Err(self.refuse(name, "Wrong number of components", message));
        }
        let mut conjuncts = self.has_variant(position, set, ty, variant, at);
        for (index, &(_, child_type)) in components.iter().enumerate() {
            let (variable, child) = self.hidden(name, Position, at);
            let path = self.component_path(ty, variant, index);
            let below = self.add(TreeKind::Successor(position, path.into()).into(), Position, at);
            let placed = self.add(Kind::Relation(Relation::Equal, child, below), Formula, at);
            let rest = deep(|| self.constant_tree(child, set, child_type, nodes, at))?;
            let body = self.add(Kind::And([placed, rest].into()), Formula, at);
            conjuncts.push(self.add(
                Kind::Quantifier { universal: false, variables: [variable].into(), body },
                Formula,
                at,
            ));
        }
        Ok(self.add(Kind::And(conjuncts.into()), Formula, at))
    }
}
