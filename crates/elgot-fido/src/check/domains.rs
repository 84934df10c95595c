//! Type declarations. A domain is built when it is first needed, so it may be used before it is declared.

use std::collections::BTreeMap;
use std::rc::Rc;

use elgot_source::{Span, deep};
use elgot_typed::{Name, Result, bits_for};
use rustc_hash::FxHashSet;

use super::{Checker, Progress};
use crate::code::Code;
use crate::syntax::{DomainExpr, DomainForm, MAX_DOMAIN_NESTING, TypeDeclaration};
use crate::types::{Base, BaseId, Domain, Members, Type, TypeId, Variant};

/// The most bases and bits that a domain may have, with every product written out.
const MAX_DOMAIN_SIZE: usize = 100_000;

/// Where a domain is being declared.
#[derive(Clone, Copy)]
struct Home {
    owner: TypeId,
    anonymous: bool,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn declare_types(&mut self) -> Result<()> {
        let declarations = &self.syntax.types;
        for TypeDeclaration { name, .. } in declarations {
            let id = self.new_type(name.text.to_owned());
            if let Some(first) = self.program.types.named.insert(name.text, id) {
                return Err(self.text.twice(name.span, declarations[first.0 as usize].name.span).into());
            }
        }
        (0..).zip(declarations).try_for_each(|(id, declaration)| self.complete(TypeId(id), declaration.name))
    }

    fn new_type(&mut self, name: String) -> TypeId {
        self.program.types.types.push(Type { name, ..Type::default() });
        TypeId(self.program.types.types.len() as u32 - 1)
    }

    fn written(&self, span: Span) -> String {
        let uncommented = self.text.get(span).lines().filter_map(|line| line.split('#').next());
        Vec::from_iter(uncommented.flat_map(str::split_whitespace)).join(" ")
    }

    /// Builds a declared type, which `name` refers to, unless that is done.
    fn complete(&mut self, id: TypeId, name: Name) -> Result<()> {
        match std::mem::replace(&mut self.type_progress[id.0 as usize], Progress::Begun) {
            Progress::Waiting => deep(|| self.build(id))?,
            Progress::Begun => {
                let error = self.text.error(name.span, format!("the domain '{}' is part of itself", name.text));
                return Err(error.note("domains are finite: only a component may have its own type").into());
            }
            Progress::Done => {}
        }
        self.type_progress[id.0 as usize] = Progress::Done;
        Ok(())
    }

    fn build(&mut self, id: TypeId) -> Result<()> {
        let (declaration, home) = (&self.syntax.types[id.0 as usize], Home { owner: id, anonymous: false });
        let (mut bases, mut variants) = (Vec::new(), BTreeMap::new());
        // The earlier bases get the lower codes, which examples prefer, so a tree that may end does.
        let mut order = Vec::from_iter(declaration.variants.iter().enumerate());
        order.sort_by_key(|(_, variant)| !variant.components.is_empty());
        for (index, variant) in order {
            let start = bases.len();
            bases.extend(self.bases(&variant.constructor, home)?);
            if bases.len() > MAX_DOMAIN_SIZE {
                return self.too_large(declaration.name.span);
            }
            let (mut components, mut seen) = (Vec::new(), FxHashSet::default());
            for (names, domain) in &variant.components {
                let component = self.type_of(domain)?;
                for name in names {
                    if !seen.insert(name.text) {
                        let message = format!("this variant has two components called '{}'", name.text);
                        return Err(self.text.error(name.span, message).into());
                    }
                    components.push((name.text, component));
                }
            }
            let text = self.written(variant.constructor.span);
            variants.insert(index, Variant { text, bases: start..bases.len(), components });
        }
        let labels = self.union(bases, declaration.name.span)?;
        let built = &mut self.program.types.types[id.0 as usize];
        (built.labels, built.variants) = (labels, variants.into_values().collect());
        Ok(())
    }

    pub(super) fn named_type(&self, name: Name) -> Result<TypeId> {
        let named = &self.program.types.named;
        named.get(name.text).copied().ok_or_else(|| self.text.unknown(name.span, "type", named.keys().copied()).into())
    }

    /// The type of a component or a variable. A lone name must be a type: as a scalar it would hide a misspelling.
    pub(super) fn type_of(&mut self, domain: &DomainExpr<'a>) -> Result<TypeId> {
        if let DomainForm::Name(name) = domain.form {
            return self.named_type(name);
        }
        let text = self.written(domain.span);
        let id = self.new_type(text.clone());
        let labels = self.domain(domain, Home { owner: id, anonymous: true })?;
        let built = &mut self.program.types.types[id.0 as usize];
        built.variants = vec![Variant { text, bases: 0..labels.bases.len(), components: Vec::new() }];
        built.labels = labels;
        Ok(id)
    }

