//! Writing `.aut`.

use std::io::{self, Write};

use crate::{Lts, State, Transition};

/// Writes `system` with its labels in quotes, and with the state numbers of the file that it came from.
pub fn write_aut(system: &Lts, out: &mut dyn Write) -> io::Result<()> {
    let greatest = (0..system.state_count() as u32).map(|state| system.number(State(state))).max().unwrap_or(0);
    let (initial, states) = (system.number(system.initial()), u64::from(greatest) + 1);
    writeln!(out, "des ({initial}, {}, {states})", system.edges().len())?;
    system
        .transitions()
        .try_for_each(|Transition { source, label, target }| writeln!(out, "({source}, \"{label}\", {target})"))
}
