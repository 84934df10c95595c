//! The program as it was read and as it was lowered: `-d` and `-gd`.

use std::io::{self, Write};

use elgot_automata::Padding;
use elgot_budget::Meter;
use elgot_mso::{Atom, Formula, Graph, Operator, Var};
use elgot_source::{Sources, deep, dot_string};
use rustc_hash::FxHashSet;

use super::goal_name;
use crate::lower::Lowered;
use crate::program::{Kind, NodeId, Program};

pub fn atom_name(atom: &Atom) -> String {
    match atom {
        Atom::Basic(basic) => format!("{basic:?}"),
        Atom::Tree(basic) => format!("{basic:?}"),
    }
}

fn operator_name(operator: Operator) -> String {
    match operator {
        Operator::Atom(atom) => return atom_name(atom),
        Operator::True => "True",
        Operator::Automaton(_) => "Import",
        Operator::And => "And",
        Operator::Iff => "Biimpl",
        Operator::Restrict => "Restrict",
        Operator::Prefix => "Prefix",
        Operator::Exists(Padding::Zeros) => "Project",
        Operator::Exists(Padding::None) => "ProjectWithin",
    }
    .to_owned()
}

/// Writes the checked program, with every bracket that precedence implies.
pub fn write_program(program: &Program, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    let mut section = |title: &str, nodes: &[NodeId]| {
        writeln!(out, "{title}:")?;
        for &node in nodes {
            write_node(program, sources, node, out)?;
            writeln!(out)?;
        }
        writeln!(out)
    };
    section(&goal_name(0, None), &program.formulas)?;
    for (title, formula) in &program.verified {
        section(&goal_name(1, title.as_deref()), &[*formula])?;
    }
    section("Assertions", &program.assertions)?;
    for predicate in &program.predicates {
        let kind = if predicate.is_macro { "Macro" } else { "Predicate" };
        section(&format!("{kind} '{}'", &program.symbols[predicate.name]), &[predicate.body])?;
    }
    for variable in &program.variables {
        if let Some(restriction) = variable.restriction {
            section(&format!("Restriction for {}", &program.symbols[variable.name]), &[restriction])?;
        }
    }
    for (order, (parameter, body)) in (1..).zip(program.defaults).filter_map(|(order, it)| Some((order, it?))) {
        section(&format!("Default restriction for var{order} {}", program.name(parameter)), &[body])?;
    }
    Ok(())
}

fn write_node(program: &Program, sources: &Sources, node: NodeId, out: &mut dyn Write) -> io::Result<()> {
    let names =
        |variables: &mut dyn Iterator<Item = _>| variables.map(|it| program.name(it)).collect::<Vec<_>>().join(" ");
    let (head, operands): (String, Vec<NodeId>) = match program[node].kind {
        Kind::Variable(variable) => return write!(out, "Var{} {}", program[node].sort as u8, program.name(variable)),
        Kind::Integer(value) => return write!(out, "Int {value}"),
        Kind::Not(inner) => ("Not".into(), vec![inner]),
        Kind::And(ref operands) => ("And".into(), operands.to_vec()),
        Kind::Or(ref operands) => ("Or".into(), operands.to_vec()),
        Kind::Implies(left, right) => ("Impl".into(), vec![left, right]),
        Kind::Iff(left, right) => ("Biimpl".into(), vec![left, right]),
        Kind::Relation(relation, left, right) => (format!("{relation:?}"), vec![left, right]),
        Kind::IsEmpty(set) => ("Empty".into(), vec![set]),
        Kind::Restrict(inner) => ("Restrict".into(), vec![inner]),
        Kind::Prefix(inner) => ("Prefix".into(), vec![inner]),
        Kind::Quantifier { universal, ref variables, body } => {
            (format!("{}[{}]", if universal { "All" } else { "Ex" }, names(&mut variables.iter().copied())), vec![body])
        }
        Kind::Let(ref definitions, body) => {
            let (variables, values): (Vec<_>, Vec<_>) = definitions.iter().copied().unzip();
            (format!("Let[{}]", names(&mut variables.into_iter())), [values, vec![body]].concat())
        }
        Kind::Call(predicate, ref arguments) => {
            (format!("Call[{}]", &program.symbols[program[predicate].name]), arguments.to_vec())
        }
        Kind::Export(ref file, body) => (format!("Export[{file}]"), vec![body]),
        Kind::Shift(term, by) => (format!("Plus[{by}]"), vec![term]),
        Kind::Modulo(term, by, modulus) => (format!("PlusModulo[{by}]"), vec![term, modulus]),
        Kind::Min(set) => ("Min".into(), vec![set]),
        Kind::Max(set) => ("Max".into(), vec![set]),
        Kind::SetOperation(operator, left, right) => (format!("{operator:?}"), vec![left, right]),
        // The rest have brackets of their own, or nothing inside.
        _ => return write!(out, "{}", sources.text(program[node].at.span)),
    };
    write!(out, "{head}(")?;
    for (index, operand) in operands.into_iter().enumerate() {
        out.write_all(if index == 0 { b"" } else { b"," })?;
        deep(|| write_node(program, sources, operand, out))?;
    }
    write!(out, ")")
}

