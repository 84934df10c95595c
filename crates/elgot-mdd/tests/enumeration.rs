//! Every operation against plain sets of tuples, with garbage collected as often as it can be.

use std::collections::BTreeSet;

use elgot_budget::{Budget, Exhausted};
use elgot_mdd::{
    Bounds, Comparison, Constraint, Diagram, Equations, Manager, Moves, Role, Strategy, Summand, Variable,
};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

type Set = BTreeSet<Vec<u32>>;

struct World {
    manager: Manager,
    random: SmallRng,
    variables: Vec<Variable>,
    everything: Set,
}

fn product(variables: &[Variable]) -> Set {
    variables.iter().fold(Set::from([vec![]]), |prefixes, variable| {
        prefixes.iter().flat_map(|prefix| (0..=variable.last).map(|value| [&prefix[..], &[value]].concat())).collect()
    })
}

fn satisfies(constraint: &Constraint, tuple: &[u32]) -> bool {
    let sum: i128 = constraint.summands.iter().map(|s| s.factor * i128::from(tuple[s.variable.level as usize])).sum();
    sum == constraint.bound || (sum < constraint.bound && constraint.comparison == Comparison::AtMost)
}

/// Runs `check` on worlds of three pairs of variables, each pair with one domain.
fn worlds(count: u64, check: impl Fn(&mut World) -> Result<(), Exhausted>) {
    for seed in 0..count {
        println!("seed {seed}");
        let mut random = SmallRng::seed_from_u64(seed);
        let lasts = [random.random_range(0..5), random.random_range(1..3), random.random_range(1..3)];
        let variables: Vec<_> = (0..6).map(|level| Variable { level, last: lasts[level as usize / 2] }).collect();
        let mut manager = Manager::new(&Budget::default());
        manager.set_garbage_allowance(0);
        check(&mut World { manager, random, everything: product(&variables), variables }).unwrap();
    }
}

impl World {
    fn select(&self, keep: impl Fn(&Vec<u32>) -> bool) -> Set {
        self.everything.iter().filter(|tuple| keep(tuple)).cloned().collect()
    }

    fn tuples(&mut self, diagram: &Diagram, columns: &[Variable]) -> Set {
        let snapshot = self.manager.snapshot(diagram, columns).unwrap();
        let (mut tuples, mut listed) = (snapshot.tuples(), Vec::new());
        while let Some(tuple) = tuples.advance() {
            listed.push(tuple.to_vec());
        }
        assert!(listed.is_sorted_by(|a, b| a < b));
        assert_eq!(*snapshot.count(), listed.len().into());
        listed.into_iter().collect()
    }

    fn check(&mut self, diagram: &Diagram, expected: &Set) {
        assert_eq!(self.tuples(diagram, &self.variables.clone()), *expected);
        assert_eq!(*diagram == Diagram::FALSE, expected.is_empty());
        assert_eq!(*diagram == Diagram::TRUE, *expected == self.everything);
    }

    fn constraint(&mut self, levels: &[u32]) -> Constraint {
        let mut summands = Vec::new();
        for &level in levels {
            if self.random.random_bool(2.2 / levels.len().max(3) as f64) {
                let factor = [1, 1, -1, -1, 2, -3, 4, 6][self.random.random_range(0..8)];
                summands.push(Summand { factor, variable: self.variables[level as usize] });
            }
        }
        let comparison = if self.random.random_bool(0.5) { Comparison::Equal } else { Comparison::AtMost };
        Constraint { summands, comparison, bound: self.random.random_range(-2..5) }
    }

    fn relation(&mut self, levels: &[u32], depth: u32) -> Result<(Diagram, Set), Exhausted> {
        if depth == 0 {
            let (constraint, negated) = (self.constraint(levels), self.random.random_bool(0.5));
            let diagram = self.manager.linear(&constraint)?.negated_if(negated);
            return Ok((diagram, self.select(|tuple| satisfies(&constraint, tuple) != negated)));
        }
        let ((f, left), (g, right)) = (self.relation(levels, depth - 1)?, self.relation(levels, depth - 1)?);
        Ok(match self.random.random_range(0..3) {
            0 => (self.manager.and(&f, &g)?, &left & &right),
            1 => (self.manager.or(&f, &g)?, &left | &right),
            _ => (self.manager.xor(&f, &g)?, &left ^ &right),
        })
    }
}

