"""Seeded Markov chains of trees, whose distribution and stickiness are known."""

import re

import numpy as np
from scipy.signal import lfilter


def held(rng, count, stay, choices):
    """Draw numbers below `choices`, but keep the last with the chance `stay`.

    The autocorrelation time is (1 + stay) / (1 - stay).
    """
    return rng.integers(choices, size=count + 1)[np.cumsum(rng.random(count) >= stay)]


def autoregression(rng, count, phi, width):
    """Draw stationary standard normal series. Their time is (1 + phi) / (1 - phi)."""
    noise = rng.normal(size=(count, width))
    noise[1:] *= np.sqrt(1 - phi**2)
    return lfilter([1], [1, -phi], noise, axis=0)


def chain(rng, count, stays=(0.0,) * 4, phi=0.0, odds=(6, 3, 1), spread=0.2, scale=1.0):
    """Sample a ladder of triplets of taxa, such as a0, b0 and c0, as Newick.

    Each triplet takes its three shapes with the given `odds`, and is as sticky as its
    entry in `stays`. Its inner edge is short, so that lengths hide little else. The logs
    of all lengths follow an autoregression.
    """
    shapes = np.repeat(["abc", "acb", "bca"], odds)
    states = [shapes[held(rng, count, stay, len(shapes))].tolist() for stay in stays]
    noise = autoregression(rng, count, phi, 6 * len(stays)).reshape(count, -1, 6)
    lengths = scale * np.array([1, 1, 0.05, 1, 1, 1]) * np.exp(spread * noise) / 10
    trees = []
    for tree, rows in enumerate(lengths.round(6).tolist()):
        text = "out"
        for k, (x, y, inner, z, stem, rung) in enumerate(rows):
            a, b, c = (f"{letter}{k}" for letter in states[k][tree])
            text = f"({text}:{rung},(({a}:{x},{b}:{y}):{inner},{c}:{z}):{stem})"
        trees.append(text + ";")
    return trees


def swapped(trees, first, second):
    """Exchange two taxa in Newick trees."""
    other = {first: second, second: first}
    pattern = re.compile(rf"(?<=[(,])(?:{re.escape(first)}|{re.escape(second)})(?=:)")
    changed = [pattern.sub(lambda name: other[name[0]], tree) for tree in trees]
    assert changed != trees
    return changed
