//! What each name means at a point of the program.

use crate::program::{PredicateId, VariableId};
use crate::syntax::ast::{Name, Symbol};
use crate::tree::TreeName;

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Variable(VariableId),
    Constant(i32),
    Predicate(PredicateId),
    Tree(TreeName),
}

#[derive(Clone, Copy)]
struct Entry {
    name: Name,
    meaning: Meaning,
    /// The entry that this one hides.
    hides: Option<u32>,
}

/// A stack of declarations, in which a look-up takes constant time.
pub struct Scope {
    entries: Vec<Entry>,
    newest: Vec<Option<u32>>,
    /// Where the innermost block begins among the entries.
    block: usize,
}

/// What [`Scope::close`] needs to go back to the block outside.
#[must_use]
pub struct Outer(usize);

impl Scope {
    pub fn new(symbols: usize) -> Self {
        Self { entries: Vec::new(), newest: vec![None; symbols], block: 0 }
    }

    pub fn meaning(&self, symbol: Symbol) -> Option<Meaning> {
        self.newest[symbol.0 as usize].map(|index| self.entries[index as usize].meaning)
    }

    /// The declaration of `symbol` in the innermost block.
    pub fn in_block(&self, symbol: Symbol) -> Option<Name> {
        let index = self.newest[symbol.0 as usize]? as usize;
        (index >= self.block).then(|| self.entries[index].name)
    }

    pub fn declare(&mut self, name: Name, meaning: Meaning) {
        let hides = self.newest[name.symbol.0 as usize].replace(self.entries.len() as u32);
        self.entries.push(Entry { name, meaning, hides });
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.entries.iter().map(|entry| entry.name.symbol)
    }

    pub fn open(&mut self) -> Outer {
        Outer(std::mem::replace(&mut self.block, self.entries.len()))
    }

    pub fn close(&mut self, outer: Outer) {
        for entry in self.entries.drain(self.block..).rev() {
            self.newest[entry.name.symbol.0 as usize] = entry.hides;
        }
        self.block = outer.0;
    }
}
