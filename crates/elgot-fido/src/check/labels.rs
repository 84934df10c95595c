//! Terms and patterns of the kind `dom`.
//!
//! The type of such a term is the set of bases that its value may be of. A scalar or a tuple takes its base from the
//! *context*, which is the type of what it meets, and without one from all the program's domains.

use std::ops::Range;

use elgot_source::{Diagnostic, Span, deep};
use elgot_typed::{Error, Name, Result};

use super::{Checker, Kind};
use crate::program::{Formula, Label, Sort};
use crate::syntax::{Expr, ExprId, MAX_DOMAIN_NESTING};
use crate::types::{BaseId, BaseSet, Members, is_numeral};

pub type Typed<'a> = (Label<'a>, BaseSet);

#[derive(Clone, Copy)]
struct Site<'c> {
    context: Option<&'c BaseSet>,
    /// Whether `?` may stand here.
    pattern: bool,
    depth: usize,
}

const VALUE: Site = Site { context: None, pattern: false, depth: 0 };
const PATTERN: Site = Site { pattern: true, ..VALUE };

/// Parts an error in the input, after which another reading may be tried, from a limit.
fn attempt<T>(result: Result<T>) -> Result<std::result::Result<T, Diagnostic>> {
    match result {
        Err(Error::Input(diagnostic)) => Ok(Err(diagnostic)),
        other => other.map(Ok),
    }
}