    fn domain(&mut self, domain: &DomainExpr<'a>, home: Home) -> Result<Rc<Domain>> {
        match domain.form {
            DomainForm::Name(name) if self.program.types.named.contains_key(name.text) => self.named_domain(name),
            _ => self.bases(domain, home).and_then(|bases| self.union(bases, domain.span)),
        }
    }

    fn named_domain(&mut self, name: Name) -> Result<Rc<Domain>> {
        let id = self.named_type(name)?;
        if self.syntax.types[id.0 as usize].variants.iter().any(|variant| !variant.components.is_empty()) {
            return Err(self.text.error(name.span, format!("'{}' is a data type, not a domain", name.text)).into());
        }
        self.complete(id, name)?;
        Ok(self.program.types[id].labels.clone())
    }

    /// The bases of a domain. All of its own scalars make one.
    fn bases(&mut self, domain: &DomainExpr<'a>, home: Home) -> Result<Vec<BaseId>> {
        let (mut bases, mut scalars, mut pending) = (Vec::new(), Vec::new(), vec![domain]);
        while let Some(DomainExpr { form, span }) = pending.pop() {
            match *form {
                DomainForm::Union(ref parts) => pending.extend(parts.iter().rev()),
                DomainForm::Name(name) if self.program.types.named.contains_key(name.text) => {
                    bases.extend(&self.named_domain(name)?.bases);
                }
                DomainForm::Name(name) => scalars.push(name.text),
                DomainForm::Range(low, high) if low > high => {
                    return Err(self.text.error(*span, "this range is empty").into());
                }
                DomainForm::Range(low, high) => bases.push(self.base(Members::Range(low, high - low + 1), home)),
                DomainForm::Product(ref factors) => {
                    let inner = Home { anonymous: true, ..home };
                    let factors = factors.iter().map(|it| deep(|| self.domain(it, inner))).collect::<Result<_>>()?;
                    bases.push(self.base(Members::Product(factors), home));
                }
            }
            if bases.len() > MAX_DOMAIN_SIZE {
                return self.too_large(domain.span);
            }
        }
        if !scalars.is_empty() {
            bases.insert(0, self.base(Members::Scalars(scalars), home));
        }
        Ok(bases)
    }

    fn base(&mut self, members: Members<'a>, Home { owner, anonymous }: Home) -> BaseId {
        let types = &mut self.program.types;
        let id = BaseId(types.bases.len() as u32);
        if let Members::Scalars(names) = &members {
            (0..).zip(names).for_each(|(index, name)| types.scalars.entry(name).or_default().push((id, index)));
        }
        let mut base = Base { members, owner, anonymous, width: 0 };
        base.width = bits_for(base.count()) + base.factors().iter().map(|factor| factor.code.width).sum::<usize>();
        types.bases.push(base);
        id
    }

    fn too_large<T>(&self, span: Span) -> Result<T> {
        let message = format!("written out, a domain may have at most {MAX_DOMAIN_SIZE} parts and bits");
        Err(self.text.error(span, message).into())
    }

    fn union(&mut self, bases: Vec<BaseId>, span: Span) -> Result<Rc<Domain>> {
        self.require_disjoint(&bases, span)?;
        let members = || bases.iter().map(|&id| &self.program.types[id]);
        let factors = || members().flat_map(Base::factors);
        let size = members().map(|it| 1 + bits_for(it.count())).chain(factors().map(|it| it.size)).sum();
        let depth = factors().map(|factor| factor.depth + 1).max().unwrap_or(0);
        if size > MAX_DOMAIN_SIZE {
            return self.too_large(span);
        }
        if depth > MAX_DOMAIN_NESTING {
            return Err(self
                .text
                .error(span, format!("products may be nested at most {MAX_DOMAIN_NESTING} deep"))
                .into());
        }
        let code = Code::new(members().map(|base| base.width));
        Ok(Rc::new(Domain { bases, code, size, depth }))
    }

    fn require_disjoint(&mut self, bases: &[BaseId], span: Span) -> Result<()> {
        let (mut seen, mut names, mut numbers) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        let twice = |what: String| {
            Err(self.text.error(span, format!("the parts of a union must be disjoint, but {what} occurs twice")).into())
        };
        for &id in bases {
            let types = &self.program.types;
            self.meter.spend(16 + types[id].listed()).map_err(|cause| self.text.stopped(cause, span))?;
            match &types[id].members {
                _ if !seen.insert(id) => return twice(types.describe(&[id].into())),
                Members::Scalars(scalars) => {
                    if let Some(name) = scalars.iter().find(|&&name| !names.insert(name)) {
                        return twice(format!("'{name}'"));
                    }
                    numbers.extend(scalars.iter().filter_map(|name| name.parse().ok()).map(|it: u64| (it, it)));
                }
                &Members::Range(first, count) => numbers.push((first, first + count - 1)),
                Members::Product(_) => {}
            }
        }
        numbers.sort_unstable();
        numbers.windows(2).find(|pair| pair[1].0 <= pair[0].1).map_or(Ok(()), |pair| twice(format!("'{}'", pair[1].0)))
    }
}
