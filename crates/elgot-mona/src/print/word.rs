//! Examples in string mode.

use std::io::{self, Write};

use elgot_automata::Order;
use elgot_automata::dfa::Word;

use crate::results::{Example, Value};
use crate::stored::Variable;

/// A word as a table, with a row of `0`, `1` and `X` for each variable. The first column is that of the Booleans.
pub struct Table<'a> {
    variables: &'a [Variable],
    columns: usize,
    cells: Vec<u8>,
}

impl<'a> Table<'a> {
    pub fn new(word: &Word, variables: &'a [Variable]) -> Self {
        let columns = word.letters.len();
        let mut cells = vec![b'X'; columns * variables.len()];
        for (column, letter) in word.letters.iter().enumerate() {
            for &(track, bit) in letter {
                cells[track as usize * columns + column] = b'0' + u8::from(bit);
            }
        }
        Self { variables, columns, cells }
    }

    fn rows(&self) -> impl Iterator<Item = (&'a Variable, &[u8])> {
        self.variables.iter().zip(self.cells.chunks(self.columns))
    }

    /// The values that the word gives if each `X` is 0.
    pub fn example(&self) -> Example {
        let value = |order, row: &[u8]| {
            let mut positions = (0..self.columns - 1).filter(|position| row[position + 1] == b'1');
            match order {
                Order::Boolean => Value::Boolean(row[0] == b'1'),
                Order::First => Value::Position(positions.next().unwrap_or(self.columns - 1)),
                Order::Second => Value::Set(positions.collect()),
            }
        };
        let values =
            self.rows().map(|(Variable { name, order, .. }, row)| (name.clone(), value(*order, row))).collect();
        Example { values, length: Some(self.columns - 1) }
    }

    /// Writes the table, and its values or else those of `listed`. `kind` is `counter-example` or `satisfying example`.
    pub fn write(&self, kind: &str, listed: Option<&Word>, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "A {kind} of least length ({}) is:", self.columns - 1)?;
        for (Variable { name, .. }, row) in self.rows() {
            write!(out, "{name:15} {} ", char::from(row[0]))?;
            out.write_all(&row[1..])?;
            writeln!(out)?;
        }
        writeln!(out)?;
        let listed = listed.map_or_else(|| self.example(), |word| Table::new(word, self.variables).example());
        listed.values.iter().try_for_each(|(name, value)| writeln!(out, "{name} = {value}"))
    }

    /// Writes the word as a tree that goes down to the left, for `-f`.
    pub fn write_as_tree(&self, kind: &str, out: &mut dyn Write) -> io::Result<()> {
        let letter = |column| self.rows().map(|(_, row)| char::from(row[column])).collect::<String>();
        writeln!(out, "{}\n", crate::tree::example::free_variables(self.variables))?;
        writeln!(out, "A {kind} of least length ({}) is:\nBooleans:\n{}\nUniverse:", self.columns - 1, letter(0))?;
        (1..self.columns).try_for_each(|column| write!(out, "({},", letter(column)))?;
        writeln!(out, "(){}", ",())".repeat(self.columns - 1))
    }
}
