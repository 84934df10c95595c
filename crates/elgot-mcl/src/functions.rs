//! The predefined functions and operators: their signatures, and their values.

use std::cmp::Ordering;

use crate::value::Type::{Bool, Char, Int, Nat, NatSet, Real, String as Text};
use crate::value::{Heap, Type, Word, character, real_word};

/// The longest string that `concat` makes, in bytes. Doubling a string outruns any check of the budget.
const LONGEST_STRING: usize = 16 << 20;

/// The value of a call, or why it has none.
type Outcome = Result<Word, &'static str>;

/// One meaning of a name.
#[derive(Debug)]
pub(crate) struct Function {
    pub name: &'static str,
    pub operands: &'static [Type],
    pub result: Type,
    body: fn(&mut Call) -> Outcome,
}

struct Call<'a> {
    function: &'a Function,
    words: [Word; 3],
    heap: &'a mut Heap,
}

impl Function {
    pub fn call(&self, words: [Word; 3], heap: &mut Heap) -> Outcome {
        (self.body)(&mut Call { function: self, words, heap })
    }

    /// Whether it is written between its operands.
    pub fn is_infix(&self) -> bool {
        self.operands.len() == 2 && (self.name.len() < 3 || ["isin", "union", "inter", "diff"].contains(&self.name))
    }

    /// The meanings of `name`, the preferred one first.
    pub fn named(name: &str) -> impl Iterator<Item = &'static Self> {
        FUNCTIONS.iter().filter(move |function| function.name.eq_ignore_ascii_case(name))
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        FUNCTIONS.iter().map(|function| function.name)
    }
}

impl Call<'_> {
    fn whole(&self, index: usize) -> i128 {
        let word = self.words[index];
        if self.function.operands[index] == Int { (word as i64).into() } else { word.into() }
    }

    /// A nat or an int, from exact arithmetic on the first two operands, or on the only one.
    fn exact(&self, compute: fn(i128, i128) -> Option<i128>) -> Outcome {
        let value = compute(self.whole(0), self.whole(self.function.operands.len() - 1));
        match (self.function.result, value) {
            (Nat, Some(..0)) => Err("is negative, and so not a nat"),
            (Nat, _) => value.and_then(|value| u64::try_from(value).ok()).ok_or("is too large for a nat"),
            _ => value.and_then(|value| Some(i64::try_from(value).ok()? as Word)).ok_or("does not fit an int"),
        }
    }

    fn real(&self, compute: fn(f64, f64) -> f64) -> Outcome {
        let value = compute(f64::from_bits(self.words[0]), f64::from_bits(self.words[1]));
        if value.is_finite() { Ok(real_word(value)) } else { Err("is not a finite real") }
    }

    /// Zero is the same word in every type of number.
    fn divisor(&self) -> Result<&Self, &'static str> {
        if self.words[1] == 0 { Err("is a division by zero") } else { Ok(self) }
    }

    fn letter(&self) -> char {
        character(self.words[0])
    }

    fn text(&self, index: usize) -> &str {
        self.heap.strings.get(self.words[index])
    }

    fn length(&self) -> u64 {
        self.text(0).chars().count() as u64
    }

    fn new_text(&mut self, text: &str) -> Outcome {
        if text.len() > LONGEST_STRING { Err("is longer than 16 MB") } else { Ok(self.heap.strings.intern(text)) }
    }

    /// The `length` characters after the first `skipped`.
    fn part(&self, skipped: Option<u64>, length: u64) -> Result<String, &'static str> {
        let inside = |skipped: &u64| skipped.checked_add(length).is_some_and(|end| end <= self.length());
        let skipped = skipped.filter(inside).ok_or("is out of range; positions count from 1")?;
        Ok(self.text(0).chars().skip(skipped as usize).take(length as usize).collect())
    }

    fn new_part(&mut self, skipped: Option<u64>, length: u64) -> Outcome {
        self.new_text(&self.part(skipped, length)?)
    }

    fn position(&self, byte: Option<usize>) -> Outcome {
        Ok(byte.map_or(0, |byte| self.text(0)[..byte].chars().count() as u64 + 1))
    }

    fn set(&self, index: usize) -> &[u64] {
        match self.function.operands[index] {
            Nat => std::slice::from_ref(&self.words[index]),
            _ => self.heap.sets.get(self.words[index]),
        }
    }

    fn has(&self, index: usize, element: &u64) -> bool {
        self.set(index).binary_search(element).is_ok()
    }

    fn includes(&self, outer: usize, inner: usize) -> bool {
        self.set(inner).iter().all(|element| self.has(outer, element))
    }

    /// The elements of either operand that `keep` accepts, told which of the two they are in.
    fn combine(&mut self, keep: fn(bool, bool) -> bool) -> Outcome {
        let mut elements = [self.set(0), self.set(1)].concat();
        elements.sort();
        elements.dedup();
        elements.retain(|element| keep(self.has(0, element), self.has(1, element)));
        Ok(self.heap.sets.intern(&elements))
    }

    fn ordered(&self, test: fn(Ordering) -> bool) -> Outcome {
        let [left, right, _] = self.words;
        let order = match self.function.operands[0] {
            _ if left == right => Some(Ordering::Equal),
            Bool | Nat | Char | Int => Some(self.whole(0).cmp(&self.whole(1))),
            Real => f64::from_bits(left).partial_cmp(&f64::from_bits(right)),
            Text => Some(self.text(0).cmp(self.text(1))),
            NatSet if self.includes(1, 0) => Some(Ordering::Less),
            NatSet => self.includes(0, 1).then_some(Ordering::Greater),
        };
        Ok(order.is_some_and(test).into())
    }
}

