#!/usr/bin/env python3
"""Writes MONA programs that scale, for race.py.

families.py FOLDER                  every family, at a size that takes MONA about a second
families.py FOLDER ring 5 6 7       one family at these sizes
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

FINITE_TRACE = "var2 $ where ~ex1 p where true: p notin $ & p+1 in $;\nallpos $;\n"


def names(stem: str, count: int) -> str:
    return ", ".join(f"{stem}{i}" for i in range(count))


def requests(size: int) -> str:
    """A trace in which each request is granted later, and neighbours are never granted together."""
    signals = ", ".join(f"Req{i}, Grant{i}" for i in range(size))
    lines = [f"all1 p: p in $ & p in Req{i} => ex1 q: q in $ & p < q & q in Grant{i};" for i in range(size)]
    lines += [f"all1 p: p in $ => ~(p in Grant{i} & p in Grant{i + 1});" for i in range(size - 1)]
    return f"{FINITE_TRACE}var2 {signals};\n" + "\n".join(lines)


def stages(size: int) -> str:
    """A trace that holds each stage until the next begins: nested "until", whose subsets explode."""
    formula = f"p{size - 1} in Stage{size - 1}"
    for i in reversed(range(size - 1)):
        holds = f"(all1 q: q in $ & p{i} <= q & q < p{i + 1} => q in Stage{i})"
        formula = f"ex1 p{i + 1}: p{i + 1} in $ & p{i} <= p{i + 1} & {holds} & ({formula})"
    return f"{FINITE_TRACE}var2 {names('Stage', size)};\nex1 p0: p0 in $ & p0 = 0 & ({formula});"


def ring(size: int) -> str:
    """No positions ascend all the way round a ring, whatever set they are in."""
    steps = " & ".join(f"p{i} < p{(i + 1) % size} & p{i} in S" for i in range(size))
    return f"var2 S;\n~ex1 {names('p', size)}: {steps};"


def registers(size: int) -> str:
    """Copying a register twice copies it. The declared order keeps each bit far from its copy."""

    def copies(a: str, b: str) -> str:
        return "(all1 t: " + " & ".join(f"(t in {a}{i} <=> t in {b}{i})" for i in range(size)) + ")"

    declared = ", ".join(names(register, size) for register in "ABC")
    return f"var2 {declared};\n{copies('A', 'B')} & {copies('B', 'C')} => {copies('A', 'C')};"


def sums(size: int) -> str:
    """Adding numbers from the left gives what adding them from the right does."""

    def total(order: list[int]) -> str:
        partial = [f"X{order[0]}", *(f"T{i}" for i in range(size - 2)), "S"]
        steps = " & ".join(f"add({partial[i]}, X{order[i + 1]}, {partial[i + 1]})" for i in range(size - 1))
        return f"(ex2 {names('T', size - 2)}: {steps})"

    adder = (
        "pred add(var2 X, Y, Z) = ex2 C: 0 notin C & all1 i:\n"
        "  (i+1 in C <=> i in X & i in Y | i in C & (i in X | i in Y))\n"
        "  & (i in Z <=> (i in X <=> (i in Y <=> i in C)));\n"
    )
    order = list(range(size))
    return f"{adder}all2 {names('X', size)}, S: {total(order)} <=> {total(order[::-1])};"


def branches(size: int) -> str:
    """In a tree, marks that each lie below the one before put the last below the first."""
    chain = " & ".join(f"p{i} < p{i + 1} & p{i} in M{i % 2}" for i in range(size - 1))
    return f"ws2s;\nvar2 M0, M1;\nall1 {names('p', size)}: {chain} => p0 < p{size - 1};"


FAMILIES: dict[str, tuple[Callable[[int], str], int]] = {
    "requests": (requests, 11),
    "stages": (stages, 14),
    "ring": (ring, 13),
    "registers": (registers, 15),
    "sums": (sums, 9),
    "branches": (branches, 9),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("family", nargs="?", choices=FAMILIES)
    parser.add_argument("sizes", nargs="*", type=int, help="3 or more")
    options = parser.parse_args()
    if any(size < 3 for size in options.sizes):
        parser.error("a size is 3 or more")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name in [options.family] if options.family else FAMILIES:
        write, usual = FAMILIES[name]
        for size in options.sizes or [usual]:
            (options.folder / f"{name}-{size:02}.mona").write_text(f"# {write.__doc__}\n{write(size)}\n")


if __name__ == "__main__":
    main()
