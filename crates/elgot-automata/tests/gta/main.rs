//! Guided tree automata against implementations that are too simple to be wrong.

mod atoms;
mod guides;
mod naive;
mod operations;

use std::sync::Arc;

use elgot_automata::gta::{Guide, Side, Space, SpaceInfo, Type, Variant};

/// State spaces with these children, and universes at these paths.
fn explicit(children: &[[u32; 2]], paths: &[&str]) -> Result<Guide, elgot_automata::gta::GuideError> {
    let space =
        |(index, &[left, right]): (usize, &[u32; 2])| SpaceInfo::new(format!("s{index}"), Space(left), Space(right));
    let universes = paths.iter().map(|path| (format!("u{path}"), Side::path(path).unwrap()));
    Guide::new(children.iter().enumerate().map(space).collect(), universes.collect())
}

fn variant(name: &str, components: &[usize]) -> Variant {
    Variant { name: name.into(), components: components.iter().map(|&ty| (format!("c{ty}"), ty)).collect() }
}

/// A guide of each kind.
fn guides() -> [Arc<Guide>; 3] {
    let list = Type { name: "List".into(), variants: vec![variant("Nil", &[]), variant("Cons", &[0])] };
    [
        Guide::balanced(&["u"]),
        explicit(&[[1, 2], [3, 5], [2, 2], [4, 4], [3, 4], [5, 5]], &["00", "01", "1"]).unwrap(),
        Guide::typed(vec![list], &[("u".into(), 0)]),
    ]
    .map(Arc::new)
}
