#!/usr/bin/env python3
"""Runs every .mona file of some folders with Elgot and with a peer, and prints the peer's time over ours.

race.py programs                        beside `mona`, for verdicts and examples
race.py programs --flags='-u -xw'       for the automata, as LTLf tools ask
race.py programs --ablate               beside Elgot itself, with each optimisation switched off in turn

Whole processes are timed, each in turn, and the fastest of up to three runs counts. A run that is out of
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


def race(folder: Path, ours: list[str], peers: dict[str, list[str]], limit: float) -> bool:
    """Prints the figures of our command against each peer's, and returns whether all answers agree."""
    files = sorted(folder.glob("*.mona")) or sys.exit(f"there is no .mona file in {folder}")
    results, agreed = [], True
    for path in files:
        own, *others = in_turn([[*command, str(path.resolve())] for command in (ours, *peers.values())], limit)
        results.append((own, others))
        right = bool(own.answer) and all(other.answer in (None, own.answer) for other in others)
        agreed &= right
        if len(peers) == 1 or not right:
            figures = "".join(f"{run.seconds:9.3f} s {run.megabytes:6.0f} MB" for run in (others[0], own))
            ratio = f"{others[0].seconds / own.seconds:8.1f}x" if right else "WRONG OR NO ANSWER"
            print(f"{path.stem[-48:]:48}{figures} {ratio}", flush=True)
    for index, name in enumerate(peers):
        pairs = [(own, others[index]) for own, others in results]
        speed = [peer.seconds / own.seconds for own, peer in pairs]
        memory = geometric_mean(own.megabytes / peer.megabytes for own, peer in pairs)
        print(
            f"{folder.name}, against {name}: {geometric_mean(speed):.2f}x the speed ({min(speed):.2f}x to "
            f"{max(speed):.1f}x) and {memory:.2f}x the memory on {len(files)} files; "
            f"the peer gave up on {sum(peer.answer is None for _, peer in pairs)}",
            flush=True,
        )
    return agreed


def optimisations(elgot: str) -> list[str]:
    """The names that the help lists for --without."""
    text = subprocess.check_output([elgot, "mona", "--help"], text=True)
    return text.split("--without")[1].split("[possible values:")[1].split("]")[0].replace(",", " ").split()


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
        peers = {f"without {name}": [*ours, "--without", name] for name in optimisations(ours[0])}
        peers["one thread"] = [*ours, "--threads", "1"]
    agreed = [race(folder, ours, peers, options.seconds) for folder in options.folders]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