fn goal_names(program: &Program) -> impl Iterator<Item = String> {
    [goal_name(0, None)].into_iter().chain(program.verified.iter().map(|(title, _)| goal_name(1, title.as_deref())))
}

/// Writes the free variables, and each goal's core formula as a tree.
pub fn write_core(program: &Program, lowered: &Lowered, meter: Meter, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\nSymbol table:\nid     name                 type\n{}", "-".repeat(32))?;
    for &(var, global) in lowered.declared.iter().take(program.globals.len()) {
        writeln!(out, "#{:<5} {:20} var{}", var.number(), program.name(global), var.order() as u8)?;
    }
    let mut writer = TreeWriter { graph: &lowered.graph, meter, bound: program.globals.len(), out };
    for (name, &formula) in goal_names(program).zip(&lowered.formulas) {
        writeln!(writer.out, "\n{name}:")?;
        writer.write(formula, lowered.graph.free_vars(formula).iter().map(|var| var.number()).collect())?;
        writeln!(writer.out)?;
    }
    writeln!(out)
}

struct TreeWriter<'a> {
    graph: &'a Graph,
    /// The tree can be exponentially larger than the graph.
    meter: Meter,
    /// The number of the next bound variable.
    bound: usize,
    out: &'a mut dyn Write,
}

impl TreeWriter<'_> {
    /// `numbers` has the number to print for each free variable.
    fn write(&mut self, formula: Formula, mut numbers: Vec<usize>) -> io::Result<()> {
        self.meter.spend(64).map_err(io::Error::other)?;
        let view = self.graph.view(formula);
        if let Operator::Exists(_) = view.operator {
            numbers.extend(self.bound..self.bound + view.locals.len());
            self.bound += view.locals.len();
        }
        write!(self.out, "{}{}(", if view.negated { "Negate(" } else { "" }, operator_name(view.operator))?;
        let mut separator = "";
        for local in view.locals {
            write!(self.out, "{}#{}", std::mem::replace(&mut separator, ","), numbers[local.number()])?;
        }
        for &child in view.children {
            self.out.write_all(std::mem::replace(&mut separator, ",").as_bytes())?;
            deep(|| self.write(child, self.graph.free_vars(child).iter().map(|var| numbers[var.number()]).collect()))?;
        }
        write!(self.out, "{}", if view.negated { "))" } else { ")" })
    }
}

/// `-gd`. Each node numbers its own variables, and an edge lists what it passes for those of its target.
pub fn write_graph(program: &Program, lowered: &Lowered, out: &mut dyn Write) -> io::Result<()> {
    let graph = &lowered.graph;
    let list = |vars: &[Var]| vars.iter().map(|var| format!("#{}", var.number())).collect::<Vec<_>>().join(",");
    let edge = |from: &str, to: Formula, out: &mut dyn Write| {
        let view = graph.view(to);
        writeln!(
            out,
            " {from} -> L{} [label=\"{}[{}]\"];",
            view.node,
            if view.negated { "~" } else { "" },
            list(view.args)
        )
    };
    writeln!(out, "digraph MONA_CODE_DAG {{\n size = \"7.5,10.5\";")?;
    for (index, (name, &formula)) in goal_names(program).zip(&lowered.formulas).enumerate() {
        writeln!(out, " goal{index} [shape = plaintext, label={}];", dot_string(&name))?;
        edge(&format!("goal{index}"), formula, out)?;
    }
    let (mut unwritten, mut seen) = (lowered.formulas.clone(), FxHashSet::default());
    while let Some(formula) = unwritten.pop() {
        let view = graph.view(formula);
        if seen.insert(view.node) {
            let locals = if view.locals.is_empty() { String::new() } else { format!("({})", list(view.locals)) };
            writeln!(out, " L{} [label={}];", view.node, dot_string(&(operator_name(view.operator) + &locals)))?;
            view.children.iter().try_for_each(|&child| edge(&format!("L{}", view.node), child, out))?;
            unwritten.extend(view.children);
        }
    }
    writeln!(out, "}}")
}
