//! Checking the constructs that only tree mode has. Those of recursive types are in `typed`.

use super::declarations::sides;
use super::{Layout, Region, TreeKind, TreeName};
use crate::check::{Checker, Meaning};
use crate::error::{Error, Result};
use crate::program::{Kind, NodeId, VariableId};
use crate::syntax::ast::Sort::{Formula, Position, Set};
use crate::syntax::ast::{At, Binder, ExprId, ExprKind, Name, Sort, TreeDeclaration, TreeExpr};

impl From<TreeKind> for Kind {
    fn from(kind: TreeKind) -> Self {
        Self::Tree(Box::new(kind))
    }
}

impl Checker<'_> {
    pub(super) fn layout(&self) -> &Layout {
        self.layout.as_ref().expect("tree mode has a guide")
    }

    pub(super) fn has_types(&self) -> bool {
        self.layout.as_ref().is_some_and(|layout| !layout.roots.is_empty())
    }

    pub fn tree_declaration(&mut self, declaration: &TreeDeclaration, at: At) -> Result<()> {
        let classic = match declaration {
            TreeDeclaration::TreeVariables(variables) if self.has_types() => return self.tree_variables(variables),
            TreeDeclaration::TreeVariables(_) => {
                let message = "a 'tree' variable needs 'type' declarations, in tree mode";
                return Err(self.refuse(at, "Tree declarations illegal when no types declared", message));
            }
            _ if self.layout.is_some() => return Ok(()),
            TreeDeclaration::Universes(_) => {
                self.notices.push("Warning: 'universe' only used in tree mode");
                return Ok(());
            }
            TreeDeclaration::Guide(_) => "Guide not allowed in linear mode",
            TreeDeclaration::Type(..) => "Types in linear mode not implemented",
        };
        Err(self.refuse(at, classic, "this declaration needs tree mode"))
    }

    /// Fails unless the program has what the construct needs.
    fn require_support(&self, expression: &TreeExpr, at: At) -> Result<()> {
        let (construct, needs_types) = match expression {
            TreeExpr::Successor(..) => ("'.'", false),
            TreeExpr::Up(_) => ("'^'", false),
            TreeExpr::Root(_) | TreeExpr::IsRoot(..) => ("'root'", false),
            TreeExpr::InStateSpace(..) => ("'in_state_space'", false),
            TreeExpr::Variant { .. } => ("'variant'", true),
            TreeExpr::WellFormed(_) => ("'tree' predicate", true),
            TreeExpr::HasType(..) => ("'type'", true),
            TreeExpr::SomeType(_) => ("'sometype'", true),
            TreeExpr::TreeRoot(_) => ("'tree_root' predicate", true),
            TreeExpr::Succ { .. } => ("'succ'", true),
            TreeExpr::ConstTree { .. } => ("'const_tree' predicate", true),
        };
        if !needs_types {
            return self.require_mode(crate::syntax::ast::Mode::Trees, at, construct);
        } else if self.has_types() {
            return Ok(());
        }
        let message = "this construct needs 'type' declarations, in tree mode";
        Err(self.refuse(at, &format!("{construct} only allowed when using types"), message))
    }

    pub fn tree_expression(&mut self, expression: &TreeExpr, at: At) -> Result<(Kind, Sort)> {
        self.require_support(expression, at)?;
        let (kind, sort) = match *expression {
            TreeExpr::Successor(term, ref path) => {
                self.notice_in_types("Warning: '.' should not be used explicitly if types are defined");
                let term = self.term(term, at, ".")?;
                (TreeKind::Successor(term, sides(path).into()), self.program[term].sort)
            }
            TreeExpr::Up(term) => {
                self.notice_in_types("Warning: '^' should not be used explicitly if types are defined");
                let term = self.term(term, at, "^")?;
                (TreeKind::Up(term), self.program[term].sort)
            }
            TreeExpr::Root(name) => (TreeKind::Root(self.rooted(name, at)?), Position),
            TreeExpr::IsRoot(term, ref names) => {
                let term = self.of_sort(term, Position, at, "at 'root'")?;
                (TreeKind::IsRoot(term, self.universe_list(names)?), Formula)
            }
            TreeExpr::InStateSpace(term, ref names) => {
                let term = self.term(term, at, "in_state_space")?;
                let spaces = names.iter().map(|&name| self.space_named(name, at, "in_state_space"));
                (TreeKind::InSpaces(term, spaces.collect::<Result<_>>()?), Formula)
            }
            _ => return self.typed_expression(expression, at),
        };
        Ok((kind.into(), sort))
    }

    fn notice_in_types(&mut self, notice: &'static str) {
        // The restriction that `m2l-tree` stands for is not the user's text.
        if self.has_types() && !self.in_header {
            self.notices.push(notice);
        }
    }

    /// A term of either order.
    pub(super) fn term(&mut self, id: ExprId, at: At, construct: &str) -> Result<NodeId> {
        let node = self.expression(id)?;
        if self.program[node].sort == Formula {
            return Err(self.mismatch(node, "a term", at, &format!("Type mismatch at '{construct}'")));
        }
        Ok(node)
    }

    /// What `root` is applied to.
    fn rooted(&mut self, name: Option<Name>, at: At) -> Result<Region> {
        let Some(name) = name else {
            if self.layout().has_universes {
                let first = &self.layout().guide.universes()[0].name;
                let message = format!("with universes declared, 'root' needs one, as in 'root({first})'");
                return Err(self.refuse(at, "Argument to 'root' is missing", message));
            }
            return Ok(Region::Universe(0));
        };
        match self.region(name)? {
            Some(region @ (Region::Universe(_) | Region::Like(_))) => Ok(region),
            _ => {
                let message = format!("'{}' is neither a universe nor a variable that has one", self.text(name));
                Err(self.refuse(at, "Illegal argument to 'root'", message))
            }
        }
    }

    /// The positions that a name stands for, if it stands for some.
    fn region(&mut self, name: Name) -> Result<Option<Region>> {
        Ok(match self.meaning(name)? {
            Meaning::Tree(TreeName::Universe(universe)) => Some(Region::Universe(universe)),
            Meaning::Tree(TreeName::Space(space)) => Some(Region::Space(space)),
            Meaning::Variable(variable) | Meaning::Tree(TreeName::Parameter(variable))
                if self.program[variable].sort != Formula =>
            {
                Some(Region::Like(self.add(Kind::Variable(variable), self.program[variable].sort, name.into())))
            }
            _ => None,
        })
    }

    /// The names in square brackets after `var1`, `ex2` and the like. String mode ignores them.
    pub fn universe_list(&mut self, names: &[Name]) -> Result<Box<[Region]>> {
        if self.layout.is_none() {
            return names.iter().try_for_each(|&name| self.meaning(name).map(drop)).map(|()| Box::default());
        }
        let region = |&name: &Name| {
            self.region(name)?.ok_or_else(|| {
                let text = self.text(name);
                let message = format!("'{text}' is no universe, state space, 'var1' or 'var2'");
                self.refuse(name, &format!("Cannot inherit universes from '{text}'"), message)
            })
        };
        names.iter().map(region).collect()
    }

    pub fn universe_parameter(&mut self, name: Name) -> Result<VariableId> {
        if self.layout.is_none() {
            return Err(self.refuse(
                name,
                "'universe' only allowed in tree mode",
                "a universe parameter needs tree mode",
            ));
        }
        let variable = self.variable(Binder { name, restriction: None }, Set, &[], false)?;
        self.program.variables[variable.0 as usize].is_universe = true;
        self.scope.declare(name, Meaning::Tree(TreeName::Parameter(variable)));
        Ok(variable)
    }

    /// The argument for a `universe` parameter: a name that stands for positions, or a term. A formula is given back
    /// as it is, for the caller to refuse.
    pub fn universe_argument(&mut self, id: ExprId) -> Result<NodeId> {
        let at = self.ast[id].at;
        let named = match self.ast[id].kind {
            ExprKind::Name(symbol) => self.region(Name { symbol, span: at.span })?,
            _ => None,
        };
        let region = match named {
            Some(region) => region,
            None => match self.expression(id)? {
                formula if self.program[formula].sort == Formula => return Ok(formula),
                term => Region::Like(term),
            },
        };
        Ok(self.add(TreeKind::Anywhere(region).into(), Set, at))
    }

    /// The error for a name of tree mode where an expression must stand.
    pub fn misused(&self, name: Name, meaning: TreeName) -> Error {
        let kind = match meaning {
            TreeName::Universe(_) | TreeName::Parameter(_) => "universe",
            TreeName::Space(_) => "state space",
            TreeName::Type(_) => "type",
        };
        let message = format!("'{}' is a {kind}, and neither a term nor a formula", self.text(name));
        self.refuse(name, "Type mismatch at expression", message)
    }
}
