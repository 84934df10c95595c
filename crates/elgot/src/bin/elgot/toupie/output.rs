//! Answers as text and as JSON. Rows are written as they are found, so an answer may be larger than memory.

use std::io::{self, IsTerminal, Write};

use elgot::Budget;
use elgot::toupie::{Answer, Statistics, Value};
use serde_json::json;

use crate::session::{Outcome, Session, tell};

const ROWS_ON_A_TERMINAL: usize = 100;

/// The most rows to print of one answer.
#[derive(Clone, Copy, Debug)]
pub struct Limit(usize);

impl std::str::FromStr for Limit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "all" { Ok(Self(usize::MAX)) } else { text.parse().map(Self).or(Err("expected a number or 'all'")) }
    }
}

pub struct Printer {
    pub only_count: bool,
    pub limit: Option<Limit>,
    pub stats: bool,
}

impl Printer {
    pub fn print(&self, answer: &Answer, budget: &Budget, session: &mut Session) -> Outcome {
        let default = || if io::stdout().is_terminal() { ROWS_ON_A_TERMINAL } else { usize::MAX };
        let limit = self.limit.map_or_else(default, |limit| limit.0);
        if session.common.json {
            return self.json(answer, limit, budget, &mut session.out);
        }
        if self.only_count {
            writeln!(session.out, "{}", answer.count())?;
        } else {
            plain(answer, limit, budget, &mut session.out)?;
        }
        if self.stats {
            session.out.flush()?;
            report(&answer.statistics());
        }
        Ok(())
    }

    /// The line is completed even if a limit interrupts the rows.
    fn json(&self, answer: &Answer, limit: usize, budget: &Budget, out: &mut impl Write) -> Outcome {
        let (count, variables) = (answer.count(), answer.variables().collect::<serde_json::Value>());
        write!(out, r#"{{"variables":{variables},"count":"{count}""#)?;
        let mut outcome = Ok(());
        if !self.only_count {
            write!(out, r#","tuples":["#)?;
            let mut shown = 0u64;
            for row in answer.rows(budget).take(limit).map_while(|row| row.map_err(|error| outcome = Err(error)).ok()) {
                out.write_all(if shown == 0 { b"[" } else { b",[" })?;
                for (index, value) in row.into_iter().enumerate() {
                    out.write_all(if index == 0 { b"" } else { b"," })?;
                    match value {
                        Value::Symbol(name) => serde_json::to_writer(&mut *out, name).map_err(io::Error::from)?,
                        value => write!(out, "{value}")?,
                    }
                }
                out.write_all(b"]")?;
                shown += 1;
            }
            write!(out, "]{}", if shown.to_string() == count { "" } else { r#","truncated":true"# })?;
        }
        if self.stats {
            write!(out, r#","stats":{}"#, statistics_in_json(&answer.statistics()))?;
        }
        writeln!(out, "}}")?;
        Ok(outcome?)
    }
}

fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

fn plain(answer: &Answer, limit: usize, budget: &Budget, out: &mut impl Write) -> Outcome {
    let separators = std::iter::once("").chain(std::iter::repeat(","));
    let labels: Vec<String> =
        answer.variables().zip(separators).map(|(name, comma)| format!("{comma}{name}=")).collect();
    let mut shown = 0u64;
    for row in answer.rows(budget).take(limit) {
        let row = row?;
        out.write_all(b"{")?;
        labels.iter().zip(row).try_for_each(|(label, value)| write!(out, "{label}{value}"))?;
        out.write_all(b"}\n")?;
        shown += 1;
    }
    let count = answer.count();
    let cut = if shown.to_string() == count { String::new() } else { format!(", {shown} shown") };
    Ok(writeln!(out, "{}{cut}", counted(count, "tuple"))?)
}

fn report(statistics: &Statistics) {
    tell(&format!("time: {:.3} s", statistics.time.as_secs_f64()));
    let collections = counted(statistics.collections, "garbage collection");
    tell(&format!("nodes: {} in the answer, {} at the peak, {collections}", statistics.nodes, statistics.peak_nodes));
    for point in &statistics.fixed_points {
        let work = [counted(point.rounds, "round"), counted(point.saturations, "saturation")].join(", ");
        let ending = if point.by_induction { ", then backward induction" } else { "" };
        tell(&format!("fixed point of {}: {work}{ending}", point.predicates.join(", ")));
    }
    tell(&format!("order: {}", statistics.order.join(", ")));
}

fn statistics_in_json(statistics: &Statistics) -> serde_json::Value {
    let fixed_points = (statistics.fixed_points.iter())
        .map(|point| json!({"predicates": point.predicates, "rounds": point.rounds, "saturations": point.saturations, "by_induction": point.by_induction}));
    json!({
        "seconds": statistics.time.as_secs_f64(),
        "nodes": statistics.nodes,
        "peak_nodes": statistics.peak_nodes,
        "collections": statistics.collections,
        "fixed_points": fixed_points.collect::<Vec<_>>(),
        "order": statistics.order,
    })
}
