//! Types without values, which stand in for those of tree automata.
#![allow(missing_docs)]

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Absent {}
pub use Absent as Gta;
pub use Absent as Guide;
pub use Absent as SpaceSet;
pub use Absent as TreeBasic;
