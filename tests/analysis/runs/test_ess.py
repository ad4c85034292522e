"""Effective sample sizes, against their definitions, theory and R."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_toeplitz

from skbio_geodesic import diagnose_runs, geodesic_dists
from tests.chains import autoregression, chain, held

SIZES = ["frechet_ess", "median_pseudo_ess", "min_pseudo_ess"]


def naive_frechet_ess(d):
    n, rho = len(d), [1.0]
    for s in range(1, n - 5):
        m = n - s
        v1, v2 = ((part**2).sum() / 2 / (m * (m - 1)) for part in (d[:m, :m], d[s:, s:]))
        apart = np.mean([d[t, t + s] ** 2 for t in range(m)])
        rho.append((v1 + v2 - apart) / (2 * np.sqrt(v1 * v2)) if v1 * v2 else 1)
    pairs = itertools.takewhile(
        lambda p: p >= 0, map(sum, zip(rho[::2], rho[1::2], strict=False))
    )
    tau = -1 + 2 * sum(itertools.accumulate(pairs, min))
    return n / (tau if tau >= 0 else 1)


def naive_trace_ess(x):
    n, centred, fits = len(x), x - x.mean(), []
    c = np.correlate(centred, centred, "full")[n - 1 :] / n
    for p in range(int(10 * np.log10(n)) + 1):
        phi = solve_toeplitz(c[:p], c[1 : p + 1]) if p else np.zeros(0)
        noise = c[0] - phi @ c[1 : p + 1]
        fits.append((n * np.log(noise) + 2 * p, noise * n / (n - p - 1) / (1 - phi.sum()) ** 2))
    return n * x.var(ddof=1) / min(fits)[1]


@pytest.mark.parametrize("options", [{}, {"transform": "sqrt", "include_tips": False}])
def test_the_definitions_under_the_callers_options(rng, options):
    trees = chain(rng, 41, stays=[0.8, 0.3], phi=0.6)
    distances = geodesic_dists(trees, **options).data
    pseudo = [naive_trace_ess(row) for row in distances]
    found = diagnose_runs([trees], burnin=0, **options).runs[SIZES].iloc[0]
    expected = naive_frechet_ess(distances), np.median(pseudo), min(pseudo)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_lengths_that_follow_an_autoregression(rng):
    lengths = 10 + autoregression(rng, 1000, 0.6, 5)
    trees = "".join("((A:{},B:{}):{},C:{},D:{});".format(*row) for row in lengths)
    found = diagnose_runs([trees], burnin=0).runs.iloc[0]
    assert found.frechet_ess == pytest.approx(1000 * 0.4 / 1.6, rel=0.15)


def test_trees_that_are_repeated(rng):
    pool = chain(rng, 300, stays=[0, 0])
    trees = "".join(pool[k] for k in held(rng, 900, 2 / 3, len(pool)))
    found = diagnose_runs([trees], burnin=0).runs.iloc[0]
    assert list(found[SIZES[:2]]) == pytest.approx([900 / 5] * 2, rel=0.2)


@pytest.mark.parametrize("scale", [1e-170, 1e170])
def test_the_unit_of_length_does_not_matter(rng, scale):
    lengths = np.append(50, 5 + autoregression(rng, 60, 0.5, 1))
    plain, scaled = (
        diagnose_runs([[f"(A:{x * unit},B:{unit},C:{unit});" for x in lengths]])
        for unit in (1, scale)
    )
    pd.testing.assert_frame_equal(plain.runs, scaled.runs)


def test_the_values_of_treess_and_coda(data):
    expected = pd.read_csv(data / "chains.tsv", sep="\t", index_col="file")
    for name, row in expected.iterrows():
        found = diagnose_runs([data / "chains" / name], burnin=50).runs
        np.testing.assert_allclose(found[SIZES].iloc[0], row[SIZES], rtol=1e-8)
