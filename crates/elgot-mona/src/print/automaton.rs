//! String automata in MONA's three layouts for people: `-w`, `-gw` and `-i`.
//!
//! Each lists the paths of every state's BDD, of which there may be exponentially many, so each checks the
//! budget. A limit that is reached comes back as an I/O error that holds an `Exhausted`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use elgot_automata::bdd::{Node, Ref};
use elgot_automata::{Dfa, Status};
use elgot_budget::{Budget, Meter};

/// Walks the paths of diagrams, low branch first.
pub struct Paths<'a> {
    nodes: &'a [Node],
    meter: Meter,
    /// A `0`, `1` or `X` for each track.
    letter: Vec<u8>,
    /// The inner nodes on the way to the current one.
    above: Vec<Ref>,
}

impl<'a> Paths<'a> {
    pub fn new(nodes: &'a [Node], tracks: usize, budget: &Budget) -> Self {
        Self { nodes, meter: budget.meter(), letter: vec![b'X'; tracks], above: Vec::new() }
    }

    /// Gives `visit` the letters of each path from `root`, and the state that it leads to.
    pub fn each(&mut self, root: Ref, mut visit: impl FnMut(&[u8], u32) -> io::Result<()>) -> io::Result<()> {
        let (nodes, mut at) = (self.nodes, root);
        loop {
            while !at.is_leaf() {
                self.above.push(at);
                self.letter[nodes[at.index()].track as usize] = b'0';
                at = nodes[at.index()].low;
            }
            self.meter.spend(1 + self.letter.len() / 8).map_err(io::Error::other)?;
            visit(&self.letter, at.value())?;
            at = loop {
                let Some(parent) = self.above.last() else { return Ok(()) };
                let parent = nodes[parent.index()];
                let bit = &mut self.letter[parent.track as usize];
                if *bit == b'0' {
                    *bit = b'1';
                    break parent.high;
                }
                *bit = b'X';
                self.above.pop();
            };
        }
    }
}

fn states_with(statuses: &[Status], status: Status) -> impl Iterator<Item = usize> {
    (0..statuses.len()).filter(move |&state| statuses[state] == status)
}

pub fn write_statuses(statuses: &[Status], out: &mut dyn Write) -> io::Result<()> {
    for (status, title) in
        [(Status::Accept, "Accepting"), (Status::Reject, "Rejecting"), (Status::DontCare, "Don't-care")]
    {
        if status != Status::DontCare || statuses.contains(&status) {
            write!(out, "{title} states: ")?;
            states_with(statuses, status).try_for_each(|state| write!(out, "{state} "))?;
            writeln!(out)?;
        }
    }
    Ok(())
}

pub fn write_size(dfa: &Dfa, out: &mut dyn Write) -> io::Result<()> {
    let (states, nodes) = (dfa.states(), dfa.nodes_and_leaves());
    let plural = |count| if count == 1 { "" } else { "s" };
    writeln!(out, "Automaton has {states} state{} and {nodes} BDD-node{}", plural(states), plural(nodes))
}

/// Writes the tracks that a path tests as `-i` does: `@0=1, @2=0` if `sign` is `@`.
pub fn write_tested(sign: char, letter: &[u8], out: &mut dyn Write) -> io::Result<()> {
    let tested = letter.iter().enumerate().filter(|&(_, &bit)| bit != b'X');
    tested.enumerate().try_for_each(|(index, (track, &bit))| {
        write!(out, "{}{sign}{track}={}", if index == 0 { "" } else { ", " }, char::from(bit))
    })
}

/// Writes a line for each path. `describe` adds its letters to the line.
fn write_transitions(
    dfa: &Dfa,
    mut paths: Paths,
    describe: impl Fn(&[u8], &mut Vec<u8>) -> io::Result<()>,
    out: &mut dyn Write,
) -> io::Result<()> {
    const CHUNK: usize = 1 << 16;
    let (mut text, mut from, mut to) = (b"Transitions:\n".to_vec(), itoa::Buffer::new(), itoa::Buffer::new());
    for state in 0..dfa.states() {
        let state_text = from.format(state).as_bytes();
        paths.each(dfa.roots()[state], |letter, target| {
            text.extend_from_slice(b"State ");
            text.extend_from_slice(state_text);
            text.extend_from_slice(b": ");
            describe(letter, &mut text)?;
            text.extend_from_slice(b" -> state ");
            text.extend_from_slice(to.format(target).as_bytes());
            text.push(b'\n');
            if text.len() >= CHUNK {
                out.write_all(&text)?;
                text.clear();
            }
            Ok(())
        })?;
    }
    out.write_all(&text)
}

/// `-w`. Track `i` is the variable called `names[i]`.
pub fn write_listing(dfa: &Dfa, names: &[&str], budget: &Budget, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "DFA for formula with free variables: ")?;
    names.iter().try_for_each(|name| write!(out, "{name} "))?;
    writeln!(out)?;
    writeln!(out, "Initial state: 0")?;
    write_statuses(dfa.statuses(), out)?;
    writeln!(out)?;
    write_size(dfa, out)?;
    write_transitions(dfa, Paths::new(dfa.nodes(), names.len(), budget), |letter, line| line.write_all(letter), out)
}

/// `-i`.
pub fn write_intermediate(dfa: &Dfa, budget: &Budget, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "Resulting DFA:")?;
    writeln!(out, "Initial state: 0")?;
    write_statuses(dfa.statuses(), out)?;
    let describe = |letter: &[u8], line: &mut Vec<u8>| write_tested('@', letter, line);
    let tracks = dfa.tracks().last().map_or(0, |&last| last as usize + 1);
    write_transitions(dfa, Paths::new(dfa.nodes(), tracks, budget), describe, out)?;
    writeln!(out)
}

/// `-gw`. An edge's label has a row for each track and a column for each path.
pub fn write_graphviz(dfa: &Dfa, tracks: usize, budget: &Budget, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "digraph MONA_DFA {{\n rankdir = LR;\n center = true;\n size = \"7.5,10.5\";\n")?;
    write!(out, " edge [fontname = Courier];\n node [height = .5, width = .5];\n")?;
    for (status, shape) in [(Status::Accept, "doublecircle"), (Status::Reject, "circle"), (Status::DontCare, "box")] {
        write!(out, " node [shape = {shape}];")?;
        states_with(dfa.statuses(), status).try_for_each(|state| write!(out, " {state};"))?;
        writeln!(out)?;
    }
    write!(out, " init [shape = plaintext, label = \"\"];\n init -> 0;\n")?;
    let mut paths = Paths::new(dfa.nodes(), tracks, budget);
    for state in 0..dfa.states() {
        let mut edges: BTreeMap<u32, Vec<u8>> = BTreeMap::new();
        paths.each(dfa.roots()[state], |letter, target| edges.entry(target).or_default().write_all(letter))?;
        for (target, letters) in edges {
            write!(out, " {state} -> {target} [label=\"")?;
            for track in 0..tracks {
                let (gap, end) = if track + 1 == tracks { (b',', "") } else { (b' ', "\\n") };
                let row: Vec<u8> = letters[track..].iter().step_by(tracks).flat_map(|&bit| [gap, bit]).collect();
                out.write_all(&row[1..])?;
                out.write_all(end.as_bytes())?;
            }
            writeln!(out, "\"];")?;
        }
    }
    writeln!(out, "}}")
}
