"""Simulate 200 gene trees of 28 carnivores, and a table of what was planted in them.

    python tutorials/simulate_carnivores.py

The species are real and their tree is roughly right. The genes, and all that there is to
find in them, are made up.
"""

import random
from pathlib import Path

import dendropy
import numpy as np
from dendropy.model.coalescent import contained_coalescent_tree

DATA = Path(__file__).parent / "data"

# A clade is (its age in millions of years, one part, the other).
BIG_CATS = (4.5, (2.8, "Lion", "Leopard"), (3.4, "Tiger", "Snow_leopard"))
SMALL_CATS = (8.5, (7.8, (5, "Cheetah", "Puma"), "Wildcat"), (3.2, "Lynx", "Bobcat"))
DOGS = (9, (5, (1.5, "Wolf", "Coyote"), "Dhole"), (3, "Red_fox", "Arctic_fox"))
BEARS = (19, (3.5, (1, "Brown_bear", "Polar_bear"), "Sun_bear"), "Giant_panda")
SEALS = (25, (19, "Walrus", "Sea_lion"), "Harbour_seal")
WEASELS = (31, (29.5, (13, (11, "Ferret", "Sea_otter"), "Wolverine"), "Raccoon"), "Red_panda")
CANIFORMS = (46, DOGS, (40, BEARS, (38.5, SEALS, WEASELS)))
# In some genes, snow leopards carry what they got from lynxes.
CATS = {
    "usual": (11.5, BIG_CATS, SMALL_CATS),
    "introgressed": (
        11.5,
        (4.5, BIG_CATS[1], "Tiger"),
        (8.5, SMALL_CATS[1], (3.2, (1.5, "Lynx", "Snow_leopard"), "Bobcat")),
    ),
}
GENES = {"usual": 125, "introgressed": 50, "fast seals": 25}
FAST, SPEED_UP = {"Walrus", "Sea_lion", "Harbour_seal"}, 4
# As after contamination, and after a bad alignment.
MOVED = [("Ferret", "Wolf"), ("Puma", "Polar_bear"), ("Coyote", "Lion"), ("Raccoon", "Hyena")]
LONG = ["Dhole", "Sun_bear", "Meerkat"]
POPULATION = 0.8  # the mean wait for two lineages to meet, in millions of years
RATE = 0.0015  # substitutions per site and million years


def newick(clade, above):
    """Write a clade that hangs from a node of some age."""
    if isinstance(clade, str):
        return f"{clade}:{above}"
    age, *parts = clade
    return f"({','.join(newick(part, age) for part in parts)}):{above - age}"


def gene_tree(kind, rng):
    """Draw a tree from the multispecies coalescent."""
    feliforms = (35, CATS.get(kind, CATS["usual"]), (27, "Hyena", "Meerkat"))
    text = newick((54, feliforms, CANIFORMS), 54) + ";"
    species = dendropy.Tree.get(data=text, schema="newick", preserve_underscores=True)
    tips = dendropy.TaxonNamespaceMapping.create_contained_taxon_mapping(
        species.taxon_namespace, 1, contained_taxon_label_fn=lambda taxon, _: taxon.label
    )
    seeded = random.Random(int(rng.integers(2**32)))
    tree = contained_coalescent_tree(species, tips, default_pop_size=POPULATION, rng=seeded)
    tree.suppress_unifurcations()
    return tree


def contaminate(tree, taxon, source):
    """Make one tip a near copy of another."""
    tip, host = map(tree.find_node_with_taxon_label, (taxon, source))
    tree.prune_subtree(tip)
    host.edge.length *= 0.8
    for leaf in (tip.taxon, host.taxon):
        host.new_child(taxon=leaf, edge_length=host.edge.length / 4)
    host.taxon = None


def estimate(tree, kind, sites, rng):
    """Turn times into noisy lengths. An edge with no substitution is resolved at random."""
    rate = RATE * rng.lognormal(0, 0.5)
    for node in list(tree.postorder_node_iter())[:-1]:
        fast = kind == "fast seals" and {leaf.taxon.label for leaf in node.leaf_iter()} <= FAST
        expected = node.edge.length * rate * rng.lognormal(0, 0.3) * (SPEED_UP if fast else 1)
        node.edge.length = rng.poisson(expected * sites) / sites
    tree.collapse_unweighted_edges()
    tree.resolve_polytomies(rng=random.Random(int(rng.integers(2**32))))
    for edge in tree.preorder_edge_iter():
        edge.length = max(edge.length or 0, 1e-6)


def main():
    """Write the trees, each after its name and a tab, and the table."""
    rng = np.random.default_rng(1)
    kinds = rng.permutation([kind for kind, count in GENES.items() for _ in range(count)])
    places = rng.choice(len(kinds), len(MOVED) + len(LONG), replace=False).tolist()
    faults = dict(zip(places, [*MOVED, *((taxon, None) for taxon in LONG)], strict=True))
    trees = ["[Simulated by tutorials/simulate_carnivores.py. These are not real genes.]"]
    rows = ["gene,chromosome,sites,simulated_as,wrong_tip"]
    for number, kind in enumerate(kinds):
        name, sites = f"gene{number + 1:03d}", rng.integers(400, 2500)
        wrong, source = faults.get(number, ("", None))
        tree = gene_tree(kind, rng)
        if source:
            contaminate(tree, wrong, source)
        estimate(tree, kind, sites, rng)
        if wrong and not source:
            tree.find_node_with_taxon_label(wrong).edge.length += 0.15 * tree.length()
        share = rng.beta(1.5, 15)
        taxa = [leaf.taxon.label for leaf in tree.leaf_node_iter()]
        lost = [taxon for taxon in taxa if rng.random() < share]
        tree.prune_taxa_with_labels(set(lost) - {wrong, source})
        tree.deroot()
        tree.seed_node.edge.length = None
        style = {"unquoted_underscores": True, "real_value_format_specifier": ".3g"}
        text = tree.as_string("newick", suppress_rooting=True, **style)
        trees.append(f"{name}\t{text.strip()}")
        on_x = rng.random() < (0.85 if kind == "introgressed" else 0.03)
        chromosome = "X" if on_x else rng.integers(1, 7)
        rows.append(f"{name},{chromosome},{sites},{kind},{wrong}")
    (DATA / "carnivores.nwk").write_text("\n".join(trees) + "\n")
    (DATA / "carnivores.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
