#!/usr/bin/env python3
"""Runs LTLf2DFA, unchanged, with MONA and then with Elgot as the `mona` on its PATH.

For fifty formulas of LTLf and pure-past LTL, the text that it reads from `mona` and the automaton that it makes of
that text must be the same both times.

    pip install ltlf2dfa
    python .ci/ltlf2dfa_agree.py target/release/elgot
"""

from __future__ import annotations

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from ltlf2dfa.ltlf2dfa import output2dot  # type: ignore[import-untyped]
from ltlf2dfa.parser.ltlf import LTLfParser  # type: ignore[import-untyped]
from ltlf2dfa.parser.ppltl import PPLTLParser  # type: ignore[import-untyped]

FUTURE = [
    *["true", "false", "a", "last", "a & !a", "a | !a", "X(a)", "WX(a)", "F(a)", "G(a)", "a U b", "a R b"],
    "G(request -> F(grant))",
    "G(a -> X(b))",
    "G(X(b) -> a)",
    "G(a -> X(!a U b))",
    "(!b U a) | G(!b)",
    "F(a) <-> F(b)",
    "!(F(a & X(F(a))))",
    "G(F(a)) & F(G(b))",
    "F(a & last)",
    "a U (b U (c U d))",
    "F(a & X(F(b & X(F(c)))))",
    "G(a <-> X(X(b)))",
    "G(a -> WX(G(!a))) & F(a)",
]
PAST = ["Y(a)", "WY(a)", "O(a)", "H(a)", "a S b", "H(b -> O(a))", "O(a & Y(O(b)))", "H(a -> Y(!a S b))"]


def random_formula(chance: random.Random, unary: list[str], binary: list[str], depth: int) -> str:
    if depth == 0:
        return chance.choice("abc")
    inner = random_formula(chance, unary, binary, depth - 1)
    if chance.random() < 0.5:
        return f"{chance.choice(unary)}({inner})"
    other = random_formula(chance, unary, binary, chance.randrange(depth))
    return f"({inner}) {chance.choice(binary)} ({other})"


def formulas() -> list[Any]:
    chance = random.Random(0)
    future = [random_formula(chance, ["!", "X", "WX", "F", "G"], ["&", "|", "->", "U", "R"], 4) for _ in range(12)]
    past = [random_formula(chance, ["!", "Y", "O", "H"], ["&", "|", "->", "S"], 3) for _ in range(5)]
    return [*map(LTLfParser(), FUTURE + future), *map(PPLTLParser(), PAST + past)]


def translate(formula: Any) -> tuple[str, str]:
    text: str = formula.to_dfa(mona_dfa_out=True)
    if "Transitions:" not in text:
        sys.exit(f"no automaton for {formula}: {text}")
    return text, output2dot(text)


def banner() -> str:
    return subprocess.run(["mona"], capture_output=True, text=True, check=False).stdout


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("elgot", type=Path)
    elgot = parser.parse_args().elgot.resolve(strict=True)
    if not shutil.which("mona") or not banner().startswith("MONA v1.4"):
        sys.exit("the `mona` on the PATH must be MONA 1.4")
    cases = formulas()
    expected = [translate(formula) for formula in cases]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mona").symlink_to(elgot)
        os.environ["PATH"] = folder + os.pathsep + os.environ["PATH"]
        if banner().startswith("MONA"):
            sys.exit("the link named mona does not lead to Elgot")
        different = [formula for formula, want in zip(cases, expected, strict=True) if translate(formula) != want]
    for formula in different:
        print(f"FAIL {formula}")
    print(f"{len(cases) - len(different)} passed, {len(different)} failed")
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
