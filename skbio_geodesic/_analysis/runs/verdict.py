"""The findings in words, with what to do about them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from skbio_geodesic._analysis.runs.findings import ENOUGH_ESS, Findings
from skbio_geodesic._analysis.runs.frequencies import RAREST
from skbio_geodesic._messages import counted, some

_MOST_SPLITS, _MOST_TAXA, _MOST_PAIRS = 5, 4, 10
_NOTABLE_GAP = 0.1
_LEAST_TRUSTED_ESS = 20  # below this, an ESS is usually too high
_USUAL_ASDSF = 0.01


def verdict(found: Findings) -> list[str]:
    """Return a headline, and then a line for each thing to know."""
    return [
        _headline(found),
        *_on_agreement(found),
        *_on_length(found),
        *_on_splits(found),
        *_on_burnin(found),
        *on_thinning(found),
    ]


def _subject(found: Findings) -> str:
    return "the runs" if len(found.runs) > 1 else "the two halves of the run"


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def _headline(found: Findings) -> str:
    subject, several = _subject(found), len(found.runs) > 1
    if found.converged:
        each = "each" if several else "it"
        return f"Converged: {subject} agree, and {each} has enough independent trees."
    faults = [f"{subject} disagree in {_causes(found)}"] if found.disagreements else []
    if short := len(found.short_runs):
        which = f"{short} of the {len(found.runs)} runs"
        if short == len(found.runs):
            which = {1: "the run", 2: "both runs"}.get(short, f"all {short} runs")
        faults.append(f"{which} {'is' if short == 1 else 'are'} too short")
    return f"Not converged: {', and '.join(faults)}."


def _causes(found: Findings) -> str:
    """Name what differs. Other topologies have other lengths, which goes without saying."""
    words = {
        "topology": "topology",
        "lengths": "branch lengths",
        "spread": "how widely their trees vary",
    }
    first = {next(w for w in words if w in pair.causes) for pair in found.disagreements}
    return _listed(word for cause, word in words.items() if cause in first)


def _on_agreement(found: Findings) -> Iterator[str]:
    if not found.disagreements:
        if found.short_runs:
            yield (
                f"Chance can explain how {_subject(found)} differ, but with so few "
                "independent trees that is weak evidence."
            )
        return
    pairs = [(pair.first, pair.second) for pair in found.disagreements]
    if len(found.runs) > 1:
        yield _who_disagrees(found.parts, pairs)
    views = {"with branch lengths": found.asked} if found.has_lengths else {}
    views["in topology alone"] = found.topology
    ratios = [
        f"{_span([view.between[pair] for pair in pairs])} {name}"
        for name, view in views.items()
    ]
    yield f"The distance between them, over that within them, is {_listed(ratios)}."
    if len(found.runs) > 1:
        yield (
            "Do not pool these runs. Check that they had the same data and model. If so, "
            "they are stuck in different places: run them for longer, with more heated "
            "chains or bolder moves."
        )
    else:
        yield (
            "The run was still moving. Run it for longer with a larger burn-in, and start "
            "a second run to compare it with."
        )


def _span(ratios: Sequence[float]) -> str:
    low, high = (f"{x:.2f}" if x < math.inf else "infinite" for x in (min(ratios), max(ratios)))
    return low if low == high else f"{low} to {high}"


def _who_disagrees(names: Sequence[str], pairs: Sequence[tuple[int, int]]) -> str:
    if len(pairs) == math.comb(len(names), 2):
        each = " all" if len(names) > 2 else ""
        return f"{_listed(map(repr, names))}{each} disagree with each other."
    agree = np.ones((len(names), len(names)), bool)
    for first, second in pairs:
        agree[first, second] = agree[second, first] = False
    count, group_of = connected_components(agree)
    if any(group_of[first] == group_of[second] for first, second in pairs):
        shown = [f"{names[a]!r} and {names[b]!r}" for a, b in pairs[:_MOST_PAIRS]]
        more = [f"{len(pairs) - len(shown)} more"] if len(pairs) > len(shown) else []
        return f"These pairs disagree: {'; '.join(shown + more)}."
    groups = [
        [repr(names[k]) for k in np.flatnonzero(group_of == g).tolist()] for g in range(count)
    ]
    if count == 2 and len(odd := min(groups, key=len)) == 1:
        return f"{odd[0]} disagrees with the other runs, which agree."
    return f"The runs form {count} groups that disagree: {'; '.join(map(_listed, groups))}."


def _on_length(found: Findings) -> Iterator[str]:
    for run in found.short_runs:
        facts, need = found.runs[run], found.shortfall(run)
        lengths, topology = (view.mixing[run].ess for view in (found.asked, found.topology))
        if need.lengths > 1 and not np.ptp(found.asked.traces[run][facts.cut :]):
            yield f"{facts.name!r} never moves: its trees are all the same. Check its sampler."
            continue
        sizes = [f"{math.floor(lengths)} with branch lengths"] * (need.lengths > 1)
        sizes += [f"{math.floor(topology)} in topology alone"] * (need.topology > 1)
        faults = []
        if sizes:
            faults.append(
                f"its effective sample size is {_listed(sizes)}, and {ENOUGH_ESS} are needed"
            )
        if need.slowest_split == max(need):
            faults.append(
                "part of its topology changes so seldom that a split's frequency has a "
                f"standard error of {facts.frequency_error:.2f}"
            )
        fault = "; also, ".join(faults)
        end = int(facts.positions[-1]) + 1
        times = _rounded_up((facts.burnin + (end - facts.burnin) * max(need)) / end)
        about = "about" if max(need) < ENOUGH_ESS / _LEAST_TRUSTED_ESS else "at least"
        yield f"{facts.name!r} is too short: {fault}. Run it {about} {times:,g} times as long."
    if all(run.certain for run in found.runs) and not found.disagreements:
        yield (
            "Each split is in nearly all trees or nearly none, so the topology is taken to be "
            "certain. Only runs from different starting trees can tell that from being stuck."
        )


def _rounded_up(factor: float) -> float:
    """Keep two digits, and add a margin, as a run that aims at the limit often misses it."""
    factor *= 1.2
    unit = 10.0 ** (math.floor(math.log10(factor)) - 1)
    return math.ceil(factor / unit) * unit


def _on_splits(found: Findings) -> Iterator[str]:
    yield (
        f"The average standard deviation of split frequencies (ASDSF) is {found.asdsf:.4f}, "
        f"over {counted(len(found.splits), 'split')} with a frequency of {RAREST} or more in "
        f"some {'run' if len(found.runs) > 1 else 'half'}."
    )
    if found.converged and found.asdsf > _USUAL_ASDSF:
        times = _rounded_up((found.asdsf / _USUAL_ASDSF) ** 2)
        yield f"For the customary {_USUAL_ASDSF}, sample about {times:,g} times as many trees."
    notable = np.flatnonzero(np.ptp(found.frequencies, axis=1) >= _NOTABLE_GAP)
    if len(notable) and not found.converged:
        yield f"The splits that differ most, with their frequencies in {some(found.parts)}:"
        shown = notable[:_MOST_SPLITS].tolist()
        # Long lists are cut short, so lead with the taxa that tell these splits apart.
        uses = Counter(taxon for split in shown for taxon in found.splits[split])
        for split in shown:
            shares = " ".join(f"{share:.2f}" for share in found.frequencies[split])
            taxa = sorted(found.splits[split], key=uses.__getitem__)
            yield f"  {shares}  {some(taxa, _MOST_TAXA)}"


def _on_burnin(found: Findings) -> Iterator[str]:
    if not found.burnin_chosen:
        return
    cuts = _listed(f"{run.burnin:,}" for run in found.runs)
    yield f"The burn-in, in trees, was chosen from each run's trace: {cuts}."
    if late := [repr(run.name) for run in found.runs if not run.settled]:
        yield f"The trace of {_listed(late)} had not settled by half-way."


def on_thinning(found: Findings) -> Iterator[str]:
    """Say if more trees were left out than was asked."""
    steps = [
        f"1 tree in {run.thinned} of {run.name!r}" for run in found.runs if run.thinned > 1
    ]
    if steps:
        yield (
            f"To fit time and memory, the runs were thinned evenly, to {_listed(steps)}. "
            "The effective sample sizes are of those trees, and may understate the whole."
        )
