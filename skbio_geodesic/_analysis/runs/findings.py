"""All that is measured on a set of runs, before it is put into words or drawn."""

from typing import NamedTuple

from skbio_geodesic._analysis.runs.agreement import Disagreement
from skbio_geodesic._compile import Floats, Ints

ENOUGH_ESS = 100
MOST_FREQUENCY_ERROR = 0.1  # the standard error of any one split's frequency in a run


class Mixing(NamedTuple):
    """How one run moves, by one measure of distance."""

    frechet_ess: float
    median_pseudo_ess: float
    min_pseudo_ess: float
    lags: Ints  # in trees of the caller's run
    autocorrelation: Floats

    @property
    def ess(self) -> float:
        """The size that is judged. The least pseudo-ESS is too noisy for that."""
        return min(self.frechet_ess, self.median_pseudo_ess)


class View(NamedTuple):
    """The runs, by one measure of distance."""

    traces: list[Floats]  # by run: each tree's distance to the central tree, burn-in included
    mixing: list[Mixing]  # by run
    between: Floats  # by part and part
    distances: Floats  # among a few hundred trees after the burn-in, to draw
    part_of: Ints  # by each of those


class RunFacts(NamedTuple):
    """One run, whatever the distance."""

    name: str
    positions: Ints  # in the caller's run, of each tree of the trace
    cut: int  # how many of those are burn-in
    settled: bool  # False if no burn-in within its first half would do
    thinned: int  # by how much more than was asked, to fit
    certain: bool  # of its topology, so that there is nothing for that to mix over
    frequency_error: float

    @property
    def burnin(self) -> int:
        """The number of trees before the first that counts."""
        return int(self.positions[self.cut])

    @property
    def trees(self) -> int:
        """The number of trees that count."""
        return len(self.positions) - self.cut


class Shortfall(NamedTuple):
    """How many times as many independent trees a run needs; at most 1 if it has enough."""

    lengths: float
    topology: float
    slowest_split: float


class Findings(NamedTuple):
    """The measurements. A part is a run, or a half of a lone run."""

    summary: str
    runs: list[RunFacts]
    burnin_chosen: bool
    kept: Ints  # the trees of the sample that count
    parts: list[str]
    asked: View  # by the caller's options
    topology: View
    has_lengths: bool  # if not, `asked` shows nothing that `topology` does not
    splits: list[list[str]]  # each by its taxa; those that differ most come first
    frequencies: Floats  # by split and part
    asdsf: float
    disagreements: list[Disagreement]

    def shortfall(self, run: int) -> Shortfall:
        """Judge the length of a run."""
        facts = self.runs[run]
        return Shortfall(
            ENOUGH_ESS / self.asked.mixing[run].ess if self.has_lengths else 0,
            0 if facts.certain else ENOUGH_ESS / self.topology.mixing[run].ess,
            (facts.frequency_error / MOST_FREQUENCY_ERROR) ** 2,
        )

    @property
    def short_runs(self) -> list[int]:
        """The runs that hold too few independent trees."""
        return [run for run in range(len(self.runs)) if max(self.shortfall(run)) > 1]

    @property
    def converged(self) -> bool:
        """Whether the runs agree, and are all long enough."""
        return not (self.disagreements or self.short_runs)
