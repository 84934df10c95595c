#!/usr/bin/env python3
"""Runs every .mona file of some folders with Elgot and with a peer, and prints the peer's time over ours.

race.py programs                        beside `mona`, for verdicts and examples
race.py programs --flags='-u -xw'       for the automata, as LTLf tools ask
race.py programs --ablate               beside Elgot itself, with each optimisation switched off in turn

Whole processes are timed, the two in turn, and the fastest of up to three runs counts. A run that is out of
time counts as taking the limit. Needs GNU time, since a direct child would report this script's memory.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

ELGOT = Path(__file__).resolve().parents[2] / "target/release/elgot"
OPTIMISATIONS = (
    "rewrite miniscope substitute booleans singletons join-order blocks short-circuit finite variable-order "
    "context lazy sharing sinks incremental simulation"
).split()
# Verdicts, the lengths of examples, and the sizes of minimal automata do not depend on who found them.
ANSWER = re.compile(rb"^(?:Formula is \w+|A counter-example.*|A satisfying example.*|states: \d+)$", re.MULTILINE)


@dataclass
class Run:
    seconds: float
    megabytes: float
    answer: list[bytes] | None  # None if there is none


def once(command: list[str], limit: float) -> Run:
    # Programs may export files, so they run in a folder of their own.
    with tempfile.TemporaryDirectory() as folder, Path(folder, "output").open("w+b") as output:
        watched = ["/usr/bin/time", "-f", "%M", "-o", "peak", "timeout", "--foreground", "-s", "KILL", str(limit)]
        start = time.perf_counter()
        status = subprocess.call(watched + command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        output.seek(0)
        megabytes = int(Path(folder, "peak").read_text().split()[-1]) / 1024
        return Run(limit, megabytes, None) if status else Run(seconds, megabytes, ANSWER.findall(output.read()))


def in_turn(commands: list[list[str]], limit: float) -> list[Run]:
    rounds = [[once(command, limit) for command in commands]]
    while len(rounds) < 3 and sum(run.seconds for runs in rounds for run in runs) < 2:
        rounds.append([once(command, limit) for command in commands])
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds)]


def race(label: str, files: list[Path], commands: list[list[str]], limit: float, each: bool) -> bool:
    """Prints the figures of our command against the peer's, and returns whether all answers agree."""
    speed, memory, faults, unanswered = [], [], 0, 0
    for path in files:
        ours, peer = in_turn([[*command, str(path.resolve())] for command in commands], limit)
        speed.append(peer.seconds / ours.seconds)
        memory.append(ours.megabytes / peer.megabytes)
        wrong = not ours.answer or peer.answer not in (None, ours.answer)
        faults, unanswered = faults + wrong, unanswered + (peer.answer is None)
        if each or wrong:
            figures = "".join(f"{run.seconds:9.3f} s {run.megabytes:6.0f} MB" for run in (peer, ours))
            print(f"{path.stem[-48:]:48}{figures} {speed[-1]:8.1f}x{'  WRONG OR NO ANSWER' * wrong}", flush=True)
    print(
        f"{label}: {geometric_mean(speed):.2f}x the speed ({min(speed):.2f}x to {max(speed):.1f}x) and "
        f"{geometric_mean(memory):.2f}x the memory on {len(files)} files; the peer gave up on {unanswered}",
        flush=True,
    )
    return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--elgot", type=Path, default=ELGOT)
    parser.add_argument("--flags", default="-q")
    parser.add_argument("--seconds", type=float, default=60, help="time allowed for one run")
    parser.add_argument("--ablate", action="store_true")
    options = parser.parse_args()
    flags = options.flags.split()
    ours = [str(options.elgot.resolve()), "mona", *flags]
    peers = {"MONA": ["mona", *flags]}
    if options.ablate:
        peers = {f"without {name}": [*ours, "--without", name] for name in OPTIMISATIONS}
        peers["one thread"] = [*ours, "--threads", "1"]
    agreed = True
    for folder in options.folders:
        files = sorted(folder.glob("*.mona")) or sys.exit(f"there is no .mona file in {folder}")
        for name, peer in peers.items():
            agreed &= race(f"{folder.name}, against {name}", files, [ours, peer], options.seconds, not options.ablate)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
