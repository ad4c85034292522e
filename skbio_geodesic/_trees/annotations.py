"""Support values and tree weights, as programs write them in labels and comments."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from skbio_geodesic._trees.flat import FlatTree

_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"

# 95, IQ-TREE's 88.1/97, of which the last counts, or scikit-bio's 95:name.
_VALUE = re.compile(rf"(?:[^/]*+/)*+\s*+({_NUMBER})%?\s*+|({_NUMBER}):.*")

# Of BEAST and RevBayes, MrBayes, ASTRAL, NHX and FigTree; the first that is there counts.
_KEYS = ("posterior", "prob", "pp1", "localpp", "support", "bootstrap", "b", "label")
_FIELD = re.compile(rf"""(?<![^\s\[&,:;])({"|".join(_KEYS)})\s*+=\s*+"?([^\s",:;\]]*+)""")
_SIGNS_OF_FIELDS = [key if len(key) > 1 else f":{key}=" for key in _KEYS]
_BRACKETED_NUMBER = re.compile(r"\[ *+[0-9.]")

_WEIGHT = re.compile(r"&[Ww](?![A-Za-z_])[\s=]*+([^\],&]*+)")
_FRACTION = re.compile(rf"([+-]?{_NUMBER})\s*+(?:/\s*+({_NUMBER})\s*+)?")


def supports_of(tree: FlatTree) -> dict[int, float]:
    """Return the support of each internal node that has one, in its label or apart."""
    labelled = {node: support_in(label) for node, label in tree.labels.items()}
    return {node: x for node, x in labelled.items() if x is not None} | dict(tree.supports)


def support_in(value: object) -> float | None:
    """Read a support from a number, a label or a comment."""
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    if not isinstance(value, str):
        return None
    if "=" in value:
        return support_among(dict(_FIELD.findall(value.lower())))
    match = _VALUE.fullmatch(value.strip("[]"))
    return float(match[1] or match[2]) if match else None


def support_among(fields: Mapping[str, Any]) -> float | None:
    """Find a support among a node's named values."""
    folded = {str(key).lower(): value for key, value in fields.items()}
    return first_support(folded[key] for key in _KEYS if key in folded)


def first_support(values: Iterable[object]) -> float | None:
    """Return the first support that some numbers, labels or comments give."""
    return next((x for x in map(support_in, values) if x is not None), None)


def may_have_support_comments(newick: str) -> bool:
    """Rule out most trees, far faster than their comments can be read."""
    if "[" not in newick:
        return False
    if _BRACKETED_NUMBER.search(newick):
        return True
    # Every key has one of these letters, and a tree of rates and numbered tips has none.
    return any(map(newick.__contains__, "pPbB")) and any(
        map(newick.lower().__contains__, _SIGNS_OF_FIELDS)
    )


def weight_in(comments: str) -> float | None:
    """Read the likes of ``[&W 0.25]`` or ``[&W 1/4]``, as NaN if it is no number."""
    if not (written := _WEIGHT.search(comments)):
        return None
    if not (fraction := _FRACTION.fullmatch(written[1])):
        return math.nan
    return float(fraction[1]) / (float(fraction[2] or 1) or math.nan)