const ALL: [u32; 6] = [0, 1, 2, 3, 4, 5];

#[test]
fn constraints_and_connectives() {
    worlds(300, |world| {
        let depth = world.random.random_range(0..3);
        let (diagram, set) = world.relation(&ALL, depth)?;
        world.manager.release();
        world.check(&diagram, &set);
        Ok(())
    });
}

#[test]
fn every_strategy_conjoins_and_quantifies() {
    worlds(150, |world| {
        let (mut factors, mut all) = (Vec::new(), world.everything.clone());
        for _ in 0..world.random.random_range(1..9) {
            let (diagram, set) = world.relation(&ALL, u32::from(factors.len() == 1))?;
            let negated = set.len() * 2 < world.everything.len();
            all.retain(|tuple| set.contains(tuple) != negated);
            factors.push(diagram.negated_if(negated));
        }
        let bound: Vec<u32> = ALL.into_iter().filter(|_| world.random.random_bool(0.3)).collect();
        let free = |tuple: &Vec<u32>| -> Vec<u32> {
            ALL.iter().filter(|l| !bound.contains(l)).map(|&l| tuple[l as usize]).collect()
        };
        let witnessed: Set = all.iter().map(free).collect();
        let expected = world.select(|tuple| witnessed.contains(&free(tuple)));
        for strategy in [Strategy::Search, Strategy::Pairwise, Strategy::Race, Strategy::Fold] {
            let diagram = world.manager.conjoin(factors.clone(), &bound, strategy)?;
            world.check(&diagram, &expected);
        }
        Ok(())
    });
}

#[test]
fn renaming_may_reorder_and_identify_levels() {
    worlds(150, |world| {
        let (diagram, set) = world.relation(&ALL, 2)?;
        let mut pairs = Vec::new();
        for from in world.variables.clone() {
            let alike: Vec<_> = world.variables.iter().filter(|to| to.last == from.last).collect();
            pairs.push((from.level, alike[world.random.random_range(0..alike.len())].level));
        }
        let expected =
            world.select(|tuple| set.contains(&pairs.iter().map(|pair| tuple[pair.1 as usize]).collect::<Vec<_>>()));
        let renamed = world.manager.rename(&diagram, &pairs)?;
        world.check(&renamed, &expected);
        Ok(())
    });
}

#[test]
fn propagated_bounds_lose_no_solution() {
    worlds(300, |world| {
        let constraints: Vec<_> = (0..3).map(|_| world.constraint(&ALL)).collect();
        let expected = world.select(|tuple| constraints.iter().all(|constraint| satisfies(constraint, tuple)));
        let mut factors = vec![Diagram::FALSE];
        if let Some(bounds) = Bounds::implied_by(&constraints) {
            factors = constraints.iter().map(|c| world.manager.linear_within(c, &bounds)).collect::<Result<_, _>>()?;
            for (variable, (first, last)) in bounds.narrowed() {
                factors.push(world.manager.range(variable, first, last)?);
            }
        }
        let all = world.manager.conjoin(factors, &[], Strategy::Fold)?;
        world.check(&all, &expected);
        Ok(())
    });
}

