//! MONA's `.gta` format (its manual, appendix C.2).

use std::io::{self, Write};
use std::sync::Arc;

use elgot_budget::Exhausted;
use elgot_source::Diagnostic;

use super::table::{Cell, Rows, Table};
use super::{Gta, Guide, Side, Space, SpaceInfo, SpaceSet};
use crate::bdd::Ref;
use crate::context::{Gauge, Stop};
use crate::text::{self, Listing, Reader};
use crate::{Context, Order, Status};

/// A track as a file describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// What it denotes.
    pub order: Order,
    /// Where it is read. A Boolean has none.
    pub spaces: SpaceSet,
    /// Whether it is a set that was declared with `tree`, which a file says with the order 3.
    pub is_tree: bool,
}

/// An automaton with the variables of its tracks.
#[derive(Clone, Debug)]
pub struct GtaFile {
    /// Track `i` is the `i`th variable.
    pub variables: Vec<Variable>,
    /// The reachable part of the file's automaton, under the file's guide less its types. It may need minimising.
    pub gta: Gta,
}

/// Why reading stopped.
enum Fault {
    Text(Box<Diagnostic>),
    Budget,
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Self::Text(Box::new(error))
    }
}

impl GtaFile {
    /// Reads the decoded `text` of the file called `name`. The outer error is the budget's.
    pub fn parse(name: &str, text: &str, cx: &Context) -> Result<Result<Self, Diagnostic>, Exhausted> {
        let (mut reader, mut gauge) = (Reader::new(name, text), cx.gauge());
        let read = Head::read(&mut reader).map_err(Fault::from).and_then(|head| {
            let tables = (0..head.sizes.len()).map(|space| head.table(space, &mut reader, &mut gauge));
            let tables = tables.collect::<Result<Vec<_>, _>>()?;
            reader.expect("end")?;
            Ok((head, tables))
        });
        match read {
            Err(Fault::Text(error)) => Ok(Err(*error)),
            Err(Fault::Budget) => Err(gauge.cause),
            Ok((Head { guide, statuses, variables, .. }, tables)) => {
                Ok(Ok(Self { variables, gta: Gta::from_parts(&guide, &tables, &statuses, cx)? }))
            }
        }
    }
}

/// What comes before the tables.
struct Head {
    guide: Arc<Guide>,
    sizes: Vec<usize>,
    statuses: Vec<Status>,
    variables: Vec<Variable>,
}

impl Head {
    fn read(reader: &mut Reader) -> Result<Self, Diagnostic> {
        reader.expect("MONA GTA number of variables:")?;
        let variables = reader.count()?;
        reader.expect("state spaces:")?;
        let count = reader.count()?;
        reader.expect("universes:")?;
        let universes = reader.count()?;
        reader.expect("state space sizes:")?;
        // Beside an empty state space no cells are listed, so nothing would bear out the size of the other child.
        let sizes = reader.list(count, |reader| match reader.count()? {
            0 => Err(reader.error("a state space needs a state")),
            size => Ok(size),
        })?;
        reader.expect("final:")?;
        let statuses = reader.list(sizes.first().copied().unwrap_or(0), Reader::status)?;
        reader.expect("guide:")?;
        let space = |reader: &mut Reader| reader.below(count, "state space").map(Space);
        let spaces = reader.list(count, |reader| Ok(SpaceInfo::new(reader.word()?, space(reader)?, space(reader)?)))?;
        // Types say nothing about the automaton, and older files have none.
        while reader.word()? != "universes:" {}
        let universes = reader.list(universes, |reader| {
            let name = reader.word()?.to_owned();
            Ok((name, Side::path(reader.word()?).ok_or_else(|| reader.error("expected zeros and ones"))?))
        })?;
        let guide = Guide::new(spaces, universes).map_err(|error| reader.error(&error.to_string()))?;
        reader.expect("variable orders and state spaces:")?;
        let variables = reader.list(variables, |reader| {
            let name = reader.word()?.to_owned();
            let word = reader.word()?;
            let order = ["0:", "1:", "2:", "3:"].iter().position(|&order| order == word);
            let order = order.ok_or_else(|| reader.error("expected '0:', '1:', '2:' or '3:'"))?;
            let mut spaces = Vec::new();
            while !reader.at_line_end() {
                spaces.push(space(reader)?);
            }
            let (is_tree, order) = (order == 3, [Order::Boolean, Order::First, Order::Second][order.min(2)]);
            Ok(Variable { name, order, spaces: spaces.into_iter().collect(), is_tree })
        })?;
        Ok(Self { guide: Arc::new(guide), sizes, statuses, variables })
    }

