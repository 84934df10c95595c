//! Laying a picture out: by Graphviz where it is installed, and else by `layout-rs`.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use elgot_budget::{Budget, Exhausted};
use elgot_source::{Diagnostic, Error};
use layout::backends::svg::SVGWriter;
use layout::core::format::Visible;
use layout::gv::{DotParser, GraphBuilder};
use layout::topo::layout::VisualGraph;
use layout::topo::placer::Placer;

use crate::Picture;

/// `layout-rs` cannot be stopped, and its time grows quickly with the number of edges.
const MOST_LINES_WITHOUT_GRAPHVIZ: usize = 1000;

fn failed(why: impl std::fmt::Display) -> Error {
    Error::Input(Diagnostic::error(format!("cannot lay the picture out: {why}")).note("DOT output needs no layout"))
}

/// Waits for work that cannot look at the budget itself.
fn wait(budget: &Budget, is_finished: impl Fn() -> bool) -> Result<(), Exhausted> {
    while !is_finished() {
        budget.check()?;
        std::thread::sleep(Duration::from_millis(2));
    }
    Ok(())
}

impl Picture {
    /// The picture as SVG. It runs `dot` if that is on the `PATH`.
    pub fn svg(&self, budget: &Budget) -> Result<String, Error> {
        let mut command = Command::new("dot");
        match command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Ok(child) => self.by_graphviz(child, budget),
            Err(error) if error.kind() == io::ErrorKind::NotFound => self.by_layout_rs(budget),
            Err(error) => Err(failed(format_args!("'dot' does not start: {error}"))),
        }
    }

    fn by_graphviz(&self, mut child: Child, budget: &Budget) -> Result<String, Error> {
        fn drain(mut pipe: impl Read) -> String {
            let mut bytes = Vec::new();
            // What goes wrong with a pipe shows in the exit status.
            let _ = pipe.read_to_end(&mut bytes);
            String::from_utf8_lossy(&bytes).into_owned()
        }
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((mut input, output), messages) = pipes.expect("all three were piped");
        std::thread::scope(|scope| {
            scope.spawn(move || input.write_all(self.dot().as_bytes()));
            let readers = [scope.spawn(|| drain(output)), scope.spawn(|| drain(messages))];
            if let Err(cause) = wait(budget, || readers.iter().all(|reader| reader.is_finished())) {
                let _ = child.kill().and_then(|()| child.wait());
                return Err(cause.into());
            }
            let [svg, messages] = readers.map(|reader| reader.join().expect("reading does not panic"));
            match child.wait().map_err(failed)? {
                status if status.success() => Ok(well_formed(&svg)),
                status => {
                    Err(failed(format_args!("'dot' ended with {status}: {}", messages.lines().next().unwrap_or(""))))
                }
            }
        })
    }

    /// After a limit, the layout goes on to its end on a thread that nobody waits for.
    fn by_layout_rs(&self, budget: &Budget) -> Result<String, Error> {
        if self.plain_dot.lines().count() > MOST_LINES_WITHOUT_GRAPHVIZ {
            return Err(failed(format_args!("above {MOST_LINES_WITHOUT_GRAPHVIZ} nodes and edges it takes Graphviz")));
        }
        // It knows no entities, and escapes text by itself.
        let dot = self.plain_dot.replace("&amp;", "&");
        let lay_out = move || {
            let parsed = DotParser::new(&dot).process().map_err(failed)?;
            let (mut builder, mut writer) = (GraphBuilder::new(), SVGWriter::new());
            builder.visit_graph(&parsed);
            let plainly = [false, true].into_iter().find(|&plainly| keeps_apart(builder.get(), plainly));
            builder.get().do_it(false, plainly.ok_or_else(needs_graphviz)?, false, &mut writer);
            Ok(with_margin(well_formed(&writer.finalize())))
        };
        // It recurses along paths, so it gets the stack of a main thread.
        let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(lay_out).map_err(failed)?;
        wait(budget, || thread.is_finished())?;
        thread.join().unwrap_or_else(|_| Err(needs_graphviz()))
    }
}

fn needs_graphviz() -> Error {
    failed("the built-in layout fails on it, so it takes Graphviz")
}

/// `layout-rs` sometimes puts two parts on one spot, and then panics while it draws. This takes the steps of its
/// `do_it` that come before drawing, with its optimisations or `plainly`.
fn keeps_apart(mut graph: VisualGraph, plainly: bool) -> bool {
    graph.to_valid_dag();
    graph.split_text_edges();
    graph.split_long_edges(plainly);
    graph.iter_nodes().for_each(|node| graph.element_mut(node).resize());
    Placer::new(&mut graph).layout(false);
    let spot = |node| [graph.pos(node).center().x, graph.pos(node).center().y].map(|it| (it * 1000.0).round() as i64);
    let mut taken = std::collections::HashSet::new();
    graph.iter_nodes().all(|node| taken.insert(spot(node)))
}

/// Both layouts pass on two characters that XML forbids. The others are controls, which DOT's quoting removes.
fn well_formed(svg: &str) -> String {
    svg.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// `layout-rs` gives its canvas no background, and no room for the label of a loop at its edge.
fn with_margin(svg: String) -> String {
    const MARGIN: f64 = 90.0;
    let widened = || {
        let (before, rest) = svg.split_once("<svg width=")?;
        let (size, rest) = rest.split_once(" xmlns=")?;
        let mut numbers = size.split('"').filter_map(|number| number.parse::<f64>().ok());
        let (width, height) = (numbers.next()? + 2.0 * MARGIN, numbers.next()?);
        let size = format!("width=\"{width}\" height=\"{height}\" viewBox=\"-{MARGIN} 0 {width} {height}\"");
        Some(format!("{before}<svg {size} style=\"background:white\" xmlns={rest}"))
    };
    widened().unwrap_or(svg)
}

#[cfg(test)]
mod tests {
    use elgot_budget::Limits;

    use super::*;
    use crate::graph::{Graph, Line, Shape, WHITE};

    #[test]
    fn text_stays_text_in_every_place_and_layout() {
        let text = "<b>&lt;\\N\\n\"];\u{1b}\u{ffff}\\";
        let mut graph = Graph { caption: vec![text.into()], groups: vec![(text.into(), 0..1)], ..Graph::default() };
        let node = graph.node(text, (Shape::Box, WHITE));
        graph.edge(node, node, text, Line::Solid);
        let (picture, budget) = (graph.finish(), &Budget::default());
        for svg in [picture.svg(budget).unwrap(), picture.by_layout_rs(budget).unwrap()] {
            assert_eq!(svg.matches("&lt;b&gt;&amp;lt;\\N\\n&quot;]; \u{fffd}\\").count(), 4, "{svg}");
        }
    }

    #[test]
    fn a_limit_ends_the_wait_for_a_slow_layout() {
        let mut graph = Graph::default();
        for from in 0..100 {
            graph.node("", (Shape::Circle, WHITE));
            (1..=4).for_each(|step| graph.edge(from, (from * 7 + step * step) % 100, "a", Line::Solid));
        }
        let budget = Budget::new(Limits { time: Some(Duration::from_millis(10)), ..Limits::default() });
        assert!(matches!(graph.finish().by_layout_rs(&budget), Err(Error::Limit(..))));
    }
}