#[test]
fn saturation_reaches_what_a_graph_search_does() {
    worlds(300, |world| {
        let columns: Vec<Variable> = world.variables.iter().copied().step_by(2).collect();
        let (mut moves, mut edges) = (Moves::new(columns.clone()), Vec::new());
        for _ in 0..2 {
            let roles =
                [(); 3].map(|()| [Role::Kept, Role::SourceFirst, Role::TargetFirst][world.random.random_range(0..3)]);
            let levels: Vec<u32> =
                ALL.into_iter().filter(|l| l % 2 == 0 || roles[*l as usize / 2] != Role::Kept).collect();
            let ((f, left), (g, right)) = (world.relation(&levels, 1)?, world.relation(&levels, 0)?);
            let relation = world.manager.and(&f, &g)?;
            world.manager.add_moves(&relation, &roles, &mut moves)?;
            let side = |tuple: &Vec<u32>, second: Role| {
                [0, 1, 2].map(|i| tuple[2 * i + usize::from(roles[i] == second)]).to_vec()
            };
            edges.extend(
                (&left & &right).iter().map(|tuple| (side(tuple, Role::TargetFirst), side(tuple, Role::SourceFirst))),
            );
        }
        let within = if world.random.random_bool(0.5) { Diagram::TRUE } else { world.relation(&[0, 2, 4], 1)?.0 };
        let mut start = within.clone();
        for column in &columns {
            let value = world.random.random_range(0..=column.last);
            let range = world.manager.range(*column, value, value)?;
            start = world.manager.and(&start, &range)?;
        }
        let (allowed, mut expected) = (world.tuples(&within, &columns), world.tuples(&start, &columns));
        while let Some((_, to)) =
            edges.iter().find(|(s, t)| expected.contains(s) && allowed.contains(t) && !expected.contains(t))
        {
            expected.insert(to.clone());
        }
        let reached = world.manager.saturate(&start, &within, &moves, "test")?;
        assert_eq!(world.tuples(&reached, &columns), expected);
        Ok(())
    });
}

#[test]
fn a_wide_domain_costs_its_ranges_and_counts_are_exact() -> Result<(), Exhausted> {
    let mut manager = Manager::new(&Budget::default());
    let columns: Vec<_> = (0..5).map(|level| Variable { level, last: 999_999_999 }).collect();
    let summands = vec![Summand { factor: 1, variable: columns[2] }, Summand { factor: 1, variable: columns[3] }];
    let small = manager.linear(&Constraint { summands, comparison: Comparison::AtMost, bound: 1 })?;
    assert_eq!(manager.size(&small), 7);
    assert_eq!(manager.snapshot(&small, &columns)?.count().to_string(), format!("3{}", "0".repeat(27)));
    Ok(())
}

#[test]
fn an_attempt_that_runs_out_leaves_the_manager_usable() -> Result<(), Exhausted> {
    let mut manager = Manager::new(&Budget::default());
    let columns = [0, 1].map(|level| Variable { level, last: 999 });
    let summands = columns.map(|variable| Summand { factor: 1, variable }).to_vec();
    let sum = Constraint { summands, comparison: Comparison::Equal, bound: 999 };
    assert_eq!(manager.attempt(100, |manager| manager.linear(&sum))?, None);
    let diagram = manager.linear(&sum)?;
    assert_eq!(*manager.snapshot(&diagram, &columns)?.count(), 1000u32.into());
    Ok(())
}

#[test]
fn short_attempts_obey_the_budget() {
    let budget = Budget::default();
    let mut manager = Manager::new(&budget);
    budget.cancel();
    let mut short = || manager.attempt(100, |manager| manager.range(Variable { level: 0, last: 1 }, 0, 0));
    assert_eq!((0..100_000).find_map(|_| short().err()), Some(Exhausted::Cancelled));
}

#[test]
fn counting_skipped_columns_is_metered() -> Result<(), Exhausted> {
    let columns: Vec<_> = (0..1000).map(|level| Variable { level, last: 999 }).collect();
    let count = Manager::new(&Budget::default()).attempt(1000, |manager| manager.snapshot(&Diagram::TRUE, &columns))?;
    assert!(count.is_none());
    Ok(())
}

#[test]
fn induction_on_a_wide_column_gives_up_before_it_fills_tables() -> Result<(), Exhausted> {
    let decide = |_: &[bool]| unreachable!("no value is looked at");
    let equations = Equations { lasts: &[100_000], facts: &[], moves: &[], decide: &decide };
    assert!(Manager::new(&Budget::default()).attempt(1_000_000, |manager| manager.induct(&equations))?.is_none());
    Ok(())
}

#[test]
fn a_stack_beyond_the_machine_is_a_limit() {
    assert!(matches!(Manager::with_stack_for(1 << 31, || Ok(())), Err(Exhausted::Memory(_))));
}