    fn table(&self, space: usize, reader: &mut Reader, gauge: &mut Gauge) -> Result<Table, Fault> {
        reader.expect(&format!("state space {space}: initial state:"))?;
        let initial = reader.below(self.sizes[space], "state")?;
        reader.expect("bdd nodes:")?;
        let size = reader.count()?;
        reader.expect("behaviour:")?;
        let [height, width] = self.guide.spaces()[space].children.map(|child| self.sizes[child.index()]);
        let mut rows = Rows::with_capacity(0, 0);
        for _ in 0..height {
            for column in 0..width as u32 {
                rows.cells.push(Cell { column, root: Ref::leaf(reader.below(size, "node")?) });
            }
            gauge.spend(1 + width).and_then(|()| rows.end_row(gauge)).map_err(|Stop| Fault::Budget)?;
        }
        let (nodes, refs) = reader.diagram(size, self.variables.len(), self.sizes[space])?;
        rows.cells.iter_mut().for_each(|cell| cell.root = refs[cell.root.value() as usize]);
        Ok(Table { initial, ..Table::unshared(self.sizes[space], rows, width, Ref::NONE, nodes) })
    }
}

impl Gta {
    /// The same automaton under `guide`, or `None` unless that gives each state space the same children.
    pub fn with_guide(&self, guide: &Arc<Guide>) -> Option<Self> {
        let [own, other] = [&self.guide, guide].map(|guide| guide.spaces().iter().map(|info| info.children));
        own.eq(other).then(|| Self { guide: guide.clone(), ..self.clone() })
    }

    /// Writes the automaton as MONA does, from `MONA GTA` to `end`. Track `i` is the `i`th variable.
    pub fn write(&self, variables: &[Variable], out: &mut dyn Write) -> io::Result<()> {
        let guide = &*self.guide;
        let tables = || (0..guide.spaces().len() as u32).map(|space| self.table(Space(space)));
        writeln!(out, "MONA GTA\nnumber of variables: {}", variables.len())?;
        write!(out, "state spaces: {}\nuniverses: {}\n", guide.spaces().len(), guide.universes().len())?;
        out.write_all(b"state space sizes:")?;
        text::write_numbers(tables().map(Table::states), out)?;
        out.write_all(b"\nfinal:")?;
        text::write_numbers(self.statuses.iter().map(|status| status.code()), out)?;
        out.write_all(b"\n")?;
        write_guide(guide, out)?;
        out.write_all(b"variable orders and state spaces:\n")?;
        for variable in variables {
            write!(out, " {} {}:", variable.name, variable.order as u8 + u8::from(variable.is_tree))?;
            text::write_numbers(variable.spaces.iter().map(|space| space.0), out)?;
            out.write_all(b"\n")?;
        }
        for (space, table) in tables().enumerate() {
            write_table(space, table, out)?;
        }
        out.write_all(b"\nend\n")
    }
}

fn write_guide(guide: &Guide, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b"guide:\n")?;
    for SpaceInfo { name, children: [left, right], .. } in guide.spaces() {
        writeln!(out, " {name} {} {}", left.0, right.0)?;
    }
    writeln!(out, "types: {}", guide.types().len())?;
    for ty in guide.types() {
        writeln!(out, " type: {}\n  variants: {}", ty.name, ty.variants.len())?;
        for (index, variant) in ty.variants.iter().enumerate() {
            let path = if ty.variants.len() == 1 { "-".to_owned() } else { Side::digits(&ty.variant_path(index)) };
            writeln!(out, "  variant: {} {path}\n  components: {}", variant.name, variant.components.len())?;
            for (index, (name, ty)) in variant.components.iter().enumerate() {
                writeln!(out, "   {name} {} {ty}", Side::digits(&variant.component_path(index)))?;
            }
        }
    }
    out.write_all(b"universes:\n")?;
    guide
        .universes()
        .iter()
        .try_for_each(|universe| writeln!(out, " {} {}", universe.name, Side::digits(&universe.path)))
}

fn write_table(space: usize, table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let lefts = 0..table.child_states()[0] as u32;
    let (mut seen, mut roots) = (vec![false; table.slots()], Vec::new());
    let cells = lefts.clone().flat_map(|left| table.row(left));
    roots.extend(cells.filter(|root| !std::mem::replace(&mut seen[root.slot(table.states())], true)));
    let listing = Listing::new(&table.nodes, table.states(), &roots);
    write!(out, "\nstate space {space}:\n initial state: {}\n bdd nodes: {}\n", table.initial, listing.len())?;
    out.write_all(b" behaviour:\n")?;
    for left in lefts {
        out.write_all(b" ")?;
        text::write_numbers(table.row(left).map(|root| listing.number(root)), out)?;
        out.write_all(b"\n")?;
    }
    out.write_all(b" bdd:\n")?;
    listing.write_indented::<1>(out)
}
