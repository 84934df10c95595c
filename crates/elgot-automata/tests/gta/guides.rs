//! The guides that are made, and those that are refused.

use elgot_automata::gta::{Guide, Side, Type};

use crate::{explicit, variant};

fn children(guide: &Guide) -> Vec<[u32; 2]> {
    guide.spaces().iter().map(|info| info.children.map(|child| child.0)).collect()
}

fn paths(guide: &Guide) -> Vec<String> {
    guide.universes().iter().map(|universe| format!("{}:{}", universe.name, Side::digits(&universe.path))).collect()
}

#[test]
fn universes_alone_get_a_balanced_hat() {
    assert_eq!(paths(&Guide::balanced(&[""; 0])), ["<univ>:0", "<dummy>:1"]);
    assert_eq!(paths(&Guide::balanced(&["a"])), ["a:0", "<dummy>:1"]);
    let guide = Guide::balanced(&["a", "b", "c"]);
    assert_eq!(paths(&guide), ["a:1", "b:00", "c:01"]);
    assert_eq!(children(&guide), [[1, 2], [3, 4], [2, 2], [3, 3], [4, 4]]);
}

#[test]
fn types_are_laid_out_in_preorder() {
    let tree =
        Type { name: "T".into(), variants: vec![variant("A", &[0, 1, 0]), variant("B", &[]), variant("C", &[1])] };
    let unit = Type { name: "U".into(), variants: vec![variant("N", &[])] };
    let guide = Guide::typed(vec![tree, unit], &[("u".into(), 0)]);
    let names: Vec<&str> = guide.spaces().iter().map(|info| &*info.name).collect();
    let expected = "ss- ss-u-T- ss-u-T-0 ss-u-T-A- ss-u-T-A-0 ss-u-U-N- dummy-u ss-u-T-B- ss-u-T-C- dummy-<dummy>";
    assert_eq!(names.join(" "), expected);
    assert_eq!(children(&guide), [[1, 9], [2, 8], [3, 7], [4, 1], [1, 5], [6, 6], [6, 6], [6, 6], [5, 6], [9, 9]]);
    assert_eq!(Vec::from_iter(guide.select(|_, info| info.root_of.is_some()).iter().map(|space| space.0)), [1, 5]);
    assert_eq!(Side::digits(&guide.types()[0].variant_path(1)), "01");
    assert_eq!(Side::digits(&guide.types()[0].variants[0].component_path(2)), "1");
}

#[test]
fn a_faulty_guide_is_refused_with_its_state_space() {
    let fault = |children: &[[u32; 2]], paths: &[&str]| explicit(children, paths).unwrap_err().to_string();
    let two = [[1, 2], [1, 1], [2, 2]];
    assert_eq!(fault(&two, &[]), "state space 's1' at position 0 is covered by no universe");
    assert_eq!(fault(&two, &["0"]), "state space 's2' at position 1 is covered by no universe");
    assert_eq!(fault(&two, &["0", "10"]), "state space 's2' at position 11 is covered by no universe");
    assert_eq!(fault(&two, &["1", "001"]), "state space 's1' at position 000 is covered by no universe");
    assert_eq!(fault(&two, &["0", "10", "11"]), "state space 's2' belongs to both universe 'u10' and universe 'u11'");
    assert_eq!(
        fault(&[[1, 2], [1, 1], [2, 2], [1, 1]], &["0", "1"]),
        "state space 's3' cannot be reached from the root"
    );
    assert!(fault(&[[1, 2], [1, 0], [2, 2]], &["0", "1"]).contains("belongs to both"));
    assert!(fault(&[[1, 2], [1, 1]], &["0", "1"]).contains("does not have"));
}
