#!/usr/bin/env python3
"""Prints a Toupie program from a scalable family:  models.py FAMILY NUMBER..."""

from __future__ import annotations

import itertools
import random
import re
import sys
from collections.abc import Callable

Moves = list[tuple[list[str], dict[str, str]]]


def nim(lines: int) -> str:
    rows = range(1, lines + 1)
    takes = ("{" + ", ".join(f"S.L{j}{'>' if i == j else '='}T.L{j}" for j in rows) + "}" for i in rows)
    return f"""let position = tuple (P:{{a,b}}, {", ".join(f"L{i}:0..{2 * i - 1}" for i in rows)})
initial(^S:position) += ((S.P=a) & {{{", ".join(f"S.L{i}={2 * i - 1}" for i in rows)}}})
move(^S:position, ^T:position) += ((S.P#T.P) & ({" | ".join(takes)}))
reachable(^T:position) += (initial(^T) | exist ^S:position (reachable(^S) & move(^S,^T)))
winning(^S:position) += exist ^T:position (move(^S,^T) & losing(^T))
losing(^S:position) += forall ^T:position (move(^S,^T) => winning(^T))
lambda (^S:position) reachable(^S) ?
lambda (^S:position) (reachable(^S) & winning(^S)) ?"""


def query(count: int, domain: str, constraints: list[str]) -> str:
    variables = ", ".join(f"X{i}:{domain}" for i in range(count))
    return f"lambda ({variables}) (\n  " + "\n  & ".join(f"({c})" for c in constraints) + "\n) ?"


def pigeons(count: int, holes: int) -> str:
    return query(count, f"1..{holes}", [f"X{i}#X{j}" for i, j in itertools.combinations(range(count), 2)])


def chain(count: int, size: int) -> str:
    return query(count, f"1..{size}", [f"X{i}<=X{i + 1}" for i in range(count - 1)])


def queens(n: int) -> str:
    pairs = [(i, j) for j in range(n) for i in range(j)]
    return query(
        n, f"1..{n}", [c for i, j in pairs for c in (f"X{i}#X{j}", f"X{i}#X{j}+{j - i}", f"X{i}+{j - i}#X{j}")]
    )


def cousins(height: int) -> str:
    return f"""set domain 1..{2 ** (height + 1) - 1}
father(P,F) += ((F=2*P) | (F=2*P+1))
cousin(C1,C2) += (
  exist P (father(P,C1) & father(P,C2))
  | exist P1, P2 (father(P1,C1) & father(P2,C2) & cousin(P1,P2)))
lambda (C1,C2) cousin(C1,C2) ?"""


def system(fields: dict[str, str], initial: list[str], moves: Moves) -> str:
    """An interleaving system: each move has guards, and new values for the fields that it changes."""
    steps = (
        " & ".join(f"({c})" for c in guards + [f"T.{f}={changes.get(f, 'S.' + f)}" for f in fields])
        for guards, changes in moves
    )
    edges = "\n  | ".join(f"({step})" for step in steps)
    return f"""let state = tuple ({", ".join(f"{name}:{domain}" for name, domain in fields.items())})
initial(^S:state) += ({" & ".join(f"({c})" for c in initial)})
edge(^S:state, ^T:state) += (
    {edges})
reachable(^T:state) += (initial(^T) | exist ^S:state (reachable(^S) & edge(^S,^T)))
lambda (^S:state) reachable(^S) ?
"""


STUCK = "lambda (^S:state) (reachable(^S) & forall ^T:state ~edge(^S,^T)) ?"


def philosophers(n: int) -> str:
    fields: dict[str, str] = {}
    initial: list[str] = []
    moves: Moves = []
    for i in range(n):
        left, right = f"F{i}", f"F{(i + 1) % n}"
        fields |= {left: "0..1", f"P{i}": "{think,hungry,eat}"}
        initial += [f"S.{left}=0", f"S.P{i}=think"]
        moves += [
            ([f"S.P{i}=think", f"S.{left}=0"], {f"P{i}": "hungry", left: "1"}),
            ([f"S.P{i}=hungry", f"S.{right}=0"], {f"P{i}": "eat", right: "1"}),
            ([f"S.P{i}=eat"], {f"P{i}": "think", left: "0", right: "0"}),
        ]
    return system(fields, initial, moves) + STUCK


