"""A paragraph for a paper's methods, and what it cites."""

from collections.abc import Iterator
from dataclasses import fields

from skbio_geodesic import __version__
from skbio_geodesic._messages import Message, Option
from skbio_geodesic._report.findings import Choices, Findings
from skbio_geodesic._splits.options import TreeOptions

_ON_DISTANCES = (
    "Billera, L. J., Holmes, S. P. and Vogtmann, K. (2001). Geometry of the space of "
    "phylogenetic trees. Advances in Applied Mathematics 27, 733-767.",
    "Owen, M. (2011). Computing geodesic distances in tree space. SIAM Journal on Discrete "
    "Mathematics 25, 1506-1529.",
    "Owen, M. and Provan, J. S. (2011). A fast algorithm for computing geodesic distances in "
    "tree space. IEEE/ACM Transactions on Computational Biology and Bioinformatics 8, 2-13.",
)
_ON_RUNS = (
    "Lanfear, R., Hua, X. and Warren, D. L. (2016). Estimating the effective sample size of "
    "tree topologies from Bayesian phylogenetic analyses. Genome Biology and Evolution 8, "
    "2319-2332.",
    "Magee, A. F., Karcher, M. D., Matsen, F. A. and Minin, V. N. (2024). How trustworthy is "
    "your tree? Bayesian phylogenetic effective sample size through the lens of Monte Carlo "
    "error. Bayesian Analysis 19, 565-593.",
)


def references(found: Findings) -> list[str]:
    """List the papers that the paragraph cites."""
    return sorted([*_ON_DISTANCES, *(_ON_RUNS if found.runs else ())])


def paragraph(found: Findings) -> Message:
    """Say what was done, with the version and the options."""
    parts: list[str | Option] = [" ".join(_sentences(found))]
    for number, option in enumerate(options := [*_options(found)]):
        parts += [", " if number else " The options were ", option]
    return Message(*parts, "; all others" if options else " All options", " were the defaults.")


def _sentences(found: Findings) -> Iterator[str]:
    plain, analysed = found.trees.plain, found.trees.analysed
    options, kept = analysed.options, found.trees.kept_taxa().sum()
    yield (
        f"We compared {len(analysed.given):,} {'rooted' if options.rooted else 'unrooted'} "
        f"trees of {kept:,} taxa with skbio-geodesic {__version__}, by exact geodesic "
        "distances in the tree space of Billera et al. (2001), computed following Owen (2011) "
        f"and Owen and Provan (2011), {'with' if options.include_tips else 'without'} the "
        "lengths of tip edges."
    )
    if analysed.sample.grafted.any():
        yield (
            f"For means and ordination, {analysed.sample.grafted.sum():,} missing tips were "
            "grafted on, as a reference tree suggested; they were not used as evidence for "
            "clusters or outliers."
        )
    elif kept < len(analysed.given.taxa):
        yield f"The trees were pruned to these from {len(analysed.given.taxa):,} taxa."
    if plain is not analysed:
        whose = "each pair shares" if plain.missing_taxa == "pairwise" else "all trees share"
        yield f"The matrix of plain distances used the taxa that {whose}."
    if found.diagnosis is not None:
        cuts = found.diagnosis.runs["burnin"]
        burnin = " to ".join(f"{count:,}" for count in sorted({cuts.min(), cuts.max()}))
        chosen = ", chosen from the traces" if found.choices.burnin is None else ""
        parts = "runs" if len(found.runs) > 1 else "the halves of the run"
        yield (
            f"After a burn-in of {burnin} trees{chosen}, convergence was judged by the "
            "Fréchet effective sample size (Magee et al. 2024), the pseudo-ESS (Lanfear et "
            f"al. 2016), and the agreement between {parts}, with branch lengths and in "
            "topology alone."
        )
    yield (
        "Trees were grouped by their splits and relative branch lengths, with the number of "
        f"groups {'given' if found.choices.k else 'chosen from the data'}, summarised by "
        "Fréchet means, and shown by principal coordinates analysis."
    )
    if found.outliers is not None:
        yield (
            "Tips were flagged if they lay far from their place in the other trees or on an "
            "unusually long branch, and whole trees if their shape or rate was still unusual "
            "without those tips."
        )


def _options(found: Findings) -> Iterator[Option]:
    for field in fields(TreeOptions):
        value = getattr(found.trees.analysed.options, field.name)
        if value != field.default:
            shown = {"taxa": "(a list)", "rename": "(a table or rule)"}.get(field.name, value)
            yield Option(field.name, shown)
    for name, value in found.choices._asdict().items():
        if value != Choices._field_defaults[name]:
            yield Option(name, value)
