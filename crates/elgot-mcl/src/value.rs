//! Types and values. Every value is one word, whose type is known statically; strings and sets are interned.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The types, in the order in which an overloaded literal prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Nat,
    Int,
    Real,
    NatSet,
    Char,
    String,
}

impl Type {
    pub const ALL: [Self; 7] = [Self::Bool, Self::Nat, Self::Int, Self::Real, Self::NatSet, Self::Char, Self::String];

    pub fn name(self) -> &'static str {
        ["bool", "nat", "int", "real", "natset", "char", "string"][self as usize]
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
    Xor,
    Implies,
    Equ,
}

impl Connective {
    pub fn named(text: &str) -> Option<Self> {
        Some(match text {
            "and" => Self::And,
            "or" => Self::Or,
            "xor" => Self::Xor,
            "implies" => Self::Implies,
            "equ" => Self::Equ,
            _ => return None,
        })
    }

    /// How tightly it binds in formulas.
    pub fn precedence(self) -> u8 {
        match self {
            Self::And => 3,
            Self::Or | Self::Xor => 2,
            Self::Implies => 1,
            Self::Equ => 0,
        }
    }

    /// Its value, asking for the right operand only if that matters.
    pub fn apply<E>(self, left: bool, right: impl FnOnce() -> Result<bool, E>) -> Result<bool, E> {
        Ok(match self {
            Self::And => left && right()?,
            Self::Or => left || right()?,
            Self::Xor => left != right()?,
            Self::Implies => !left || right()?,
            Self::Equ => left == right()?,
        })
    }
}

/// A value. Two values of one type are equal exactly if their words are.
pub(crate) type Word = u64;

pub(crate) fn real_word(number: f64) -> Word {
    // Adding zero turns -0 into 0.
    (number + 0.0).to_bits()
}

#[derive(Debug)]
pub(crate) struct Pool<T: ?Sized> {
    items: Vec<Arc<T>>,
    words: FxHashMap<Arc<T>, Word>,
}

impl<T: ?Sized> Default for Pool<T> {
    fn default() -> Self {
        Self { items: Vec::new(), words: FxHashMap::default() }
    }
}

impl<T: ?Sized> Clone for Pool<T> {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), words: self.words.clone() }
    }
}

impl<T: ?Sized + Eq + Hash> Pool<T>
where
    Arc<T>: for<'a> From<&'a T>,
{
    pub fn intern(&mut self, item: &T) -> Word {
        if let Some(&word) = self.words.get(item) {
            return word;
        }
        let (item, word) = (Arc::from(item), self.items.len() as Word);
        self.words.insert(Arc::clone(&item), word);
        self.items.push(item);
        word
    }

    pub fn get(&self, word: Word) -> &Arc<T> {
        &self.items[word as usize]
    }
}

/// The values that do not fit a word. Sets are sorted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    pub strings: Pool<str>,
    pub sets: Pool<[u64]>,
}

impl Heap {
    /// A value of a label.
    pub fn import(&mut self, value: &elgot_lts::Value) -> (Type, Word) {
        use elgot_lts::Value;
        match *value {
            Value::Bool(truth) => (Type::Bool, truth.into()),
            Value::Nat(number) => (Type::Nat, number),
            Value::Int(number) => (Type::Int, number as Word),
            Value::Real(number) => (Type::Real, real_word(number)),
            Value::Char(letter) => (Type::Char, letter.into()),
            Value::String(ref text) => (Type::String, self.strings.intern(text)),
        }
    }

    /// A value as `string` and `print` give it.
    pub fn text(&self, kind: Type, word: Word) -> String {
        match kind {
            Type::Bool => if word == 0 { "FALSE" } else { "TRUE" }.to_owned(),
            Type::Nat => word.to_string(),
            Type::Int => (word as i64).to_string(),
            Type::Real => format!("{:?}", f64::from_bits(word)),
            Type::NatSet => {
                format!("{{{}}}", self.sets.get(word).iter().map(u64::to_string).collect::<Vec<_>>().join(", "))
            }
            Type::Char => character(word).to_string(),
            Type::String => self.strings.get(word).to_string(),
        }
    }
}

pub(crate) fn character(word: Word) -> char {
    char::from_u32(word as u32).expect("a word of type char holds a character")
}
