#!/usr/bin/env python3
"""Times FIDO and LISA programs against MONA on their translations, and LISA's types as their number grows.

    bench/typed/race.py [FOLDER...]      the default is examples/fido and examples/lisa

Each figure is the least wall time of several runs of the whole process.
"""

from __future__ import annotations

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

# Each gives the equation of type `i` among `n`.
FAMILIES: dict[str, Callable[[int, int], str]] = {
    "own labels": lambda i, n: f"T{i} = node{i}(left:T{(i + 1) % n}, right:T{i}) | leaf{i};",
    "one shared label": lambda i, n: f"T{i} = node(left:T{(i + 1) % n}, right:T{i}) | leaf{i};",
    "open records": lambda i, n: f"T{i} = node{i}(f{i % 4}:T{(i + 1) % n}) | leaf{i};",
}


def run(command: list[str], limit: float) -> tuple[float, str | None]:
    """The time of one run, and its output unless it failed."""
    start = time.perf_counter()
    done = subprocess.run(["timeout", str(limit), *command], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if command[0] == "mona" and "Error in file" in done.stdout:
        sys.exit(f"MONA refuses a translation:\n{done.stdout}")
    return seconds, done.stdout if done.returncode == 0 else None


def fastest(commands: list[list[str]], limit: float) -> list[tuple[float, str | None]]:
    """The commands take turns, for up to 15 rounds or one second."""
    rounds = [[run(command, limit) for command in commands]]
    while len(rounds) < 15 and sum(seconds for runs in rounds for seconds, _ in runs) < 1:
        rounds.append([run(command, limit) for command in commands])
    return [min(runs, key=lambda result: result[0]) for runs in zip(*rounds)]


def race(elgot: str, program: Path, scratch: Path, limit: float) -> bool:
    """Prints a program's line, and tells whether both tools gave the same verdict or MONA gave up."""
    ours = [elgot, program.suffix[1:], str(program)]
    _, translation = run([*ours, "--emit", "mona"], limit)
    if translation is None:
        return "# expect: error" in program.read_text("utf-8")
    (scratch / "translation.mona").write_text(translation, "utf-8")
    (mine, answer), (theirs, peer) = fastest([ours, ["mona", "-q", str(scratch / "translation.mona")]], limit)
    figures = f"{theirs * 1000:10.1f} {theirs / mine:7.1f}" if peer is not None else f"{'gave up':>10}"
    print(f"{program.name:28} {mine * 1000:10.1f} {figures}")
    verdicts = ("Formula is valid", "Formula is unsatisfiable")
    return answer is not None and (peer is None or all((it in answer) == (it in peer) for it in verdicts))


def scale(elgot: str, family: str, count: int, scratch: Path, limit: float) -> tuple[float, int, int]:
    """The time to decide a formula that needs all the types, and the states of their automaton."""
    path = scratch / "types.lisa"
    equations = "\n".join(FAMILIES[family](index, count) for index in range(count))
    path.write_text(f"{equations}\nex X::T0: ~leaf0(X,eps);\n", "utf-8")
    system = json.loads(run([elgot, "lisa", str(path), "--stats", "--json"], limit)[1] or "")["system"]
    [(seconds, _)] = fastest([[elgot, "lisa", str(path), "--expect", "valid"]], limit)
    return seconds, system["states"], system["binary_states"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, default=[Path("examples/fido"), Path("examples/lisa")])
    parser.add_argument("--command", default="target/release/elgot")
    parser.add_argument("--limit", type=float, default=10, help="seconds for one run")
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
    programs = sorted(it for folder in options.folders for it in folder.iterdir() if it.suffix in (".fido", ".lisa"))
    with tempfile.TemporaryDirectory() as folder:
        print(f"{'program':28} {'elgot, ms':>10} {'MONA, ms':>10} {'ratio':>7}")
        wrong = [it.name for it in programs if not race(options.command, it, Path(folder), options.limit)]
        print(f"\n{'20 and 200 disjoint types':28} {'ms':>21} {'states':>21} {'binary states':>21}")
        for family in FAMILIES:
            small, large = (scale(options.command, family, count, Path(folder), options.limit) for count in (20, 200))
            pairs = [(small[0] * 1000, large[0] * 1000), (small[1], large[1]), (small[2], large[2])]
            print(f"{family:28}", *(f"{a:6.4g} {b:6.4g} {b / a:6.1f}x" for a, b in pairs))
    print(f"failed or disagreed with MONA: {', '.join(wrong) or 'none'}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
