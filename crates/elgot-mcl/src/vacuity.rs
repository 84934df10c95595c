//! Warnings about action predicates that no label satisfies, which make properties hold for no good reason.

use elgot_budget::Meter;
use elgot_lts::{Label, LabelId};
use elgot_source::{Diagnostic, Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::evaluate::Evaluator;
use crate::program::{Action, ActionId, ExprId, Offer};
use crate::site::{Site, shorten};

/// More than this means that the formula is about another system.
const MOST_WARNINGS: usize = 20;

/// A pattern is judged without its guard, and with any value in place of an expression that has variables.
/// `tau` is left alone: that a system has no invisible step is an ordinary thing to check.
pub(crate) fn warnings(evaluator: &mut Evaluator) -> Result<Vec<Diagnostic>> {
    let (program, origins, labels) = (evaluator.program, evaluator.origins, evaluator.system.labels());
    let is_constant = |value: &ExprId| {
        let mut slots = Vec::new();
        program.read_by([*value], &mut slots);
        slots.is_empty()
    };
    let (mut warnings, mut reported) = (Vec::new(), FxHashSet::default());
    'actions: for (id, action) in (0..).map(ActionId).zip(&program.actions) {
        let (site, constants): (_, Vec<_>) = match action {
            Action::Label(_, site) | Action::Regex(_, site) => (*site, Vec::new()),
            Action::Offers { offers, site, .. } => {
                (*site, offers.iter().flat_map(Offer::expressions).filter(is_constant).collect())
            }
            _ => continue,
        };
        // A macro may use its argument several times.
        if site.argument && reported.contains(&site.span) {
            continue;
        }
        for label in (0..labels.len() as u32).map(LabelId) {
            evaluator.meter.tick()?;
            let matches = match action {
                Action::Offers { offers, gap, .. } => {
                    evaluator.offered(offers, *gap, label, |value| constants.binary_search(&value).is_ok())
                }
                _ => evaluator.matches(id, label),
            };
            evaluator.undo(0);
            match matches {
                Ok(false) => {}
                // An error is for the solver to report, if it gets there.
                Ok(true) | Err(Error::Input(_)) => continue 'actions,
                Err(limit) => return Err(limit),
            }
        }
        reported.insert(site.span);
        let written = origins.excerpt(site);
        let warning = Diagnostic::warning(format!("no label of the system matches {written}"));
        let mut warning = origins.locate(warning, if site.argument { Site { call: 0, ..site } } else { site }, "");
        let sought =
            if let Action::Label(text, _) = action { text } else { written.trim_matches(['{', '}', '\'', ' ']) };
        if let Some(nearest) = nearest(sought, labels, &mut evaluator.meter)? {
            warning = warning.note(format!("the nearest label is \"{}\"", shorten(nearest)));
        }
        warnings.push(warning);
        if warnings.len() == MOST_WARNINGS {
            break;
        }
    }
    Ok(warnings)
}

/// The label with the nearest gate, and among those the nearest text, ignoring case.
fn nearest<'a>(sought: &str, labels: &'a [Label], meter: &mut Meter) -> Result<Option<&'a str>> {
    // Distances are quadratic, so only the first labels with the best gate are compared in full.
    const MOST_COMPARED: usize = 10_000;
    fn gate(text: &str) -> &str {
        text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or_default()
    }
    let distance = |a: &str, b: &str| strsim::osa_distance(&shorten(a).to_lowercase(), &shorten(b).to_lowercase());
    let (mut best, mut compared, mut gates) = (None, 0, FxHashMap::default());
    for text in labels.iter().map(Label::text) {
        meter.spend(text.len())?;
        let by_gate = *gates.entry(gate(text)).or_insert_with_key(|own| distance(gate(sought), own));
        let best_gate = best.map_or(usize::MAX, |((by_gate, _), _)| by_gate);
        if by_gate < best_gate || (by_gate == best_gate && compared < MOST_COMPARED) {
            compared = if by_gate < best_gate { 1 } else { compared + 1 };
            let candidate = ((by_gate, distance(sought, text)), text);
            best = Some(best.map_or(candidate, |best| candidate.min(best)));
        }
    }
    Ok(best.map(|(_, text)| text))
}
