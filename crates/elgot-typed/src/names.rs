//! Identifiers for a MONA program: as near to the user's names as MONA allows, and distinct within a scope.

use rustc_hash::{FxHashMap, FxHashSet};

const KEYWORDS: &str = "all0 all1 all2 allpos assert const const_tree defaultwhere1 defaultwhere2 empty ex0 ex1 ex2 \
    execute export false guide import in in_state_space include inter lastpos let0 let1 let2 m2l macro max min notin \
    pconst pred prefix restrict root sometype sub succ tree tree_root true type union universe var0 var1 var2 variant \
    verify where ws1s ws2s";

/// A longer name is cut.
const LONGEST: usize = 60;

pub(crate) struct Names {
    taken: FxHashSet<String>,
    /// How many identifiers in use come from each stem.
    uses: FxHashMap<String, usize>,
}

fn stem(name: &str) -> String {
    let plain = |character: char| if character.is_ascii_alphanumeric() { character } else { '_' };
    let stem: String = name.chars().take(LONGEST).map(plain).collect();
    if stem.starts_with(|first: char| first.is_ascii_alphabetic()) { stem } else { format!("n{stem}") }
}

impl Names {
    pub fn new() -> Self {
        Self { taken: KEYWORDS.split(' ').map(str::to_owned).collect(), uses: FxHashMap::default() }
    }

    /// An identifier for `name` that is not in use.
    pub fn take(&mut self, name: &str) -> String {
        let stem = stem(name);
        let uses = self.uses.entry(stem.clone()).or_default();
        *uses += 1;
        let mut candidates = (*uses..).map(|count| if count == 1 { stem.clone() } else { format!("{stem}'{count}") });
        candidates.find(|candidate| self.taken.insert(candidate.clone())).expect("there is no end of candidates")
    }

    /// Ends the use of an identifier that was taken for `name`.
    pub fn release(&mut self, name: &str, identifier: &str) {
        self.uses.entry(stem(name)).and_modify(|uses| *uses -= 1);
        self.taken.remove(identifier);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_are_distinct_and_no_keywords() {
        let mut names = Names::new();
        assert_eq!(
            ["p", "p", "min", "α", "β", "1"].map(|it| names.take(it)),
            ["p", "p'2", "min'2", "n_", "n_'2", "n1"]
        );
        names.release("p", "p'2");
        assert_eq!(names.take("p"), "p'2");
    }
}
