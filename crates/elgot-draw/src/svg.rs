//! Laying a picture out: by Graphviz where it is installed, and else by `layout-rs`.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use elgot_budget::Budget;
use elgot_source::Diagnostic;
use layout::backends::svg::SVGWriter;
use layout::gv::{DotParser, GraphBuilder};

use crate::{Error, Picture};

/// `layout-rs` cannot be stopped, and its time grows quickly with the number of edges.
const MOST_LINES_WITHOUT_GRAPHVIZ: usize = 1000;

fn failed(why: impl std::fmt::Display) -> Error {
    Error::Input(Diagnostic::error(format!("cannot lay the picture out: {why}")).note("DOT output needs no layout"))
}

impl Picture {
    /// The picture as SVG. It runs `dot` if that is on the `PATH`.
    pub fn svg(&self, budget: &Budget) -> Result<String, Error> {
        let mut command = Command::new("dot");
        match command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Ok(child) => self.by_graphviz(child, budget),
            Err(error) if error.kind() == io::ErrorKind::NotFound => self.by_layout_rs(),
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
            while !readers.iter().all(|reader| reader.is_finished()) {
                if let Err(cause) = budget.check() {
                    let _ = child.kill().and_then(|()| child.wait());
                    return Err(cause.into());
                }
                std::thread::sleep(Duration::from_millis(2));
            }
            let [svg, messages] = readers.map(|reader| reader.join().expect("reading does not panic"));
            match child.wait().map_err(failed)? {
                status if status.success() => Ok(svg),
                status => {
                    Err(failed(format_args!("'dot' ended with {status}: {}", messages.lines().next().unwrap_or(""))))
                }
            }
        })
    }

    fn by_layout_rs(&self) -> Result<String, Error> {
        if self.plain_dot.lines().count() > MOST_LINES_WITHOUT_GRAPHVIZ {
            return Err(failed(format_args!("above {MOST_LINES_WITHOUT_GRAPHVIZ} nodes and edges it takes Graphviz")));
        }
        // It knows no entities, and escapes text by itself.
        let parsed = DotParser::new(&self.plain_dot.replace("&amp;", "&")).process().map_err(failed)?;
        let (mut builder, mut writer) = (GraphBuilder::new(), SVGWriter::new());
        builder.visit_graph(&parsed);
        builder.get().do_it(false, false, false, &mut writer);
        Ok(with_margin(writer.finalize()))
    }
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
