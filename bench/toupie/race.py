#!/usr/bin/env python3
"""Times `elgot toupie --count`, and prints a Markdown table. Run it from the project's root.

race.py                     beside the same problems coded on BuDDy (Debian packages libbdd-dev and time)
race.py --alone             on models of other kinds, which have no baseline
race.py --alone --without saturate "philosophers 50"
"""

from __future__ import annotations

import argparse
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import models

RACED = ["nim 10", "philosophers 200", "scheduler 200", "queens 12", "pigeons 12 12", "pigeons 12 11"]
ALONE = [
    *("dispatcher 5 5 25 1", "dispatcher 30 5 60 1", "shuffled 100", "untupled 100", "kanban 30", "hanoi 30"),
    *("tiles 3 3", "counter 1000000000", "temporal 30", "closure 30", "bisimulation 8", "noughts 3 4"),
    *("cousins 20", "pointers 2000", "sudoku 55", "latin 5", "colouring 6 10", "knapsack 16"),
]
LIMIT = 60


class Run(NamedTuple):
    seconds: float
    megabytes: float
    counts: list[float]

    def cells(self) -> str:
        return f"{self.seconds:.3f} s | {self.megabytes:.0f} MB"


def fastest(command: list[str]) -> Run:
    """The best of up to three runs. GNU time gives the memory: a direct child would report this process's."""
    runs: list[Run] = []
    while len(runs) < 3 and sum(run.seconds for run in runs) < 2:
        start = time.perf_counter()
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", "timeout", str(LIMIT), *command], check=False, capture_output=True, text=True
        )
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
        counts = [float(word) for word in done.stdout.split()]
        runs.append(Run(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024, counts))
    return min(runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", nargs="*")
    parser.add_argument("--elgot", default="target/release/elgot")
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--without", help="optimisations to switch off")
    options = parser.parse_args()
    command = [options.elgot, "toupie", "--count", *(["--without", options.without] if options.without else [])]
    titles = ["Problem", "First count", "Elgot", "Memory", *([] if options.alone else ["BuDDy", "Memory", "Ratio"])]
    print(f"| {' | '.join(titles)} |\n|{'---|' * len(titles)}")
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        baseline, path = Path(scratch, "baseline"), Path(scratch, "model.tp")
        if not options.alone:
            source = Path(__file__).with_name("buddy-baseline.c")
            subprocess.run(["cc", "-O2", source, "-o", baseline, "-lbdd", "-lm"], check=True)
        for problem in options.problems or (ALONE if options.alone else RACED):
            path.write_text(models.model(problem))
            ours = fastest([*command, str(path)])
            row = f"| {problem} | {ours.counts[0]:.6g} | {ours.cells()} |"
            if not options.alone:
                theirs = fastest([str(baseline), *problem.split()])
                if not all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(ours.counts, theirs.counts, strict=True)):
                    sys.exit(f"{problem}: the counts differ: {ours.counts} and {theirs.counts}")
                ratios.append(theirs.seconds / ours.seconds)
                row += f" {theirs.cells()} | {ratios[-1]:.1f} |"
            print(row, flush=True)
    if ratios:
        print(f"\nGeometric mean: {geometric_mean(ratios):.1f} times BuDDy's speed")


if __name__ == "__main__":
    main()
