//! The fuzz targets, on inputs that once made them fail and on inputs that they must take.

#[path = "../../../../fuzz/src/lib.rs"]
mod targets;

use std::path::Path;

type Target = fn(&[u8]) -> bool;

/// Each target, with an input that it takes.
const TARGETS: [(&str, Target, &[u8]); 7] = [
    ("aut", targets::aut, b"des (0, 1, 1)\n(0, a, 0)\n"),
    ("automaton", targets::automaton, include_bytes!("../../../../fuzz/seeds/member.dfa")),
    ("fido", targets::fido, b"type T = a | b; tree x: T; x = a"),
    ("lisa", targets::lisa, b"true;"),
    ("mcl", targets::mcl, b"< true > true"),
    ("mona", targets::mona, b"var0 b; b;"),
    ("toupie", targets::toupie, b"lambda (X:0..1) (X=1) ?"),
];

#[test]
fn each_target_reaches_its_reader_and_survives_its_old_failures() {
    for (name, target, good) in TARGETS {
        // A target allows itself little time, which a busy machine may not give at the first try.
        assert!((0..20).any(|_| target(good)) && !target(b"(("), "{name}");
        for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/failures").join(name))
            .into_iter()
            .flatten()
        {
            target(&std::fs::read(entry.unwrap().path()).unwrap());
        }
    }
}
