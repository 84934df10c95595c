//! Checking the constructs that only tree mode has.

use crate::check::Checker;
use crate::error::Result;
use crate::program::{Kind, VariableId};
use crate::syntax::ast::{At, Name, Sort, TreeDeclaration, TreeExpr};

impl Checker<'_> {
    pub fn tree_declaration(&mut self, declaration: &TreeDeclaration, at: At) -> Result<()> {
        let classic = match declaration {
            TreeDeclaration::Universes(_) => {
                self.notices.push("Warning: 'universe' only used in tree mode");
                return Ok(());
            }
            TreeDeclaration::Guide(_) => "Guide not allowed in linear mode",
            TreeDeclaration::Type(..) => "Types in linear mode not implemented",
            TreeDeclaration::TreeVariables(_) => "Tree declarations illegal when no types declared",
        };
        Err(self.refuse(at, classic, "this declaration needs tree mode"))
    }

    pub fn tree_expression(&mut self, expression: &TreeExpr, at: At) -> Result<(Kind, Sort)> {
        let classic = match expression {
            TreeExpr::Successor(..) => "'.' only allowed in tree mode",
            TreeExpr::Up(_) => "'^' only allowed in tree mode",
            TreeExpr::Root(_) | TreeExpr::IsRoot(..) => "'root' only allowed in tree mode",
            TreeExpr::InStateSpace(..) => "'in_state_space' only allowed in tree mode",
            TreeExpr::Variant { .. } => "'variant' only allowed when using types",
            TreeExpr::WellFormed(_) => "'tree' predicate only allowed when using types",
            TreeExpr::HasType(..) => "'type' only allowed when using types",
            TreeExpr::SomeType(_) => "'sometype' only allowed when using types",
            TreeExpr::TreeRoot(_) => "'tree_root' predicate only allowed when using types",
            TreeExpr::Succ { .. } => "'succ' only allowed when using types",
            TreeExpr::ConstTree { .. } => "'const_tree' predicate only allowed when using types",
        };
        Err(self.refuse(at, classic, "this construct needs tree mode"))
    }

    /// The names in square brackets after `var1`, `ex2` and the like. String mode ignores them.
    pub fn universe_list(&mut self, names: &[Name]) -> Result<()> {
        names.iter().try_for_each(|&name| self.meaning(name).map(drop))
    }

    pub fn universe_parameter(&mut self, name: Name) -> Result<VariableId> {
        Err(self.refuse(name, "'universe' only allowed in tree mode", "a universe parameter needs tree mode"))
    }
}