def scheduler(n: int) -> str:
    fields: dict[str, str] = {}
    initial: list[str] = []
    moves: Moves = []
    for i in range(n):
        fields |= {f"C{i}": "{idle,ready,started}", f"B{i}": "0..1"}
        initial += [f"S.C{i}={'idle' if i else 'ready'}", f"S.B{i}=0"]
        moves += [
            ([f"S.C{i}=ready", f"S.B{i}=0"], {f"C{i}": "started", f"B{i}": "1"}),
            ([f"S.C{i}=started", f"S.C{(i + 1) % n}=idle"], {f"C{i}": "idle", f"C{(i + 1) % n}": "ready"}),
            ([f"S.B{i}=1"], {f"B{i}": "0"}),
        ]
    return system(fields, initial, moves) + STUCK


def dispatcher(buffers: int, size: int, stock: int, guarded: int) -> str:
    """The synchronised product of a dispatcher and its buffers, with labels and idle steps."""
    ids = range(1, buffers + 1)

    def vector(own: str, i: int, action: str) -> str:
        return " & ".join([f"(L.D={own})"] + [f"(L.B{j}={action if j == i else 'e'})" for j in ids])

    vectors = []
    for i in ids:
        guard = f" & (S.D>=maxsize-S.B{i}.Size)" if guarded else ""
        vectors += [vector("e", i, "tau"), vector("get", i, "put"), vector("put", i, "get") + guard]
    allowed = "\n  | ".join(f"({v})" for v in vectors)
    return f"""let resources = {stock}
let maxsize = {size}
let stock = domain 0..resources
let dispatcher_label = domain {{e,get,put}}
let buffer_label = domain {{e,get,put,tau}}
let buffer_state = tuple (Size:0..maxsize, Section:{{up,down}})
let label = tuple (D:dispatcher_label, {", ".join(f"B{i}:buffer_label" for i in ids)})
let state = tuple (D:stock, {", ".join(f"^B{i}:buffer_state" for i in ids)})

dispatcher(S:stock, L:dispatcher_label, T:stock) += (
  ((L=e) & (T=S)) | ((L=get) & (T=S+1)) | ((L=put) & (T=S-1)))
buffer(^S:buffer_state, L:buffer_label, ^T:buffer_state) += (
    ((L=e) & (T.Size=S.Size) & (T.Section=S.Section))
  | ((L=get) & (S.Section=up) & (T.Section=up) & {{S.Size<maxsize, T.Size=S.Size+1}})
  | ((L=put) & (S.Section=down) & (T.Section=down) & {{S.Size>0, T.Size=S.Size-1}})
  | ((L=tau) & (S.Section=up) & (T.Section=down) & {{S.Size=maxsize, T.Size=S.Size}})
  | ((L=tau) & (S.Section=down) & (T.Section=up) & {{S.Size=0, T.Size=S.Size}}))
allowed(^S:state, ^L:label) += (
    {allowed})
initial(^S:state) += ((S.D=resources) & {" & ".join(f"(S.B{i}.Size=0)" for i in ids)})
edge(^S:state, ^T:state) += exist ^L:label (
  dispatcher(S.D,L.D,T.D) & {" & ".join(f"buffer(S.^B{i},L.B{i},T.^B{i})" for i in ids)} & allowed(^S,^L))
reachable(^T:state) += (initial(^T) | exist ^S:state (reachable(^S) & edge(^S,^T)))
deadlock(^S:state) += (reachable(^S) & forall ^T:state (edge(^S,^T) => deadlock(^T)))
lambda (^S:state) reachable(^S) ?
lambda (^S:state) deadlock(^S) ?"""


def kanban(tokens: int) -> str:
    """Ciardo and Tilgner's Petri net of four cells."""
    places = [f"{kind}{cell}" for cell in range(4) for kind in ("Free", "Work", "Back", "Out")]
    arcs = [("Free0", "Work0"), ("Out0 Free1 Free2", "Free0 Work1 Work2"), ("Out1 Out2 Free3", "Free1 Free2 Work3")]
    arcs += [("Out3", "Free3")]
    arcs += [(f"{a}{c}", f"{b}{c}") for c in range(4) for a, b in (("Work", "Back"), ("Back", "Work"), ("Work", "Out"))]
    moves: Moves = [([], {p: f"S.{p}-1" for p in a.split()} | {p: f"S.{p}+1" for p in b.split()}) for a, b in arcs]
    initial = [f"S.{place}={tokens if place.startswith('Free') else 0}" for place in places]
    return system(dict.fromkeys(places, f"0..{tokens}"), initial, moves) + STUCK


def hanoi(discs: int) -> str:
    moves: Moves = [
        ([f"S.D{disc}={a}", *(f"S.D{smaller}={c}" for smaller in range(disc))], {f"D{disc}": b})
        for disc in range(discs)
        for a, b, c in itertools.permutations("abc")
    ]
    return system({f"D{i}": "{a,b,c}" for i in range(discs)}, [f"S.D{i}=a" for i in range(discs)], moves)