impl<'a> Checker<'_, 'a> {
    /// An argument for a parameter of this type.
    pub(super) fn value(&mut self, id: ExprId, wanted: &BaseSet) -> Result<Label<'a>> {
        self.cast(id, wanted, VALUE).map(|typed| typed.0)
    }

    /// What `trans` matches its patterns against.
    pub(super) fn subject(&mut self, id: ExprId) -> Result<Typed<'a>> {
        self.label(id, VALUE)
    }

    /// A pattern for a subject of this type.
    pub(super) fn pattern(&mut self, id: ExprId, wanted: &BaseSet) -> Result<Label<'a>> {
        self.cast(id, wanted, PATTERN).map(|typed| typed.0)
    }

    /// `left = right`, between labels.
    pub(super) fn matching(&mut self, left: ExprId, right: ExprId, span: Span) -> Result<Formula<'a>> {
        let (mut first, mut second) = if self.needs_context(left) { (right, left) } else { (left, right) };
        let (known, bases) = match attempt(self.label(first, PATTERN))? {
            Ok(typed) => typed,
            Err(error) if self.needs_context(first) => {
                std::mem::swap(&mut first, &mut second);
                attempt(self.label(first, PATTERN))?.map_err(|_| error)?
            }
            Err(error) => return Err(error.into()),
        };
        let other = self.label(second, Site { context: Some(&bases), ..PATTERN })?;
        self.refuse_double_reading(first, &other.1)?;
        // A `?` is cast only to meet another.
        let (id, moved, (fixed, bases)) = if matches!(other.0, Label::Any(_)) {
            (first, (known, bases), other)
        } else {
            (second, other, (known, bases))
        };
        let (other, other_bases) = self.respelled(id, moved, &bases)?;
        if other_bases.is_disjoint(&bases) {
            let [one, another] = [&bases, &other_bases].map(|side| self.program.types.describe(side));
            self.warn_never(span, &format!("no value of {one} is one of {another}"));
        }
        Ok(Formula::Match(fixed, other))
    }

    fn needs_context(&self, id: ExprId) -> bool {
        match self.syntax.expr(id) {
            Expr::Name(name) => self.visible.get(name).is_none(),
            other => matches!(other, Expr::Any | Expr::Tuple(_)),
        }
    }

    /// Refuses `p = q` between positions if either name could be a label of the other too.
    pub(super) fn refuse_double_readings(&mut self, left: ExprId, right: ExprId) -> Result<()> {
        for (side, other) in [(left, right), (right, left)] {
            if matches!(self.syntax.expr(side), Expr::Name(name) if self.program.types.scalars.contains_key(name)) {
                let (_, bases) = self.label(other, VALUE)?;
                self.refuse_double_reading(side, &bases)?;
            }
        }
        Ok(())
    }

    /// Refuses a name that is both a variable and a scalar of the context.
    fn refuse_double_reading(&self, id: ExprId, context: &BaseSet) -> Result<()> {
        let Expr::Name(name) = *self.syntax.expr(id) else { return Ok(()) };
        let Some(variable) = self.visible.get(name) else { return Ok(()) };
        let scalars = Vec::from_iter(self.meanings(name).into_iter().map(|it| it.0).filter(|it| context.contains(it)));
        if scalars.is_empty() {
            return Ok(());
        }
        let (line, kind) = (self.text.place(self.program[variable].span).line, Kind::of(&self.program[variable].sort));
        let variable = format!("it may mean the variable of line {line}, which is {}: rename that", kind.name());
        Err(self.ambiguous(id, &scalars).note(variable).into())
    }

    fn ambiguous(&self, id: ExprId, bases: &[BaseId]) -> Diagnostic {
        let (types, text) = (&self.program.types, self.text.get(self.syntax.span(id)));
        let text = if text.len() > 60 || text.contains('\n') { "[...]" } else { text };
        let meaning = |&base: &BaseId| match types[base].anonymous {
            true => format!("it may mean the {text} of {}", types.describe(&[base].into())),
            false => format!("it may mean {}:{text}", types[types[base].owner].name),
        };
        bases.iter().take(20).map(meaning).fold(self.error(id, format!("'{text}' is ambiguous")), Diagnostic::note)
    }

    /// Every scalar that is spelled so.
    pub(super) fn meanings(&self, name: &str) -> Vec<(BaseId, u64)> {
        let types = &self.program.types;
        if name.parse::<u64>().is_err() {
            return types.scalars.get(name).cloned().unwrap_or_default();
        }
        self.all_bases().filter_map(|base| Some((base, types.index_of(base, name)?))).collect()
    }

    fn all_bases(&self) -> impl Iterator<Item = BaseId> + use<> {
        (0..self.program.types.bases.len() as u32).map(BaseId)
    }

    /// The term as one of type `wanted`. It is an error if it can never be one.
    fn cast(&mut self, id: ExprId, wanted: &BaseSet, site: Site) -> Result<Typed<'a>> {
        let typed = self.label(id, Site { context: Some(wanted), ..site })?;
        let (label, bases) = if matches!(typed.0, Label::Any(_)) { typed } else { self.respelled(id, typed, wanted)? };
        if bases.is_disjoint(wanted) {
            let [wanted, found] = [wanted, &bases].map(|side| self.program.types.describe(side));
            return Err(self.error(id, format!("expected a value of {wanted}, but this is one of {found}")).into());
        }
        let kept = &bases & wanted;
        Ok(match label {
            _ if kept == bases => (label, kept),
            Label::Any(_) => (Label::Any(kept.clone()), kept),
            _ => (Label::Cast(Box::new(label), kept.clone()), kept),
        })
    }

    /// Casts by spelling, where a term has no base in common with `wanted`. A `?` becomes that of the bases which it
    /// reaches. Those may have more values than it stood for, so it must then meet nothing but another `?`.
    fn respelled(&mut self, id: ExprId, (label, bases): Typed<'a>, wanted: &BaseSet) -> Result<Typed<'a>> {
        if !bases.is_disjoint(wanted) {
            return Ok((label, bases));
        }
        let mut pairs = Vec::new();
        for &from in &bases {
            // For each base that is reached, the numbers in `from` that go there.
            let mut taken: Vec<(BaseId, Vec<Range<u64>>)> = Vec::new();
            for &to in wanted {
                let types = &self.program.types;
                let work = 16 + types[from].listed() + types[to].listed();
                let runs = types.shared_scalars(from, to).into_iter().map(|(first, _, count)| first..first + count);
                let runs = Vec::from_iter(runs.filter(|run| match label {
                    Label::Scalar(_, index) => run.contains(&index),
                    _ => true,
                }));
                let tuples = types.shares_tuples(from, to);
                self.spend(work, id)?;
                if runs.is_empty() && !tuples {
                    continue;
                }
                for (other, its_runs) in &taken {
                    self.spend(1 + runs.len() * its_runs.len(), id)?;
                    if tuples || runs.iter().any(|a| its_runs.iter().any(|b| a.start < b.end && b.start < a.end)) {
                        return Err(self.ambiguous(id, &[*other, to]).into());
                    }
                }
                taken.push((to, runs));
                pairs.push((from, to));
            }
        }
        let reached = BaseSet::from_iter(pairs.iter().map(|pair| pair.1));
        Ok(match label {
            _ if pairs.is_empty() => (label, bases),
            Label::Any(_) => (Label::Any(reached.clone()), reached),
            // Its parts may hold a `?`, and it has one base to go to.
            Label::Tuple(_, parts) => (Label::Tuple(pairs[0].1, parts), reached),
            _ => (Label::Respell(Box::new(label), pairs), reached),
        })
    }

    fn label(&mut self, id: ExprId, site: Site) -> Result<Typed<'a>> {
        self.spend(16 + site.context.map_or(0, BaseSet::len), id)?;
        if site.depth > MAX_DOMAIN_NESTING {
            return Err(self
                .error(id, format!("tuples and casts may be nested at most {MAX_DOMAIN_NESTING} deep"))
                .into());
        }
        deep(|| self.label_kind(id, Site { depth: site.depth + 1, ..site }))
    }

    fn label_kind(&mut self, id: ExprId, site: Site) -> Result<Typed<'a>> {
        site.context.map_or(Ok(()), |context| self.refuse_double_reading(id, context))?;
        match *self.syntax.expr(id) {
            Expr::Any => match site.context {
                _ if !site.pattern => Err(self.error(id, "'?' may stand only in a pattern").into()),
                None => Err(self.error(id, "nothing tells the type of this '?'").into()),
                Some(context) => Ok((Label::Any(context.clone()), context.clone())),
            },
            Expr::Unifier(name) => self.domain_variable(name.text).ok_or_else(|| {
                let error = self.text.error(name.span, format!("there is no domain variable called '{}'", name.text));
                error.note(format!("declare it first, as in 'let dom {}: D.(...)'", name.text)).into()
            }),
            Expr::Name(name) if self.visible.get(name).is_none() => self.scalar(id, name, site.context),
            Expr::Name(name) if self.kind(id) == Some(Kind::Domain) => {
                Ok(self.domain_variable(name).expect("its kind says so"))
            }
            Expr::Tuple(ref parts) => self.tuple(id, parts, site),
            Expr::Qualified(name, inner) => {
                let wanted = self.program.types[self.named_type(name)?].labels.base_set();
                match *self.syntax.expr(inner) {
                    Expr::Name(it) if wanted.iter().any(|&base| self.program.types.index_of(base, it).is_some()) => {
                        self.scalar(inner, it, Some(&wanted))
                    }
                    _ => self.cast(inner, &wanted, site),
                }
            }
            Expr::Cast(inner, ref domain) => {
                let wanted = self.type_of(domain).map(|found| self.program.types[found].labels.base_set())?;
                self.cast(inner, &wanted, site)
            }
            Expr::Apply(name @ Name { text: "read", .. }, ref arguments) => self.read(self.only(name, arguments)?),
            _ if matches!(self.kind(id), Some(Kind::Tree | Kind::Position)) => self.read(id),
            _ => Err(self.mismatch(id, Kind::Domain.name())),
        }
    }

    fn domain_variable(&self, name: &str) -> Option<Typed<'a>> {
        let variable = self.visible.get(name)?;
        let Sort::Domain(domain) = self.program[variable].sort else { return None };
        Some((Label::Variable(variable), self.program.types[domain].labels.base_set()))
    }

    fn read(&mut self, id: ExprId) -> Result<Typed<'a>> {
        let (place, scope) = self.place(id)?;
        Ok((Label::Read(place), self.program.types.labels(&scope.types)))
    }

    fn scalar(&mut self, id: ExprId, name: &str, context: Option<&BaseSet>) -> Result<Typed<'a>> {
        let types = &self.program.types;
        let fitting = context.into_iter().flatten().filter_map(|&base| Some((base, types.index_of(base, name)?)));
        let meanings = Some(Vec::from_iter(fitting)).filter(|it| !it.is_empty()).unwrap_or_else(|| self.meanings(name));
        let has_ranges = || types.bases.iter().any(|base| matches!(base.members, Members::Range(..)));
        match (&meanings[..], context) {
            (&[(base, index)], _) => Ok((Label::Scalar(base, index), [base].into())),
            ([], _) if !(is_numeral(name) && has_ranges()) => Err(self.mismatch(id, Kind::Domain.name())),
            ([], _) => Err(self.error(id, format!("no domain holds the number {name}")).into()),
            _ => Err(self.ambiguous(id, &Vec::from_iter(meanings.iter().map(|meaning| meaning.0))).into()),
        }
    }

    fn tuple(&mut self, id: ExprId, parts: &[ExprId], site: Site) -> Result<Typed<'a>> {
        let mut candidates = site.context.map_or_else(|| self.all_bases().collect(), BaseSet::clone);
        self.spend(candidates.len(), id)?;
        candidates.retain(|&base| !parts.is_empty() && self.program.types[base].factors().len() == parts.len());
        let (mut readings, mut errors) = (Vec::new(), Vec::new());
        for base in candidates {
            let factors = Vec::from_iter(self.program.types[base].factors().iter().map(|factor| factor.base_set()));
            let parts = parts.iter().zip(&factors).map(|(&part, wanted)| self.cast(part, wanted, site).map(|it| it.0));
            match attempt(parts.collect())? {
                Ok(parts) => readings.push((base, parts)),
                Err(error) => errors.push(error),
            }
        }
        let bases = Vec::from_iter(readings.iter().map(|reading| reading.0));
        match (readings.pop(), errors.len()) {
            (Some((base, parts)), _) if bases.len() == 1 => Ok((Label::Tuple(base, parts), [base].into())),
            (Some(_), _) => Err(self.ambiguous(id, &bases).into()),
            (None, 1) => Err(errors.remove(0).into()),
            (None, _) => {
                let place = site.context.map_or("any domain".to_owned(), |it| self.program.types.describe(it));
                Err(self.error(id, format!("this tuple is no value of {place}")).into())
            }
        }
    }
}
