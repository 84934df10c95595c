//! Syntax tree to checked program: declarations, names and the errors about them.

mod expressions;
mod scope;

use std::ops::Range;

use elgot_source::{Diagnostic, Sources};

use crate::error::{Error, Result};
use crate::program::{Extent, Kind, Node, NodeId, Predicate, PredicateId, Program, VariableId};
use crate::syntax::ast::{
    Ast, At, Binder, Declaration, DeclarationKind, ExprId, Mode, Name, Parameter, Sort, Variables,
};
use crate::tree::{Layout, Region};
pub use scope::Meaning;
use scope::Scope;

pub struct Checker<'a> {
    pub ast: &'a Ast,
    pub sources: &'a Sources,
    pub scope: Scope,
    pub program: Program,
    /// In tree mode.
    pub layout: Option<Layout>,
    /// Whether the declaration being checked is one that the header stands for.
    pub in_header: bool,
    /// Lines that MONA prints on standard output before it goes on.
    pub notices: &'a mut Vec<&'static str>,
    /// Whether the declaration being checked may write a file.
    exports: bool,
}

pub fn check(ast: Ast, sources: &Sources, notices: &mut Vec<&'static str>) -> Result<Program> {
    let mut checker = Checker {
        ast: &ast,
        sources,
        scope: Scope::new(ast.symbols.count()),
        program: Program { mode: ast.mode, nodes: Vec::with_capacity(ast.expressions.len()), ..Program::default() },
        layout: None,
        in_header: false,
        notices,
        exports: false,
    };
    if ast.mode == Mode::Trees {
        checker.layout = Some(checker.lay_out()?);
    }
    for (index, declaration) in ast.declarations.iter().enumerate() {
        checker.in_header = index < ast.from_header;
        checker.declaration(declaration)?;
    }
    let (program, guide) = (checker.program, checker.layout.map(|layout| layout.guide));
    Ok(Program { symbols: ast.symbols, guide, ..program })
}

impl Sort {
    pub fn described(self) -> &'static str {
        ["a formula", "a first-order term", "a second-order term"][self as usize]
    }
}