def tiles(rows: int, columns: int) -> str:
    cells = list(itertools.product(range(rows), range(columns)))
    name = {cell: f"C{index}" for index, cell in enumerate(cells)}
    pairs = [(name[a], name[b]) for a in cells for b in cells if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    moves: Moves = [([f"S.{a}=0"], {a: f"S.{b}", b: "0"}) for a, b in pairs]
    initial = [f"S.C{index}={index}" for index in range(len(cells))]
    return system(dict.fromkeys(name.values(), f"0..{len(cells) - 1}"), initial, moves)


def shuffled(n: int) -> str:
    """The philosophers, with the fields of the state declared in a random order."""
    first, rest = philosophers(n).split("\n", 1)
    fields = first[first.index("(") + 1 : -1].split(", ")
    random.Random(1).shuffle(fields)
    return f"let state = tuple ({', '.join(fields)})\n{rest}"


def untupled(n: int) -> str:
    """The philosophers, with a variable for each field."""
    first, rest = philosophers(n).split("\n", 1)
    fields = first[first.index("(") + 1 : -1].split(", ")
    rest = re.sub(r"\^(\w):state", lambda m: ", ".join(m[1] + field for field in fields), rest)
    rest = re.sub(r"\^(\w)", lambda m: ", ".join(m[1] + field.split(":")[0] for field in fields), rest)
    return re.sub(r"\b([ST])\.", r"\1", rest)


def temporal(n: int) -> str:
    """CTL and fairness on the philosophers."""
    return f"""{philosophers(n)}
step(^S:state, ^T:state) += (reachable(^S) & edge(^S,^T))
may_eat(^S:state) += (reachable(^S) & (S.P0=eat | exist ^T:state (step(^S,^T) & may_eat(^T))))
may_starve(^S:state) -= (S.P0#eat & exist ^T:state (step(^S,^T) & may_starve(^T)))
may_feast(^S:state) -=
  let soon(^U:state) += exist ^T:state (step(^U,^T) & (soon(^T) | T.P0=eat & may_feast(^T))) in soon(^S)
lambda (^S:state) may_eat(^S) ?
lambda (^S:state) may_starve(^S) ?
lambda (^S:state) may_feast(^S) ?"""


def closure(n: int) -> str:
    """Pairs of states of Milner's cyclers with a path between them."""
    return f"""{scheduler(n)}
path(^S:state, ^T:state) += (reachable(^S) & edge(^S,^T) | exist ^U:state (path(^S,^U) & edge(^U,^T)))
lambda (^S:state, ^T:state) path(^S,^T) ?"""


def bisimulation(n: int) -> str:
    """Pairs of states of Milner's cyclers that an observer of the first cannot tell apart."""
    return f"""{scheduler(n)}
same(^S:state, ^T:state) -= (reachable(^S) & reachable(^T) & S.B0=T.B0
  & forall ^U:state (edge(^S,^U) => exist ^V:state (edge(^T,^V) & same(^U,^V)))
  & forall ^V:state (edge(^T,^V) => exist ^U:state (edge(^S,^U) & same(^U,^V))))
lambda (^S:state, ^T:state) same(^S,^T) ?"""


def noughts(rows: int, columns: int) -> str:
    """Three in a row: the reachable positions, and those won by the player to move."""
    cells = {(r, c): f"C{r}_{c}" for r in range(rows) for c in range(columns)}
    runs = (
        [(r + k * dr, c + k * dc) for k in range(3)] for r, c in cells for dr, dc in ((0, 1), (1, 0), (1, 1), (1, -1))
    )
    lines = [[cells[cell] for cell in run] for run in runs if all(cell in cells for cell in run)]
    fields = {"P": "{x,o}"} | dict.fromkeys(cells.values(), "{none,x,o}")
    moves: Moves = [
        (["~over(^S)", f"S.P={p}", f"S.{c}=none"], {c: p, "P": q}) for c in cells.values() for p, q in ("xo", "ox")
    ]
    return f"""{system(fields, ["S.P=x", *(f"S.{cell}=none" for cell in cells.values())], moves)}
over(^S:state) += ({" | ".join(f"{{S.{a}#none, S.{a}=S.{b}, S.{b}=S.{c}}}" for a, b, c in lines)})
wins(^S:state) += exist ^T:state (edge(^S,^T) & loses(^T))
loses(^S:state) += (over(^S) | exist ^T:state edge(^S,^T) & forall ^T:state (edge(^S,^T) => wins(^T)))
lambda (^S:state) (reachable(^S) & wins(^S)) ?"""


def register(bits: int) -> str:
    """A synchronous circuit: a shift register with feedback and a free input."""
    shifts = " & ".join(f"T.B{i + 1}=S.B{i}" for i in range(bits - 1))
    return f"""let state = tuple ({", ".join(f"B{i}:0..1" for i in range(bits))})
next(^S:state, ^T:state) += ({shifts} & (S.B{bits // 2}=1 | (T.B0=1 <=> S.B{bits - 1}=S.B{bits // 3})))
reachable(^T:state) += ({" & ".join(f"T.B{i}=0" for i in range(bits))} | exist ^S:state (reachable(^S) & next(^S,^T)))
lambda (^S:state) reachable(^S) ?"""


def counter(size: int) -> str:
    return f"""set domain 0..{size}
reach(X,Y) += ({{X=0, Y={size}}} | exist A, B (reach(A,B) & ({{X=A+3, Y=B}} | {{X=A, Y=B-7, B>A}})))
lambda (X,Y) reach(X,Y) ?"""


def magic(n: int) -> str:
    lines = [[n * i + j for j in range(n)] for i in range(n)] + [[n * j + i for j in range(n)] for i in range(n)]
    lines += [[(n + 1) * i for i in range(n)], [(n - 1) * (i + 1) for i in range(n)]]
    sums = ["+".join(f"X{cell}" for cell in line) + f"={n * (n * n + 1) // 2}" for line in lines]
    return query(n * n, f"1..{n * n}", sums + [f"X{i}#X{j}" for i, j in itertools.combinations(range(n * n), 2)])


def latin(n: int) -> str:
    pairs = itertools.combinations(range(n * n), 2)
    return query(n * n, f"1..{n}", [f"X{i}#X{j}" for i, j in pairs if i // n == j // n or i % n == j % n])


def sudoku(blanks: int) -> str:
    pairs = itertools.combinations(range(81), 2)
    peers = [
        (i, j) for i, j in pairs if i // 9 == j // 9 or i % 9 == j % 9 or (i // 27, i % 9 // 3) == (j // 27, j % 9 // 3)
    ]
    givens = [f"X{i}={(i // 9 * 3 + i // 27 + i) % 9 + 1}" for i in random.Random(1).sample(range(81), 81 - blanks)]
    return query(81, "1..9", givens + [f"X{i}#X{j}" for i, j in peers])


def colouring(rows: int, columns: int) -> str:
    """Colourings of a grid with four colours. The cells are numbered at random."""
    cells = list(itertools.product(range(rows), range(columns)))
    random.Random(1).shuffle(cells)
    pairs = itertools.combinations(enumerate(cells), 2)
    return query(
        len(cells), "1..4", [f"X{i}#X{j}" for (i, a), (j, b) in pairs if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    )


def knapsack(items: int) -> str:
    numbers = random.Random(1)
    weights, gains = ("+".join(f"{numbers.randint(1, 40)}*X{i}" for i in range(items)) for _ in range(2))
    return query(items, "0..3", [f"{weights}<={20 * items}", f"{gains}>={25 * items}"])


def pointers(variables: int) -> str:
    """Andersen's points-to analysis of a random program."""
    numbers = random.Random(1)

    def facts(count: int) -> str:
        return " | ".join(
            f"{{X={numbers.randrange(variables)}, Y={numbers.randrange(variables)}}}" for _ in range(count)
        )

    return f"""set domain 0..{variables - 1}
address(X,Y) += ({facts(variables // 4)})
copy(X,Y) += ({facts(variables)})
load(X,Y) += ({facts(variables // 8)})
store(X,Y) += ({facts(variables // 8)})
to(X,Y) += (address(X,Y) | copy(X,Z) & to(Z,Y) | load(X,P) & to(P,Q) & to(Q,Y) | store(P,Q) & to(P,X) & to(Q,Y))
to(X,Y) ?"""


PUZZLES = (pigeons, queens, chain, magic, latin, sudoku, colouring, knapsack, cousins, pointers, nim, noughts)
SYSTEMS = (dispatcher, philosophers, scheduler, shuffled, untupled, kanban, hanoi, tiles, register, counter)
FAMILIES: dict[str, Callable[..., str]] = {f.__name__: f for f in (*PUZZLES, *SYSTEMS, temporal, closure, bisimulation)}


def model(problem: str) -> str:
    """The program for a family's name and its numbers, such as "nim 8"."""
    family, *numbers = problem.split()
    return FAMILIES[family](*map(int, numbers)) + "\n"


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in FAMILIES:
        sys.exit(f"{__doc__}\nThe families: {', '.join(FAMILIES)}")
    print(model(" ".join(sys.argv[1:])), end="")
