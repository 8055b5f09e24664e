"""Times two things side by side, and prints a row of the table."""

import time

import numpy as np

HEADER = "| Work | Lifequote | Against | Ratio | Goal |\n|---|---|---|---|---|"


def row(work, ours, against="", ratio="", goal=""):
    print(f"| {work} | {ours} | {against} | {ratio} | {goal} |", flush=True)


def faster(work, ours, peer, theirs, goal=None):
    ratio = theirs / ours
    row(work, duration(ours), f"{peer}: {duration(theirs)}", f"{ratio:,.1f} times faster", at_least(ratio, goal))


def slower(work, ours, other, theirs, goal=None):
    ratio = ours / theirs
    row(work, duration(ours), f"{other}: {duration(theirs)}", f"{ratio:,.1f} times as long", at_most(ratio, goal))


def at_least(figure, goal):
    return "" if goal is None else f"{goal} or more: {'met' if figure >= goal else 'missed'}"


def at_most(figure, goal):
    return "" if goal is None else f"{goal:,} or less: {'met' if figure <= goal else 'missed'}"


def duration(seconds):
    size, unit = next((size, unit) for size, unit in [(1, "s"), (1e-3, "ms"), (0, "µs")] if seconds >= size)
    return f"{float(f'{seconds / (size or 1e-6):.3g}'):g} {unit}"


def seconds(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def side_by_side(first, second, rounds=5):
    """The time of each of two. They take turns, so that a busy spell of the machine falls on both alike."""
    return middle_round([(seconds(first), seconds(second)) for _ in range(rounds)])


def middle_round(pairs):
    """The pair of figures whose ratio is the median."""
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]


def at_new_rates(function, count):
    """Work that calls the function with so many interest rates that it has never been given."""
    random = np.random.default_rng(1)
    return lambda: [function(rate) for rate in random.uniform(0.01, 0.08, count).tolist()]


def require_agreement(ours, theirs, scale=1.0):
    """To nine digits, of the value or of `scale`."""
    np.testing.assert_allclose(np.divide(ours, scale), np.divide(theirs, scale), rtol=1e-9, atol=1e-9, equal_nan=False)