impl<'a> Checker<'a> {
    pub fn text(&self, name: Name) -> &'a str {
        &self.ast.symbols[name.symbol]
    }

    /// An error whose two forms differ only in their wording.
    #[cold]
    pub fn refuse(&self, at: impl Into<At>, classic: &str, message: impl Into<String>) -> Error {
        let at = at.into();
        Error::at(self.sources, at, classic, Diagnostic::error(message).at(self.sources, at.span))
    }

    /// Fails unless the program is in `mode`. `what` is the construct as MONA's message names it.
    pub fn require_mode(&self, mode: Mode, at: At, what: &str) -> Result<()> {
        if self.ast.mode == mode {
            return Ok(());
        }
        let (theirs, ours) = match mode {
            Mode::Strings => ("linear", "in string mode"),
            Mode::Trees => ("tree", "in tree mode, which the header 'ws2s;' or 'm2l-tree;' chooses"),
        };
        Err(self.refuse(at, &format!("{what} only allowed in {theirs} mode"), format!("{what} is only allowed {ours}")))
    }

    pub fn add(&mut self, kind: Kind, sort: Sort, at: At) -> NodeId {
        self.program.nodes.push(Node { kind, sort, at });
        NodeId(u32::try_from(self.program.nodes.len() - 1).expect("memory ends before node numbers do"))
    }

    pub fn meaning(&self, name: Name) -> Result<Meaning> {
        self.scope.meaning(name.symbol).ok_or_else(|| {
            let text = self.text(name);
            let known = self.scope.symbols().map(|symbol| &self.ast.symbols[symbol]);
            let diagnostic = Diagnostic::error(format!("'{text}' is not declared")).at(self.sources, name.span);
            Error::at(self.sources, name, &format!("'{text}' not declared"), diagnostic.suggesting(text, known))
        })
    }

    /// Fails if the innermost block has declared `name`.
    pub fn require_new(&self, name: Name) -> Result<()> {
        let Some(first) = self.scope.in_block(name.symbol) else { return Ok(()) };
        let text = self.text(name);
        let diagnostic = Diagnostic::error(format!("'{text}' is already declared")).at(self.sources, name.span);
        let diagnostic = diagnostic.label(self.sources, first.span, "first declared here");
        Err(Error::at(self.sources, name, &format!("'{text}' already declared"), diagnostic))
    }

    /// Declares a variable, which its own restriction can see.
    pub fn variable(&mut self, binder: Binder, sort: Sort, regions: &[Region], is_global: bool) -> Result<VariableId> {
        let name = binder.name;
        let id = self.program.add_variable(name.symbol, sort, regions);
        self.scope.declare(name, Meaning::Variable(id));
        if let Some(restriction) = binder.restriction {
            let first = self.program.nodes.len();
            let restriction = self.of_sort(restriction, Sort::Formula, name.into(), "at 'where' expression")?;
            self.program.variables[id.0 as usize].restriction = Some(restriction);
            if is_global {
                self.program.restriction_nodes.insert(id, first..self.program.nodes.len());
            }
        }
        if is_global {
            self.program.globals.push(id);
        }
        Ok(id)
    }

    pub fn variables(&mut self, variables: &Variables, is_global: bool) -> Result<Vec<VariableId>> {
        let regions = self.universe_list(&variables.universes)?;
        let declare = |&binder: &Binder| {
            self.require_new(binder.name)?;
            self.variable(binder, variables.sort, &regions, is_global)
        };
        variables.binders.iter().map(declare).collect()
    }

    fn declaration(&mut self, declaration: &Declaration) -> Result<()> {
        let at = declaration.at;
        let mut formula = |formula, place| self.of_sort(formula, Sort::Formula, at, place);
        match declaration.kind {
            DeclarationKind::Formula(body) => formula(body, "at expression").map(|id| self.program.formulas.push(id)),
            DeclarationKind::Assert(body) => formula(body, "at 'assert'").map(|id| self.program.assertions.push(id)),
            DeclarationKind::Execute(body) => formula(body, "at expression").map(|id| self.program.executed.push(id)),
            DeclarationKind::Verify(ref title, body) => {
                formula(body, "at expression").map(|id| self.program.verified.push((title.clone(), id)))
            }
            DeclarationKind::Const(name, value) => {
                let value = self.integer(value)?;
                self.require_new(name).map(|()| self.scope.declare(name, Meaning::Constant(value)))
            }
            DeclarationKind::DefaultWhere(sort, name, body) => self.default_restriction(sort, name, body, at),
            DeclarationKind::Variables(ref variables) => self.variables(variables, true).map(drop),
            DeclarationKind::Predicate { is_macro, name, ref parameters, body } => {
                self.predicate(is_macro, name, parameters, body, at)
            }
            DeclarationKind::AllPos(name) => self.extent(name, Sort::Set, at),
            DeclarationKind::LastPos(name) => self.extent(name, Sort::Position, at),
            DeclarationKind::Tree(ref declaration) => self.tree_declaration(declaration, at),
        }
    }

    fn predicate(&mut self, is_macro: bool, name: Name, formals: &[Parameter], body: ExprId, at: At) -> Result<()> {
        self.exports = false;
        let (outer, first) = (self.scope.open(), self.program.nodes.len());
        let declare = |parameter: &Parameter| match *parameter {
            Parameter::Variable(sort, binder) => self.variable(binder, sort, &[], false),
            Parameter::Universe(name) => self.universe_parameter(name),
        };
        let parameters = formals.iter().map(declare).collect::<Result<_>>()?;
        let body = self.of_sort(body, Sort::Formula, at, format!("at declaration of '{}'", self.text(name)))?;
        self.scope.close(outer);
        self.require_new(name)?;
        self.scope.declare(name, Meaning::Predicate(PredicateId(self.program.predicates.len() as u32)));
        self.program.predicates.push(Predicate {
            name: name.symbol,
            is_macro,
            parameters,
            body,
            nodes: first..self.program.nodes.len(),
            exports: self.exports,
        });
        Ok(())
    }

    fn default_restriction(&mut self, sort: Sort, name: Name, body: ExprId, at: At) -> Result<()> {
        let order = sort as usize;
        if self.program.default_restriction(sort).is_some() {
            let message = format!("there is a 'defaultwhere{order}' already{}", self.blame_header());
            return Err(self.refuse(at, &format!("'defaultwhere{order}' already declared"), message));
        }
        if !self.program.predicates.is_empty() {
            let message = "'defaultwhere' declarations must come before all predicate and macro declarations";
            return Err(self.refuse(at, message, message));
        }
        let (outer, first) = (self.scope.open(), self.program.nodes.len());
        let parameter = self.variable(Binder { name, restriction: None }, sort, &[], false)?;
        let body = self.of_sort(body, Sort::Formula, at, "at 'defaultwhere'")?;
        self.scope.close(outer);
        self.program.defaults[order - 1] = Some((parameter, body));
        self.program.restriction_nodes.insert(parameter, first..self.program.nodes.len());
        self.mark_under_default(first..self.program.nodes.len());
        Ok(())
    }

    /// Marks the variables that the nodes of a default mention, directly or through the restrictions of globals.
    fn mark_under_default(&mut self, default: Range<usize>) {
        let mut unread = vec![default];
        while let Some(nodes) = unread.pop() {
            for node in &self.program.nodes[nodes] {
                if let Kind::Variable(variable) = node.kind
                    && !std::mem::replace(&mut self.program.variables[variable.0 as usize].under_default, true)
                {
                    unread.extend(self.program.restriction_nodes.get(&variable).cloned());
                }
            }
        }
    }

    fn blame_header(&self) -> &'static str {
        if self.ast.from_header > 0 { ", which the header stands for" } else { "" }
    }

    fn extent(&mut self, name: Name, sort: Sort, at: At) -> Result<()> {
        let keyword = if sort == Sort::Set { "allpos" } else { "lastpos" };
        if sort == Sort::Position && self.ast.mode == Mode::Trees {
            let classic = "'lastpos' not allowed in tree mode (use 'allpos')";
            return Err(self.refuse(at, classic, "tree mode has no 'lastpos': use 'allpos'"));
        }
        if self.program.extent.is_some() {
            let message = format!("there is an 'allpos' or a 'lastpos' already{}", self.blame_header());
            return Err(self.refuse(at, "'lastpos' or 'allpos' already declared", message));
        }
        match self.meaning(name)? {
            Meaning::Variable(variable) if self.program[variable].sort == sort && !self.program[variable].is_tree() => {
                self.program.extent = Some(if sort == Sort::Set { Extent::AllPos } else { Extent::LastPos }(variable));
                Ok(())
            }
            _ => {
                let message = format!("'{keyword}' needs a 'var{}' variable", sort as usize);
                Err(self.refuse(at, &format!("Type mismatch at '{keyword}'"), message))
            }
        }
    }
}
