//! What a picture shows, and its text in DOT.

use std::fmt::{self, Write};
use std::ops::Range;

use elgot_automata::Status;
use elgot_source::dot_string;

use crate::{Cut, Error, Options};

pub(crate) const WHITE: &str = "#ffffff";
pub(crate) const GREEN: &str = "#d9f0d3";
pub(crate) const GREY: &str = "#e8e8e8";
pub(crate) const BLUE: &str = "#dbe9f6";
pub(crate) const PINK: &str = "#fbdcd7";

/// A longer chain of nodes runs down the page, where it can be scrolled at full size.
pub(crate) const LONGEST_ROW: usize = 14;

/// The caption of a picture that `Options::depth` has cut.
pub(crate) const CUT_OFF: &str = "What follows a node marked … is not drawn.";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Circle,
    DoubleCircle,
    Ellipse,
    Box,
    Point,
}

/// How a state with this status looks. The shapes are those of MONA's drawings.
pub(crate) fn look(status: Status) -> (Shape, &'static str) {
    match status {
        Status::Accept => (Shape::DoubleCircle, GREEN),
        Status::Reject => (Shape::Circle, WHITE),
        Status::DontCare => (Shape::Box, GREY),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Line {
    Solid,
    Dashed,
    Faint,
    Marked,
}

/// A node's place in [`Graph::nodes`].
pub(crate) type Id = usize;

#[derive(Default)]
pub(crate) struct Graph {
    pub sideways: bool,
    /// Whether each node's edges leave it from left to right in the order in which they were added.
    pub ordered: bool,
    pub caption: Vec<String>,
    pub nodes: Vec<(String, Shape, &'static str)>,
    pub edges: Vec<(Id, Id, String, Line)>,
    /// Nodes that stand in one frame, under a title.
    pub groups: Vec<(String, Range<Id>)>,
    /// Nodes that stand side by side.
    pub rows: Vec<Range<Id>>,
}

/// A picture that is ready to be laid out.
#[derive(Clone, Debug)]
pub struct Picture {
    dot: String,
    /// The same in the part of DOT that `layout-rs` draws, which has no frames and no caption.
    pub(crate) plain_dot: String,
}

impl Picture {
    /// A picture that was written elsewhere, in plain DOT with a line for each node and each edge.
    pub fn from_dot(dot: String, nodes: usize, options: &Options) -> Result<Self, Error> {
        options.admit(nodes, dot.lines().count().saturating_sub(nodes + 2), Cut::Never)?;
        Ok(Self { plain_dot: dot.clone(), dot })
    }

    /// The picture in Graphviz's language.
    pub fn dot(&self) -> &str {
        &self.dot
    }
}

impl Graph {
    pub fn node(&mut self, label: impl Into<String>, (shape, fill): (Shape, &'static str)) -> Id {
        self.nodes.push((label.into(), shape, fill));
        self.nodes.len() - 1
    }

    pub fn edge(&mut self, from: Id, to: Id, label: impl Into<String>, line: Line) {
        self.edges.push((from, to, label.into(), line));
    }

    /// Marks a node as initial, by an arrow from nowhere.
    pub fn start_at(&mut self, node: Id) {
        let nowhere = self.node("", (Shape::Point, "#000000"));
        self.edge(nowhere, node, "", Line::Solid);
    }

    pub fn finish(self) -> Picture {
        let [dot, plain_dot] = [Self::write_layout, Self::write_stand_ins].map(|extras| {
            let mut text = String::new();
            let written = self.write_parts(&mut text).and_then(|()| extras(&self, &mut text));
            written.expect("a string takes any text");
            text + "}\n"
        });
        Picture { dot, plain_dot }
    }

    fn write_parts(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "digraph {{\n  rankdir=\"{}\";", if self.sideways { "LR" } else { "TB" })?;
        writeln!(out, "  graph [fontname=\"Helvetica\", fontsize=11, pad=0.15, ranksep=0.4];")?;
        writeln!(out, "  node [fontname=\"Helvetica\", fontsize=12, style=\"filled\", width=0.4, height=0.4];")?;
        writeln!(out, "  edge [fontname=\"Helvetica\", fontsize=11, arrowsize=0.7];")?;
        for (id, (label, shape, fill)) in self.nodes.iter().enumerate() {
            let shape = match shape {
                Shape::Circle => "circle, margin=0.02",
                Shape::DoubleCircle => "doublecircle, margin=0.02",
                Shape::Ellipse => "ellipse, margin=0.04",
                Shape::Box => "box",
                Shape::Point => "point, width=0.06, height=0.06",
            };
            writeln!(out, "  n{id} [label={}, shape={shape}, fillcolor=\"{fill}\"];", dot_string(label))?;
        }
        for (from, to, label, line) in &self.edges {
            let style = match line {
                Line::Solid => "solid",
                Line::Dashed => "dashed",
                Line::Faint => "solid, color=\"#999999\", fontcolor=\"#777777\"",
                Line::Marked => "solid, color=\"#c0261b\", fontcolor=\"#c0261b\", penwidth=2",
            };
            // Spaces keep a label off its line.
            let padded = Vec::from_iter(label.lines().map(|line| format!(" {line} "))).join("\n");
            let label = if label.is_empty() { String::new() } else { format!("label={}, ", dot_string(&padded)) };
            writeln!(out, "  n{from} -> n{to} [{label}style={style}];")?;
        }
        Ok(())
    }

    fn write_layout(&self, out: &mut String) -> fmt::Result {
        let list = |ids: &Range<Id>| String::from_iter(ids.clone().map(|id| format!(" n{id};")));
        let rows = |within: &Range<Id>| {
            let rows = self.rows.iter().filter(|row| within.contains(&row.start));
            String::from_iter(rows.map(|row| format!(" {{ rank=same;{} }}", list(row))))
        };
        for (index, (title, ids)) in self.groups.iter().enumerate() {
            let frame = format!("label={}; labelloc=t; color=\"#999999\";", dot_string(title));
            writeln!(out, "  subgraph cluster_{index} {{ {frame}{}{} }}", list(ids), rows(ids))?;
        }
        if self.groups.is_empty() && !self.rows.is_empty() {
            writeln!(out, " {}", rows(&(0..self.nodes.len())))?;
        }
        if self.ordered {
            writeln!(out, "  ordering=out;")?;
        }
        if !self.caption.is_empty() {
            writeln!(out, "  label={};", dot_string(&format!("\n{}", self.caption.join("\n"))))?;
        }
        Ok(())
    }

    /// Boxes in place of the caption and the frames. A frame's box points at the first row in it.
    fn write_stand_ins(&self, out: &mut String) -> fmt::Result {
        for (index, (title, ids)) in self.groups.iter().enumerate() {
            writeln!(out, "  title{index} [label={}, shape=box, fillcolor=white];", dot_string(title))?;
            for id in self.rows.iter().find(|row| ids.contains(&row.start)).cloned().unwrap_or_default() {
                writeln!(out, "  title{index} -> n{id} [color=\"#999999\"];")?;
            }
        }
        if !self.caption.is_empty() {
            let lines = Vec::from_iter(self.caption.iter().flat_map(|part| part.lines()).map(|line| wrap(line, 24)));
            writeln!(
                out,
                "  caption [label={}, shape=box, color=white, fillcolor=white];",
                dot_string(&lines.join("\n"))
            )?;
        }
        Ok(())
    }
}

/// Breaks `text` at spaces into lines of about `width` characters.
pub(crate) fn wrap(text: &str, width: usize) -> String {
    let (mut wrapped, mut length) = (String::new(), 0);
    for word in text.split(' ') {
        let size = word.chars().count();
        // An operator stays at the end of its line.
        if length > 0 && size > 1 && length + size >= width {
            wrapped.push('\n');
            length = 0;
        } else if length > 0 {
            wrapped.push(' ');
            length += 1;
        }
        wrapped += word;
        length += size;
    }
    wrapped
}
