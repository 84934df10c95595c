//! Guides and tree automata in MONA's layouts for people: `-w`, `-h` and `-i`.

use std::io::{self, Write};

use elgot_automata::gta::{Fate, Gta, Guide, Role, Space};
use elgot_automata::{Context, Status};
use elgot_budget::Budget;

use crate::print::automaton::{Paths, write_statuses, write_tested};

pub fn write_guide(guide: &Guide, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "Guide:")?;
    for (index, info) in guide.spaces().iter().enumerate() {
        let role = match info.role {
            Role::Untyped => "",
            Role::UniverseBranch => " [universe branch]",
            Role::VariantBranch => " [variant-tree branch]",
            Role::VariantLeaf => " [variant-tree leaf]",
            Role::ComponentBranch => " [component-tree branch]",
            Role::Dummy => " [dummy]",
        };
        writeln!(out, " {}: {index} -> ({},{}){role}", info.name, info.children[0].0, info.children[1].0)?;
    }
    writeln!(out)
}

pub fn write_size(gta: &Gta, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "Automaton has {} states and {} BDD nodes", gta.size().states, gta.nodes_and_leaves())
}

/// `-w`, and with `inherited`, `-h`. Track `i` is the variable called `names[i]`.
pub fn write_listing(
    gta: &Gta,
    names: &[&str],
    inherited: bool,
    budget: &Budget,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "GTA for formula with free variables: ")?;
    names.iter().try_for_each(|name| write!(out, "{name} "))?;
    writeln!(out)?;
    write_statuses(gta.statuses(), out)?;
    let cx = Context { budget: budget.clone(), ..Context::default() };
    for space in (0..gta.guide().spaces().len() as u32).map(Space) {
        write_space(gta, space, names.len(), |letter, out| out.write_all(letter), budget, out)?;
        if inherited {
            write_fates(gta.inherited(space, &cx).map_err(io::Error::other)?, out)?;
        }
    }
    Ok(())
}

/// `-i`.
pub fn write_intermediate(gta: &Gta, budget: &Budget, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "Resulting GTA:")?;
    write_statuses(gta.statuses(), out)?;
    let tracks = gta.tracks().last().map_or(0, |&last| last as usize + 1);
    for space in (0..gta.guide().spaces().len() as u32).map(Space) {
        write_space(gta, space, tracks, |letter, out| write_tested('#', letter, out), budget, out)?;
    }
    writeln!(out)
}

/// Writes a line for each path of each pair of states. `describe` writes a path's letters.
fn write_space(
    gta: &Gta,
    space: Space,
    tracks: usize,
    describe: impl Fn(&[u8], &mut dyn Write) -> io::Result<()>,
    budget: &Budget,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (table, name) = (gta.table(space), &gta.guide().space(space).name);
    writeln!(out, "\nState space {} '{name}' (size {}):", space.0, table.states())?;
    writeln!(out, "Initial state: {}\nTransitions:", table.initial())?;
    let mut paths = Paths::new(table.nodes(), tracks, budget);
    for left in 0..table.child_states()[0] as u32 {
        for (right, root) in table.row(left).enumerate() {
            let pair = format!("({left},{right},");
            paths.each(root, |letter, target| {
                out.write_all(pair.as_bytes())?;
                describe(letter, out)?;
                writeln!(out, ") -> {target}")
            })?;
        }
    }
    Ok(())
}

fn write_fates(fates: &[Fate], out: &mut dyn Write) -> io::Result<()> {
    use Status::{Accept, DontCare, Reject};
    writeln!(out, "Inherited-acceptance:")?;
    let kinds: [(&[Status], &str); 7] = [
        (&[Reject], "reject"),
        (&[DontCare], "don't care"),
        (&[DontCare, Reject], "don't care or reject"),
        (&[Accept], "accept"),
        (&[Accept, Reject], "accept or reject"),
        (&[Accept, DontCare], "accept or don't care"),
        (&Status::ALL, "anything"),
    ];
    for (statuses, title) in kinds {
        let fate: Fate = statuses.iter().copied().collect();
        if fates.contains(&fate) {
            write!(out, "States leading to {title}: ")?;
            (0..fates.len()).filter(|&state| fates[state] == fate).try_for_each(|state| write!(out, "{state} "))?;
            writeln!(out)?;
        }
    }
    Ok(())
}
