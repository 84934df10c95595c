//! The `elgot` program, as its users and the programs that run it see it.

mod draw;
mod encodings;
mod folder;
mod languages;
mod mcl;
mod mona;
mod stored;
mod streams;
mod toupie;
mod transcripts;
mod typed;
mod usage;

use std::path::Path;

use folder::{Folder, MODEL, Run};
use languages::{LANGUAGES, Language};

fn project_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}
