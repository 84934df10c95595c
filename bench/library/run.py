#!/usr/bin/env python3
"""Times separate compilation (-e) on a program whose library is slow to compile.

    bench/library/run.py [--elgot target/release/elgot] [--coin N] [--at-least RATIO]

The library says which amounts can be paid with two kinds of coin, and the program asks for the largest that cannot.
It is run with an empty store, then with the store that this left, and last after an edit of the library, which must
change the answer. A second run still reads the stored automata, so it gains less where those are large.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ARITHMETIC = Path(__file__).resolve().parents[2] / "examples/mona/arithmetic.inc"
PROGRAM = """include "library.inc";
var2 Largest;
~payable(Largest) & all2 N: ~payable(N) => at_most(N, Largest);
"""


def multiplication(name: str, factor: int) -> list[str]:
    """Defines `name(X, Y)` as Y = factor * X, by doubling and adding."""
    digits = f"{factor:b}"[1:]
    lines = [f"pred {name}0(var2 X, Y) = Y = X;"]
    for index, digit in enumerate(digits):
        last = "add(Double, X, Y)" if digit == "1" else "Y = Double"
        body = f"ex2 Half, Double: {name}{index}(X, Half) & add(Half, Half, Double) & {last}"
        lines.append(f"pred {name}{index + 1}(var2 X, Y) = {body};")
    return [*lines, f"pred {name}(var2 X, Y) = {name}{len(digits)}(X, Y);"]


def library(coin: int) -> str:
    """Defines `payable(N)`: coins worth `coin` and `coin + 1` can add up to N."""
    payable = "pred payable(var2 N) = ex2 I, J, A, B: small(I, A) & large(J, B) & add(A, B, N);"
    lines = [ARITHMETIC.read_text(), *multiplication("small", coin), *multiplication("large", coin + 1), payable]
    return "\n".join(lines)


def run(elgot: Path, folder: Path, store: str, coin: int) -> float:
    """Gives the seconds that one run takes, and checks its answer."""
    (folder / "library.inc").write_text(library(coin))
    command = [str(elgot), "mona", "-e", "--json", "program.mona"]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | {"MONALIB": store}, capture_output=True, check=True)
    seconds = time.perf_counter() - start
    largest = sum(1 << place for place in json.loads(done.stdout)["example"]["Largest"])
    if largest != coin * (coin + 1) - coin - (coin + 1):
        sys.exit(f"wrong answer for coins of {coin} and {coin + 1}: {largest}")
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--elgot", type=Path, default=Path("target/release/elgot"))
    parser.add_argument("--coin", type=int, default=45)
    parser.add_argument("--at-least", type=float, default=0, help="fail if the second run gains less than this")
    options = parser.parse_args()
    elgot = options.elgot.resolve(strict=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "program.mona").write_text(PROGRAM)
        first, second = (
            statistics.median(run(elgot, folder, f"store{index}", options.coin) for index in range(3))
            for _ in range(2)
        )
        run(elgot, folder, "store0", options.coin + 2)
    print(f"first run {first:.3f} s, second run {second:.3f} s: {first / second:.1f} times faster; an edit is seen")
    return 0 if first / second >= options.at_least else 1


if __name__ == "__main__":
    sys.exit(main())
