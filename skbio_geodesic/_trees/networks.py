"""Networks, which extended Newick writes as trees with a node in two places."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

_TAGGED = re.compile(r"([^#]*+)#++(\w++)")
HYBRID_TAG = re.compile(r"#(?:H|LGT|R)[0-9]+", re.IGNORECASE)


def hybrid_node(tips: Sequence[Any], labels: Iterable[object]) -> str | None:
    """Return the name of a tip that only stands for another node, if there is one.

    Samples such as ``A#1`` and ``B#1`` are not, nor are PAML's marks on several branches.
    """
    try:
        if "#" not in "".join(tips):
            return None
    except TypeError:  # some names are not text
        pass
    at_tips, inside = _tagged(tips), _tagged(labels)
    everywhere = at_tips + inside
    tags, inner_tags = Counter(tag for _, tag in everywhere.elements()), {t for _, t in inside}
    for name, tag in at_tips:
        if HYBRID_TAG.fullmatch(f"#{tag}"):
            twice = (
                everywhere[name, tag] > 1 or tag in inner_tags or (not name and tags[tag] > 1)
            )
        else:
            twice = (name, tag) in inside or (not name and tag in inner_tags)
        if twice:
            return f"{name}#{tag}"
    return None


def _tagged(names: Iterable[object]) -> Counter[tuple[str, str]]:
    matches = (_TAGGED.fullmatch(name) for name in names if isinstance(name, str))
    return Counter((match[1].strip(), match[2]) for match in matches if match)


def not_a_tree(hybrid: str) -> str:
    """Say what a network has that a tree has not, and what to do."""
    return (
        f"a node with two parents, {hybrid!r}, so it is a network. Give trees, such as the "
        "network's major tree"
    )
