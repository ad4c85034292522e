"""What some programs add to Newick, outside comments or in them."""

import re

from skbio_geodesic._reading.faults import NUMBER
from skbio_geodesic._reading.syntax import FLAT_COMMENT, QUOTED, hidden_spans, restore
from skbio_geodesic._trees.annotations import may_have_support_comments, support_in
from skbio_geodesic._trees.networks import HYBRID_TAG, hybrid_node

_PART = rf"[^{{}}(),:;]*+,\s*+{NUMBER}\s*+"
_HISTORY = re.compile(
    rf"{QUOTED}|{FLAT_COMMENT}|(:(?:\s|{FLAT_COMMENT})*+)\{{({_PART}(?:[:;]{_PART})*+)\}}",
    re.IGNORECASE | re.ASCII,
)
_COLON_AND_BRACE = re.compile(r"\{(?<=[:\s\]]\{)")

# A sample may be named A#1 or A #1.2, but no clade is, and no sample is A #0.01.
_SIGN_OF_THETA = re.compile(
    r"\)[^(),:#]*+# ?[0-9]*+(?:\.[0-9]|e-)|\s# ?(?:0?\.[0-9]|[0-9.]++e-)", re.IGNORECASE
)
_THETA = re.compile(rf"\s*+# ?{NUMBER}(?![^:,)])", re.IGNORECASE)

_TIP = re.compile(r"[(,]([^(),:]++)")
_LABEL = re.compile(r"\)([^(),:]++)")


def with_summed_histories(text: str) -> str:
    """Replace each of SIMMAP's ``:{state,length:state,length}`` by the whole length."""
    return _HISTORY.sub(_summed, text) if _COLON_AND_BRACE.search(text) else text


def _summed(history: re.Match[str]) -> str:
    if history[2] is None:
        return history[0]
    lengths = [float(part.partition(",")[2]) for part in re.split("[:;]", history[2])]
    # A negative part must not hide in the sum, and padding keeps the columns of errors.
    total = min(lengths) if min(lengths) < 0 else sum(lengths)
    return f"{history[1]}{total!r}".ljust(len(history[0]))


def without_thetas(plain: str) -> str:
    """Drop the population sizes that BPP writes after names, from simplified text."""
    return _THETA.sub("", plain) if _SIGN_OF_THETA.search(plain) else plain


def hybrid_in(text: str, plain: str, quoted: dict[str, str]) -> str | None:
    """Name a node with two parents: ``#H1``, or BPP's ``H[&phi=0.3]`` in two places."""
    of_bpp = "[&phi" in text
    if "#" not in text and not of_bpp:
        return None
    # Quotes make a name of anything but a tag as plain as #H1.
    tags = {stand_in: name for stand_in, name in quoted.items() if HYBRID_TAG.search(name)}
    tips, labels = (
        [restore(name, quoted) if name in tags else name for name in names.findall(plain)]
        for names in (_TIP, _LABEL)
    )
    if of_bpp and (twice := set(tips) & set(labels)):
        return restore(min(twice), quoted)
    return (hybrid := hybrid_node(tips, labels)) and restore(hybrid, quoted)


def supports_in_comments(text: str, parents: list[int]) -> dict[int, float]:
    """Find the supports in the comments that follow each clade's parenthesis."""
    if not may_have_support_comments(text):
        return {}
    clades = _in_closing_order(parents)
    supports: dict[int, float] = {}
    closed = done = 0
    after_clade = False
    for start, end in hidden_spans(text):
        closed += text.count(")", done, start)
        if (last := max(text.rfind(mark, done, start) for mark in "(,)")) >= 0:
            after_clade = text[last] == ")"
        in_comment = after_clade and text[start] == "[" and closed < len(clades)  # not the root
        if in_comment and (support := support_in(text[start:end])) is not None:
            supports.setdefault(clades[closed - 1], support)
        done = end
    return supports


def _in_closing_order(parents: list[int]) -> list[int]:
    clades = []
    for parent, next_parent in zip(parents, [*parents[1:], -1], strict=True):
        while parent > next_parent:
            clades.append(parent)
            parent = parents[parent]
    return clades
