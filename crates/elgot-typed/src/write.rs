//! A [`Problem`] as a MONA program for people to read.
//!
//! No atom mixes two universes, and a set ranges over the whole of its own: MONA's answers are reliable only then. A
//! position keeps to its state spaces, which saves MONA most of its work.

use elgot_automata::Order;
use elgot_automata::gta::{Side, SpaceSet};
use elgot_budget::{Budget, Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::FxHashSet;

use crate::Problem;
use crate::logic::{Argument, Formula, Logic, Node, Position, Relation, Start, Var};
use crate::names::Names;

/// A formula that takes no more characters stays on one line.
const LINE: usize = 90;
/// Lines are indented no further, or deep nesting would take quadratic space.
const DEEPEST_INDENT: usize = 40;
/// In characters. MONA fails on a comment line of more than 8,190 bytes.
const LONGEST_COMMENT: usize = 2000;

/// How formulas are being written.
#[derive(Clone, Copy)]
enum Mode {
    /// On one line, giving up when the output passes this length.
    Flat(usize),
    /// With line breaks where they are needed, at this indentation.
    Broken(usize),
}

/// The operator around a formula, which decides whether that needs brackets.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Nothing,
    And,
    Or,
    Other,
}

struct Writer<'a> {
    problem: &'a Problem,
    logic: &'a Logic,
    out: String,
    names: Names,
    vars: Vec<String>,
    /// For each predicate that is called: its identifier, and the bound variables that it gets from its callers.
    predicates: Vec<Option<(String, Vec<Var>)>>,
    spaces: Vec<String>,
    universes: Vec<String>,
    meter: Meter,
}

type Written = Result<(), Exhausted>;

impl Problem {
    /// A self-contained MONA program with the same verdict, under a comment of `heading`.
    pub fn to_mona(&self, heading: &str, budget: &Budget) -> Result<String, Exhausted> {
        let logic = &self.logic;
        let mut writer = Writer {
            problem: self,
            logic,
            out: String::new(),
            names: Names::new(),
            vars: vec![String::new(); logic.variables.len()],
            predicates: vec![None; logic.definitions.len()],
            spaces: Vec::new(),
            universes: Vec::new(),
            meter: budget.meter(),
        };
        writer.program(heading)?;
        Ok(writer.out)
    }
}

