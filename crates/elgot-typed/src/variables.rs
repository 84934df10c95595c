//! Which variable a name means, at the point that a checker has come to.

use rustc_hash::FxHashMap;

/// The free variables, and the bound ones that are in scope.
pub struct Visible<'a, V> {
    free: FxHashMap<&'a str, V>,
    bound: Bound<'a, V>,
}

/// The bound variables of each name, innermost last.
pub struct Bound<'a, V>(FxHashMap<&'a str, Vec<V>>);

impl<V> Default for Visible<'_, V> {
    fn default() -> Self {
        Self { free: FxHashMap::default(), bound: Bound(FxHashMap::default()) }
    }
}

impl<'a, V: Copy> Visible<'a, V> {
    /// Adds a free variable, and gives the one that had its name.
    pub fn declare(&mut self, name: &'a str, variable: V) -> Option<V> {
        self.free.insert(name, variable)
    }

    /// Begins the scope of a bound variable, and gives the bound one that it hides.
    pub fn bind(&mut self, name: &'a str, variable: V) -> Option<V> {
        let all = self.bound.0.entry(name).or_default();
        let hidden = all.last().copied();
        all.push(variable);
        hidden
    }

    /// Ends the scope of the innermost variable of this name.
    pub fn unbind(&mut self, name: &str) {
        self.bound.0.get_mut(name).and_then(Vec::pop);
    }

    /// Hides the bound variables, which a function does not see from where it is called.
    pub fn suspend(&mut self) -> Bound<'a, V> {
        Bound(std::mem::take(&mut self.bound.0))
    }

    /// Brings back what [`Self::suspend`] hid.
    pub fn resume(&mut self, bound: Bound<'a, V>) {
        self.bound = bound;
    }

    /// The variable that `name` means.
    pub fn get(&self, name: &str) -> Option<V> {
        self.bound.0.get(name).and_then(|all| all.last()).or(self.free.get(name)).copied()
    }

    /// The names that mean a variable, in no order.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let bound = self.bound.0.iter().filter(|(_, all)| !all.is_empty()).map(|(name, _)| name);
        bound.chain(self.free.keys()).copied()
    }
}
