//! The guide of a program, from its `guide`, `universe` and `type` declarations.
//!
//! These are read before everything else, so their names may be used before they are declared.

use std::sync::Arc;

use elgot_automata::SpaceSet;
use elgot_automata::gta::{Guide, GuideError, Side, Space, SpaceInfo, Type, Variant};
use elgot_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::TreeName;
use crate::check::{Checker, Meaning};
use crate::error::{Error, Result};
use crate::syntax::ast::{At, DeclarationKind, Name, Symbol, TreeDeclaration, UniverseRoot, VariantDeclaration};

/// A guide takes memory for each universe and state space, and time that the budget does not see.
const MOST_UNIVERSES: usize = 10_000;
/// Each universe has state spaces of its own for the variants and components of the types.
const MOST_PARTS_IN_ALL_UNIVERSES: usize = 500_000;

/// What the checker needs to know of the guide.
pub struct Layout {
    pub guide: Arc<Guide>,
    pub has_universes: bool,
    /// For each type, the state spaces of its instances' roots.
    pub roots: Vec<SpaceSet>,
    /// The index of each type's variant of each name.
    pub variants: FxHashMap<(usize, Symbol), usize>,
}

#[derive(Default)]
struct Declared<'a> {
    guide: Option<(&'a [[Name; 3]], At)>,
    universes: Vec<(Name, &'a UniverseRoot, At)>,
    types: Vec<(Name, &'a [VariantDeclaration], At)>,
}

pub fn sides(path: &[bool]) -> Vec<Side> {
    path.iter().map(|&right| if right { Side::Right } else { Side::Left }).collect()
}

impl<'a> Checker<'a> {
    /// Declares the state spaces, universes and types, and makes their guide.
    pub fn lay_out(&mut self) -> Result<Layout> {
        let declared = self.declare_tree_names()?;
        self.check_size(&declared)?;
        let mut variants = FxHashMap::default();
        let guide = match (declared.guide, declared.types.is_empty()) {
            (Some((_, at)), false) => {
                let message = "a program with types cannot declare a guide, since the types make one";
                return Err(self.refuse(at, "Cannot mix recursive types and guide declaration", message));
            }
            (Some((entries, at)), true) => self.explicit_guide(entries, at, &declared)?,
            (None, false) => self.typed_guide(&declared, &mut variants)?,
            (None, true) => {
                let name = |&(name, root, at): &(Name, &UniverseRoot, At)| match root {
                    UniverseRoot::Unplaced => Ok(self.text(name)),
                    _ => Err(self.misplaced(root, at)),
                };
                Guide::balanced(&declared.universes.iter().map(name).collect::<Result<Vec<_>>>()?)
            }
        };
        let mut roots = vec![Vec::new(); declared.types.len()];
        for (space, info) in (0..).map(Space).zip(guide.spaces()) {
            info.root_of.into_iter().for_each(|ty| roots[ty].push(space));
        }
        if let Some(unused) = roots.iter().position(Vec::is_empty) {
            let (name, _, at) = declared.types[unused];
            let message = format!("type '{}' occurs in no universe", self.text(name));
            return Err(self.refuse(at, "Type not occuring in any universe", message));
        }
        let roots = roots.into_iter().map(SpaceSet::from_iter).collect();
        Ok(Layout { guide: Arc::new(guide), has_universes: !declared.universes.is_empty(), roots, variants })
    }

    fn declare_tree_names(&mut self) -> Result<Declared<'a>> {
        let mut declared = Declared::default();
        for declaration in &self.ast.declarations {
            let at = declaration.at;
            match &declaration.kind {
                DeclarationKind::Tree(TreeDeclaration::Guide(entries)) => {
                    if let Some(&(_, root @ UniverseRoot::Path(_), at)) = declared.universes.first() {
                        return Err(self.misplaced(root, at));
                    } else if !declared.universes.is_empty() {
                        let message = "the guide must be declared before the universes";
                        return Err(self.refuse(at, "Universes declared before guide", message));
                    } else if declared.guide.replace((entries, at)).is_some() {
                        return Err(self.refuse(at, "Guide already declared", "there is a guide already"));
                    }
                    for (space, entry) in (0..).map(Space).zip(entries) {
                        self.declare_tree_name(entry[0], TreeName::Space(space))?;
                    }
                }
                DeclarationKind::Tree(TreeDeclaration::Universes(universes)) => {
                    for (name, root) in universes {
                        self.declare_tree_name(*name, TreeName::Universe(declared.universes.len()))?;
                        declared.universes.push((*name, root, at));
                    }
                }
                DeclarationKind::Tree(TreeDeclaration::Type(name, variants)) => {
                    self.declare_tree_name(*name, TreeName::Type(declared.types.len()))?;
                    declared.types.push((*name, variants, at));
                }
                _ => {}
            }
        }
        Ok(declared)
    }

    fn declare_tree_name(&mut self, name: Name, meaning: TreeName) -> Result<()> {
        self.require_new(name).map(|()| self.scope.declare(name, Meaning::Tree(meaning)))
    }

    /// The error for a universe with a position or a type that the program's kind of guide has no use for.
    fn misplaced(&self, root: &UniverseRoot, at: At) -> Error {
        match *root {
            UniverseRoot::Type(name) => self.type_named(name, at, "universe").err(),
            _ => None,
        }
        .unwrap_or_else(|| {
            let message = "a universe can have a position only after a 'guide' declaration";
            self.refuse(at, "Universe position illegal when no guide declared", message)
        })
    }

    pub(super) fn type_named(&self, name: Name, at: At, construct: &str) -> Result<usize> {
        let Meaning::Tree(TreeName::Type(ty)) = self.meaning(name)? else {
            return Err(self.wrong_name(name, at, construct, "a type"));
        };
        Ok(ty)
    }

    pub(super) fn space_named(&self, name: Name, at: At, construct: &str) -> Result<Space> {
        let Meaning::Tree(TreeName::Space(space)) = self.meaning(name)? else {
            return Err(self.wrong_name(name, at, construct, "a state space of the guide"));
        };
        Ok(space)
    }

    fn wrong_name(&self, name: Name, at: At, construct: &str, wanted: &str) -> Error {
        let diagnostic = Diagnostic::error(format!("'{}' is not {wanted}", self.text(name)));
        Error::at(self.sources, at, &format!("Type mismatch at '{construct}'"), diagnostic.at(self.sources, name.span))
    }

    fn explicit_guide(&self, entries: &[[Name; 3]], at: At, declared: &Declared) -> Result<Guide> {
        let space = |&[name, left, right]: &[Name; 3]| {
            let (left, right) = (self.space_named(left, at, "guide")?, self.space_named(right, at, "guide")?);
            Ok(SpaceInfo::new(self.text(name), left, right))
        };
        let universe = |&(name, root, at): &(Name, &UniverseRoot, At)| match root {
            UniverseRoot::Path(path) => Ok((self.text(name).to_owned(), sides(path))),
            _ => {
                let message = format!("universe '{0}' needs a position in the guide, as in '{0}:01'", self.text(name));
                Err(self.refuse(at, "Universe position missing", message))
            }
        };
        let spaces = entries.iter().map(space).collect::<Result<_>>()?;
        let universes = declared.universes.iter().map(universe).collect::<Result<_>>()?;
        Guide::new(spaces, universes).map_err(|error| {
            let (space, rule) = match error {
                GuideError::Uncovered { space, .. } => {
                    (space, "Every infinite path in the guide must belong to a universe")
                }
                GuideError::Shared { space, .. } => (space, "Universes must have disjoint state spaces"),
                GuideError::Unreachable { space, .. } => (space, "All state spaces must be reachable"),
                GuideError::Dangling => unreachable!("every child was found by its name"),
            };
            let diagnostic = Diagnostic::error(error.to_string()).at(self.sources, entries[space.index()][0].span);
            Error::new(format!("Illegal guide and universe declarations:\n{rule}"), diagnostic)
        })
    }

    fn check_size(&self, declared: &Declared) -> Result<()> {
        let variants = declared.types.iter().flat_map(|(_, variants, _)| *variants);
        let parts: usize = variants.map(|variant| 1 + variant.components.len()).sum();
        let most = MOST_UNIVERSES.min(MOST_PARTS_IN_ALL_UNIVERSES / parts.max(1));
        let Some(&(name, ..)) = declared.universes.get(most) else { return Ok(()) };
        let types =
            if most < MOST_UNIVERSES { format!("with {parts} variants and components, ") } else { String::new() };
        Err(self.refuse(name, "Too many universes", format!("{types}a program may have at most {most} universes")))
    }

    fn typed_guide(&self, declared: &Declared, indices: &mut FxHashMap<(usize, Symbol), usize>) -> Result<Guide> {
        let mut types = Vec::new();
        for (ty, &(name, declarations, at)) in declared.types.iter().enumerate() {
            let mut variants = Vec::new();
            for VariantDeclaration { name: variant, components } in declarations {
                let text = self.text(*variant);
                if indices.insert((ty, variant.symbol), variants.len()).is_some() {
                    let message = format!("type '{}' has a variant '{text}' already", self.text(name));
                    return Err(self.refuse(*variant, &format!("'{text}' already declared"), message));
                }
                let component = |&(name, ty)| Ok((self.text(name).to_owned(), self.type_named(ty, at, "type")?));
                let components = components.iter().map(component).collect::<Result<_>>()?;
                variants.push(Variant { name: text.to_owned(), components });
            }
            types.push(Type { name: self.text(name).to_owned(), variants });
        }
        let universe = |&(name, root, at): &(Name, &UniverseRoot, At)| match *root {
            UniverseRoot::Type(ty) => Ok((self.text(name).to_owned(), self.type_named(ty, at, "universe")?)),
            UniverseRoot::Path(_) => Err(self.misplaced(root, at)),
            UniverseRoot::Unplaced => {
                let message = format!("universe '{0}' needs a type, as in '{0}:{1}'", self.text(name), types[0].name);
                Err(self.refuse(at, "Universe type missing", message))
            }
        };
        let universes = declared.universes.iter().map(universe).collect::<Result<Vec<_>>>()?;
        if universes.is_empty() {
            let message = format!("types need a universe, as in 'universe u:{};'", types[0].name);
            let diagnostic = Diagnostic::error(message).at(self.sources, declared.types[0].0.span);
            return Err(Error::new("Error: Types declared but no universes (or trees)", diagnostic));
        }
        Ok(Guide::typed(types, &universes))
    }
}