impl Writer<'_> {
    fn program(&mut self, heading: &str) -> Written {
        let problem = self.problem;
        self.comment(heading);
        self.bind(&problem.free);
        self.header();
        for group in self.groups(&problem.free) {
            self.out += &format!("var{};\n", self.declaration(group));
        }
        self.define_callees(&[problem.assumption, problem.formula])?;
        if problem.assumption != Formula::TRUE {
            self.out += "\n# Only well-typed values of the free variables count.\nassert ";
            self.formula(problem.assumption, Within::Nothing, Mode::Broken(2))?;
            self.out += ";\n";
        }
        self.out += "\n";
        self.formula(problem.formula, Within::Nothing, Mode::Broken(0))?;
        self.out += ";\n";
        Ok(())
    }

    /// Only line feeds may end a line, so that users' text cannot leave the comment.
    fn comment(&mut self, text: &str) {
        for line in text.lines() {
            let plain = Vec::from_iter(line.chars().map(|it| if it.is_control() { ' ' } else { it }));
            for piece in plain.chunks(LONGEST_COMMENT) {
                self.out += &format!("# {}\n", String::from_iter(piece));
            }
        }
    }

    fn header(&mut self) {
        let Some(guide) = self.logic.guide() else { return self.out += "ws1s;\n" };
        self.spaces = guide.spaces().iter().map(|info| self.names.take(&info.name)).collect();
        self.universes = guide.universes().iter().map(|universe| self.names.take(&universe.name)).collect();
        let rules = guide.spaces().iter().zip(&self.spaces).map(|(info, name)| {
            let [left, right] = info.children.map(|child| &self.spaces[child.index()]);
            format!("{name} -> ({left}, {right})")
        });
        let places = guide.universes().iter().zip(&self.universes);
        let places = places.map(|(universe, name)| format!("{name}: {}", Side::digits(&universe.path)));
        let (rules, places) = (Vec::from_iter(rules).join(",\n      "), Vec::from_iter(places).join(", "));
        self.out += &format!("ws2s;\nguide {rules};\nuniverse {places};\n");
    }

    /// Writes the predicates that `formulas` call and that are not yet written, callees first. Gives the variables
    /// that the formulas neither bind nor find among the program's free ones.
    fn define_callees(&mut self, formulas: &[Formula]) -> Result<Vec<Var>, Exhausted> {
        let (mut pending, mut seen) = (formulas.to_vec(), FxHashSet::default());
        let (mut mentioned, mut bound) = (Vec::new(), FxHashSet::from_iter(self.problem.free.iter().copied()));
        let start = |position: &Position| if let Start::Var(var) = position.start { Some(var) } else { None };
        pending.reverse();
        while let Some(formula) = pending.pop() {
            self.meter.spend(4)?;
            match &self.logic.nodes[formula.index()].0 {
                _ if !seen.insert(formula.index()) => {}
                Node::True | Node::Automaton(..) => {}
                Node::Boolean(var) => mentioned.push(*var),
                Node::In(position, set) => mentioned.extend(start(position).into_iter().chain([*set])),
                Node::Relation(_, left, right) => mentioned.extend([left, right].into_iter().filter_map(start)),
                Node::InSpaces(position, _) => mentioned.extend(start(position)),
                Node::And(parts) | Node::Or(parts) => pending.extend(parts.iter().rev()),
                Node::Implies(left, right) | Node::Iff(left, right) => pending.extend([right, left]),
                Node::Exists(vars, body) | Node::Forall(vars, body) => {
                    bound.extend(vars);
                    pending.push(*body);
                }
                Node::Call(predicate, arguments) => {
                    mentioned.extend(deep(|| self.define(predicate.0 as usize))?);
                    for argument in arguments {
                        match argument {
                            Argument::Boolean(formula) => pending.push(*formula),
                            Argument::Position(position) => mentioned.extend(start(position)),
                            Argument::Set(set) => mentioned.push(*set),
                        }
                    }
                }
            }
        }
        mentioned.retain(|&var| bound.insert(var));
        mentioned.sort_unstable_by_key(|var| var.0);
        Ok(mentioned)
    }

    /// Writes a predicate unless that is done, and gives the variables that it needs beside its parameters.
    fn define(&mut self, index: usize) -> Result<Vec<Var>, Exhausted> {
        if let Some((_, captured)) = &self.predicates[index] {
            return Ok(captured.clone());
        }
        let definition = &self.logic.definitions[index];
        let mut captured = self.define_callees(&[definition.body])?;
        captured.retain(|var| !definition.parameters.contains(var));
        let (name, parameters) = (self.names.take(&definition.name), [&definition.parameters[..], &captured].concat());
        self.bind(&parameters);
        self.out += "\n";
        self.comment(&definition.comment);
        let groups = parameters.chunk_by(|&a, &b| self.logic.variable(a).order == self.logic.variable(b).order);
        let groups = groups.map(|group| format!("var{} {}", self.order(group[0]), self.list(group)));
        self.out += &format!("pred {name}({}) =\n  ", Vec::from_iter(groups).join(", "));
        self.formula(definition.body, Within::Nothing, Mode::Broken(2))?;
        self.out += ";\n";
        self.release(&parameters);
        self.predicates[index] = Some((name, captured.clone()));
        Ok(captured)
    }

    fn bind(&mut self, vars: &[Var]) {
        vars.iter().for_each(|&var| self.vars[var.0 as usize] = self.names.take(&self.logic.variable(var).name));
    }

    fn release(&mut self, vars: &[Var]) {
        vars.iter().for_each(|&var| self.names.release(&self.logic.variable(var).name, &self.vars[var.0 as usize]));
    }

    fn order(&self, var: Var) -> u8 {
        self.logic.variable(var).order as u8
    }

    fn list(&self, vars: &[Var]) -> String {
        Vec::from_iter(vars.iter().map(|var| self.vars[var.0 as usize].as_str())).join(", ")
    }

    /// The runs of `vars` that one keyword can declare.
    fn groups<'v>(&self, vars: &'v [Var]) -> Vec<&'v [Var]> {
        let sort = |var| (self.order(var), self.logic.variable(var).region);
        vars.chunk_by(|&a, &b| sort(a) == sort(b)).collect()
    }

    /// What follows `var`, `ex` or `all`.
    fn declaration(&self, group: &[Var]) -> String {
        let (universe, spaces) = self.logic.range(group[0]);
        let range = match (self.logic.guide(), self.logic.variable(group[0]).order) {
            (None, _) | (_, Order::Boolean) => String::new(),
            (Some(guide), Order::First) if guide.universes()[*universe].spaces != *spaces => {
                format!(" [{}]", self.space_list(spaces))
            }
            _ => format!(" [{}]", self.universes[*universe]),
        };
        format!("{}{range} {}", self.order(group[0]), self.list(group))
    }

    fn position(&self, Position { start, path }: &Position) -> String {
        match (*start, self.logic.guide.is_some()) {
            (Start::Var(var), _) if path.is_empty() => self.list(&[var]),
            (Start::Var(var), false) => format!("{} + {}", self.list(&[var]), path.len()),
            (Start::Var(var), true) => format!("{}.{}", self.list(&[var]), Side::digits(path)),
            (Start::Root(_), false) => path.len().to_string(),
            (Start::Root(universe), true) if path.is_empty() => format!("root({})", self.universes[universe]),
            (Start::Root(universe), true) => format!("root({}).{}", self.universes[universe], Side::digits(path)),
        }
    }

    fn space_list(&self, spaces: &SpaceSet) -> String {
        Vec::from_iter(spaces.iter().map(|space| self.spaces[space.index()].as_str())).join(", ")
    }

    fn gap(&mut self, mode: Mode) {
        match mode {
            Mode::Flat(_) => self.out.push(' '),
            Mode::Broken(indent) => self.out += &format!("\n{:indent$}", ""),
        }
    }

    fn formula(&mut self, formula: Formula, within: Within, mode: Mode) -> Written {
        self.meter.spend(16)?;
        let start = self.out.len();
        match mode {
            Mode::Flat(limit) if start > limit => return Ok(()),
            Mode::Flat(_) => return deep(|| self.node(formula, within, mode)),
            Mode::Broken(_) => self.formula(formula, within, Mode::Flat(start + LINE))?,
        }
        if self.out.len() > start + LINE {
            self.out.truncate(start);
            deep(|| self.node(formula, within, mode))?;
        }
        Ok(())
    }

    fn node(&mut self, formula: Formula, within: Within, mode: Mode) -> Written {
        let (node, negated) = (&self.logic.nodes[formula.index()].0, formula.is_negated());
        let sign = if negated { "~" } else { "" };
        let atom = match node {
            Node::True => (!negated).to_string(),
            Node::Boolean(var) => format!("{sign}{}", self.list(&[*var])),
            Node::In(position, set) => {
                format!("{} {} {}", self.position(position), if negated { "notin" } else { "in" }, self.list(&[*set]))
            }
            Node::InSpaces(position, spaces) => {
                format!("{sign}in_state_space({}, {})", self.position(position), self.space_list(spaces))
            }
            Node::Relation(relation, left, right) => {
                let (left, right) = (self.position(left), self.position(right));
                match (relation, ["=", "<", "<="][*relation as usize]) {
                    (Relation::Equal, _) => format!("{left} {sign}= {right}"),
                    (_, operator) if negated => format!("~({left} {operator} {right})"),
                    (_, operator) => format!("{left} {operator} {right}"),
                }
            }
            Node::Call(predicate, arguments) => {
                self.out += sign;
                return self.call(predicate.0 as usize, arguments, mode);
            }
            Node::Automaton(..) => unreachable!("a problem that is to be written has no ready-made automata"),
            _ => return self.compound(formula, within, mode),
        };
        self.out += &atom;
        Ok(())
    }

    fn call(&mut self, predicate: usize, arguments: &[Argument], mode: Mode) -> Written {
        let (name, captured) = self.predicates[predicate].clone().expect("callees are written first");
        self.out += &format!("{name}(");
        for (index, argument) in arguments.iter().cloned().chain(captured.into_iter().map(Argument::Set)).enumerate() {
            if index > 0 {
                self.out += ",";
                self.gap(if matches!(argument, Argument::Boolean(_)) { mode.indented() } else { Mode::Flat(0) });
            }
            match argument {
                Argument::Boolean(formula) => self.formula(formula, Within::Other, mode.indented())?,
                Argument::Position(position) => self.out += &self.position(&position),
                Argument::Set(var) => self.out += &self.list(&[var]),
            }
        }
        self.out += ")";
        Ok(())
    }

    fn compound(&mut self, formula: Formula, within: Within, mode: Mode) -> Written {
        let node = &self.logic.nodes[formula.index()].0;
        let bare = !formula.is_negated()
            && matches!((within, node), (Within::Nothing, _) | (Within::And, Node::And(_)) | (Within::Or, Node::Or(_)));
        let mode = if bare { mode } else { mode.indented() };
        if !bare {
            self.out += if formula.is_negated() { "~(" } else { "(" };
        }
        match node {
            Node::And(parts) => self.infix(parts, " &", Within::And, mode)?,
            Node::Or(parts) => self.infix(parts, " |", Within::Or, mode)?,
            Node::Implies(left, right) => self.infix(&[*left, *right], " =>", Within::Other, mode)?,
            Node::Iff(left, right) => self.infix(&[*left, *right], " <=>", Within::Other, mode)?,
            Node::Exists(vars, body) => self.quantifier("ex", vars, *body, mode)?,
            Node::Forall(vars, body) => self.quantifier("all", vars, *body, mode)?,
            _ => unreachable!("this is an atom"),
        }
        if !bare {
            self.out += ")";
        }
        Ok(())
    }

    fn infix(&mut self, parts: &[Formula], operator: &str, within: Within, mode: Mode) -> Written {
        for (index, &part) in parts.iter().enumerate() {
            if index > 0 {
                self.out += operator;
                self.gap(mode);
            }
            self.formula(part, within, mode)?;
        }
        Ok(())
    }

    fn quantifier(&mut self, keyword: &str, vars: &[Var], body: Formula, mode: Mode) -> Written {
        self.bind(vars);
        let heads = self.groups(vars).into_iter().map(|group| format!("{keyword}{}:", self.declaration(group)));
        self.out += &Vec::from_iter(heads).join(" ");
        self.gap(mode.indented());
        self.formula(body, Within::Nothing, mode.indented())?;
        self.release(vars);
        Ok(())
    }
}

impl Mode {
    fn indented(self) -> Self {
        match self {
            Self::Broken(indent) => Self::Broken(DEEPEST_INDENT.min(indent + 2)),
            flat => flat,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Region;

    #[test]
    fn users_text_stays_in_names_and_in_comments_that_mona_can_read() {
        let odd = format!("a\nfalse;\rtrue;\0 /* {}", "𝛼".repeat(9000));
        let mut logic = Logic::new(None);
        let set = logic.set(&odd, Region::default());
        let body = logic.member(Position::root(0), set);
        let predicate = logic.define("in", &odd, Vec::new(), body);
        let formula = logic.call(predicate, []);
        let problem = Problem { logic, free: vec![set], assumption: Formula::TRUE, formula };
        let mona = problem.to_mona(&odd, &Budget::default()).unwrap();
        assert!(mona.split('\n').all(|line| line.len() < 8190 && !line.contains(char::is_control)));
        let code = String::from_iter(mona.lines().filter(|line| !line.starts_with('#')));
        let name = format!("{:_<60}", "a_false__true");
        assert_eq!(code, format!("ws1s;var2 {name};pred in'2() =  0 in {name};in'2();"));
    }
}