fn power(base: i128, exponent: i128) -> Option<i128> {
    // Only 0, 1 and -1 survive an exponent of 128, and for them its parity is all that matters.
    base.checked_pow(exponent.min(128 + exponent % 2) as u32)
}

macro_rules! functions {
    ($($name:literal $(($($operand:ident),*) -> $result:ident)|+ : $body:expr;)*
     comparisons: $($relation:literal $test:expr;)*) => {
        static FUNCTIONS: &[Function] = &[
            $($(Function { name: $name, operands: &[$($operand),*], result: $result, body: $body },)+)*
            $(
                Function { name: $relation, operands: &[Bool, Bool], result: Bool, body: $test },
                Function { name: $relation, operands: &[Nat, Nat], result: Bool, body: $test },
                Function { name: $relation, operands: &[Int, Int], result: Bool, body: $test },
                Function { name: $relation, operands: &[Real, Real], result: Bool, body: $test },
                Function { name: $relation, operands: &[NatSet, NatSet], result: Bool, body: $test },
                Function { name: $relation, operands: &[Char, Char], result: Bool, body: $test },
                Function { name: $relation, operands: &[Text, Text], result: Bool, body: $test },
            )*
        ];
    };
}

functions! {
    "true" () -> Bool: |_| Ok(1);
    "false" () -> Bool: |_| Ok(0);

    "succ" (Nat) -> Nat | (Int) -> Int: |call| call.exact(|a, _| Some(a + 1));
    "abs" (Int) -> Nat: |call| call.exact(|a, _| Some(a.abs()));
    "sign" (Int) -> Int: |call| call.exact(|a, _| Some(a.signum()));
    "-" (Nat) -> Int | (Int) -> Int: |call| call.exact(|a, _| Some(-a));
    "+" (Nat) -> Int | (Int) -> Int: |call| call.exact(|a, _| Some(a));
    "+" (Nat, Nat) -> Nat | (Int, Int) -> Int: |call| call.exact(i128::checked_add);
    "-" (Nat, Nat) -> Nat | (Int, Int) -> Int: |call| call.exact(i128::checked_sub);
    "*" (Nat, Nat) -> Nat | (Int, Int) -> Int: |call| call.exact(i128::checked_mul);
    "/" (Nat, Nat) -> Nat | (Int, Int) -> Int: |call| call.divisor()?.exact(i128::checked_div);
    "%" (Nat, Nat) -> Nat | (Int, Int) -> Int: |call| call.divisor()?.exact(i128::checked_rem);
    "^" (Nat, Nat) -> Nat | (Int, Nat) -> Int: |call| call.exact(power);

    "-" (Real) -> Real: |call| call.real(|a, _| -a);
    "+" (Real) -> Real: |call| call.real(|a, _| a);
    "+" (Real, Real) -> Real: |call| call.real(|a, b| a + b);
    "-" (Real, Real) -> Real: |call| call.real(|a, b| a - b);
    "*" (Real, Real) -> Real: |call| call.real(|a, b| a * b);
    "/" (Real, Real) -> Real: |call| call.divisor()?.real(|a, b| a / b);
    "^" (Real, Real) -> Real: |call| call.real(f64::powf);

    "empty" () -> NatSet: |call| Ok(call.heap.sets.intern(&[]));
    "isin" (Nat, NatSet) -> Bool: |call| Ok(call.has(1, &call.words[0]).into());
    "insert" (Nat, NatSet) -> NatSet: |call| call.combine(|a, b| a || b);
    "remove" (Nat, NatSet) -> NatSet: |call| call.combine(|a, b| b && !a);
    "union" (NatSet, NatSet) -> NatSet: |call| call.combine(|a, b| a || b);
    "inter" (NatSet, NatSet) -> NatSet: |call| call.combine(|a, b| a && b);
    "diff" (NatSet, NatSet) -> NatSet: |call| call.combine(|a, b| a && !b);

    "tolower" (Char) -> Char: |call| Ok(call.letter().to_ascii_lowercase().into());
    "toupper" (Char) -> Char: |call| Ok(call.letter().to_ascii_uppercase().into());
    "islower" (Char) -> Bool: |call| Ok(call.letter().is_ascii_lowercase().into());
    "isupper" (Char) -> Bool: |call| Ok(call.letter().is_ascii_uppercase().into());
    "isalpha" (Char) -> Bool: |call| Ok(call.letter().is_ascii_alphabetic().into());
    "isdigit" (Char) -> Bool: |call| Ok(call.letter().is_ascii_digit().into());
    "isalnum" (Char) -> Bool: |call| Ok(call.letter().is_ascii_alphanumeric().into());
    "isxdigit" (Char) -> Bool: |call| Ok(call.letter().is_ascii_hexdigit().into());

    "string" (Nat) -> Text | (Int) -> Text | (Real) -> Text | (Char) -> Text | (Bool) -> Text:
        |call| call.new_text(&call.heap.text(call.function.operands[0], call.words[0]));
    "empty" () -> Text: |call| call.new_text("");
    "empty" (Text) -> Bool: |call| Ok(call.text(0).is_empty().into());
    "length" (Text) -> Nat: |call| Ok(call.length());
    "concat" (Text, Text) -> Text: |call| call.new_text(&[call.text(0), call.text(1)].concat());
    "index" (Text, Text) -> Nat: |call| call.position(call.text(0).find(call.text(1)));
    "rindex" (Text, Text) -> Nat: |call| call.position(call.text(0).rfind(call.text(1)));
    "prefix" (Text, Nat) -> Text: |call| call.new_part(Some(0), call.words[1]);
    "suffix" (Text, Nat) -> Text: |call| call.new_part(call.length().checked_sub(call.words[1]), call.words[1]);
    "substr" (Text, Nat, Nat) -> Text: |call| call.new_part(call.words[1].checked_sub(1), call.words[2]);
    "nth" (Text, Nat) -> Char: |call| Ok(call.part(call.words[1].checked_sub(1), 1)?.chars().map(Word::from).sum());

    comparisons:
    "=" |call| Ok((call.words[0] == call.words[1]).into());
    "<>" |call| Ok((call.words[0] != call.words[1]).into());
    "<" |call| call.ordered(Ordering::is_lt);
    "<=" |call| call.ordered(Ordering::is_le);
    ">" |call| call.ordered(Ordering::is_gt);
    ">=" |call| call.ordered(Ordering::is_ge);
}
