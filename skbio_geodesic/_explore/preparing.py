"""Deciding, for each analysis, what to do about missing taxa."""

from skbio_geodesic._analysis.loading import Loaded, MissingTaxa, load
from skbio_geodesic._completion.complete import complete
from skbio_geodesic._messages import Message, Option, message_of, some
from skbio_geodesic._report.findings import Prepared
from skbio_geodesic._sources import Tree, Trees
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.taxa import chosen_taxa, in_every_tree

_MOST_GROWTH = 10  # of the largest tree by completion, unless that was asked for or needed
_PLAIN = "The plain distances, in distances.tsv and pcoa.tsv,"


def prepare(
    trees: Trees,
    options: TreeOptions,
    missing_taxa: MissingTaxa | None,
    reference: "Tree | None",
    progress: bool | None = None,
) -> Prepared:
    """Read the trees. By default the matrix is pruned if it can be, and the rest completed."""
    if missing_taxa is None and reference is not None:
        missing_taxa = "complete"
    way = "prune" if missing_taxa is None else missing_taxa
    loaded = load(trees, options, way, reference, progress=progress)
    given = loaded.given
    chosen = chosen_taxa(given, options)
    shared = chosen & in_every_tree(given)
    if missing_taxa in ("prune", "complete") or (shared == chosen).all():
        return Prepared(loaded, loaded, [])
    can_prune = missing_taxa is None and shared.sum() >= options.fewest_taxa
    if can_prune and chosen.sum() > _MOST_GROWTH * (given.coverage() & chosen).sum(1).max():
        return Prepared(
            loaded, loaded, ["Most taxa are in very few trees, so they are left out."]
        )
    try:
        completed = complete(given, options, progress=progress).sample
    except ValueError as error:
        if not can_prune:
            raise
        cause = "The missing taxa could not be grafted on, so all trees are pruned. "
        return Prepared(loaded, loaded, [Message(cause, message_of(error))])
    whole = Loaded(given, completed, options, "complete")
    count = f"{shared.sum():,} of the {chosen.sum():,} taxa"
    if can_prune:
        dropped = [name for name, out in zip(given.taxa, chosen & ~shared, strict=True) if out]
        note = Message(
            f"{_PLAIN} use only the {count} that all trees have, without {some(dropped, 3)}; ",
            Option("missing_taxa", "complete"),
            " uses all.",
        )
        return Prepared(loaded, whole, [note])
    if missing_taxa == "pairwise":
        note = Message(f"{_PLAIN} are of each pair, pruned to the taxa that it shares.")
        return Prepared(loaded, whole, [note])
    few = (
        f"Only {count} {'is' if shared.sum() == 1 else 'are'}"
        if shared.any()
        else "No taxon is"
    )
    return Prepared(whole, whole, [f"{few} in every tree, so the trees were completed."])
