"""The trees of a NeXML document.

DendroPy's reader would not do: it makes a missing length 0, forgets the ids of taxa
that have no label, and joins the pieces of a broken tree without a word.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from skbio_geodesic._reading.entries import Entry
from skbio_geodesic._reading.errors import CutShortError, Place, ReadError, excerpt
from skbio_geodesic._reading.faults import NUMBER
from skbio_geodesic._reading.scanner import Scanner
from skbio_geodesic._reading.syntax import SPACE
from skbio_geodesic._trees.flat import FlatTree, preorder

_PIECE = re.compile(r"(?s:.{0,65536})[^<]*")
_LENGTH = re.compile(rf"\s*{NUMBER}\s*", re.IGNORECASE | re.ASCII)


def nexml_trees(scanner: Scanner) -> Iterator[Entry]:
    """Find the trees, and pass over networks and character data."""
    scanner.take(SPACE)
    document = _Document(blank_lines=scanner.place.line - 1)
    while piece := scanner.take(_PIECE):
        yield from document.feed(piece)
    yield from document.feed("", final=True)


class _Element(NamedTuple):
    attributes: dict[str, str]
    place: Place


class _Graph(NamedTuple):
    """A tree as NeXML has it: nodes and edges in any order."""

    element: _Element
    nodes: list[_Element]
    edges: list[_Element]
    taxa: dict[str, str]  # names by id

    def parse(self, _supports: bool) -> FlatTree:
        children, lengths, root = self._connect()
        order, parents = preorder(children, root)
        if len(order) < len(self.nodes):
            raise self._not_a_tree()
        tree = FlatTree(parents, [lengths.get(node) for node in order], [], {})
        for position, node in enumerate(order):
            name = self._name(self.nodes[node])
            if not children[node]:
                tree.tips.append(name)
            elif name:
                tree.labels[position] = name
        return tree

    def _connect(self) -> tuple[list[list[int]], dict[int, float | None], int]:
        """Return each node's children and length, and the root."""
        numbers = {node.attributes.get("id"): n for n, node in enumerate(self.nodes)}
        children: list[list[int]] = [[] for _ in self.nodes]
        lengths = {}
        roots = set(range(len(self.nodes)))
        try:
            for edge in self.edges:
                child = numbers[edge.attributes["target"]]
                lengths[child] = _length(edge)
                if "source" in edge.attributes:  # a root edge has none
                    children[numbers[edge.attributes["source"]]].append(child)
                    roots.remove(child)
        except KeyError:
            raise self._not_a_tree() from None
        if len(roots) != 1:
            raise self._not_a_tree()
        return children, lengths, roots.pop()

    def _name(self, node: _Element) -> str | None:
        if (taxon := node.attributes.get("otu")) is None:
            return node.attributes.get("label") or None
        if taxon not in self.taxa:
            raise ReadError(
                f"no <otu> has the id {excerpt(taxon)}. Add it, or correct this node.",
                node.place,
            )
        return self.taxa[taxon]

    def _not_a_tree(self) -> ReadError:
        return ReadError(
            "these nodes and edges do not form one tree. Make each node but the root "
            "the target of exactly one edge.",
            self.element.place,
        )


def _length(edge: _Element) -> float | None:
    if not (length := edge.attributes.get("length")):
        return None
    if not _LENGTH.fullmatch(length):
        raise ReadError(
            f"{excerpt(length)} is not a branch length. Write one number, such as 0.25.",
            edge.place,
        )
    return float(length)


class _Document:
    """Gathers trees from XML that arrives in pieces."""

    def __init__(self, blank_lines: int) -> None:
        self._blank_lines = blank_lines  # which the parser is not shown
        self._taxa: dict[str, str] = {}
        self._graph: _Graph | None = None
        self._finished: list[Entry] = []
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._open
        self._parser.EndElementHandler = self._close
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype

    def feed(self, text: str, *, final: bool = False) -> list[Entry]:
        """Return the trees that `text` completes."""
        try:
            self._parser.Parse(text.encode(errors="surrogatepass"), final)
        except expat.ExpatError as error:
            if final:
                raise CutShortError(self._place(), "the XML is only half written") from None
            raise ReadError(
                f"the XML is broken ({expat.ErrorString(error.code)}). Mend it, or "
                "export the trees again.",
                self._place(),
            ) from None
        finished, self._finished = self._finished, []
        return finished

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        element = _Element(attributes, self._place())
        match _without_prefix(tag):
            case "otu" if "id" in attributes:
                self._taxa[attributes["id"]] = attributes.get("label") or attributes["id"]
            case "tree":
                self._graph = _Graph(element, [], [], self._taxa)
            case "node" if self._graph:
                self._graph.nodes.append(element)
            case "edge" | "rootedge" if self._graph:
                self._graph.edges.append(element)

    def _close(self, tag: str) -> None:
        if self._graph and _without_prefix(tag) == "tree":
            label = self._graph.element.attributes.get("label") or None
            self._finished.append(Entry(self._graph.parse, label, None))
            self._graph = None

    def _refuse_doctype(self, *_: object) -> None:
        """Stop before any entity can be defined, let alone expanded or fetched."""
        raise ReadError(
            "NeXML needs no DOCTYPE, and one is not safe to read. Remove it.", self._place()
        )

    def _place(self) -> Place:
        line = self._parser.CurrentLineNumber + self._blank_lines
        return Place(line, self._parser.CurrentColumnNumber + 1)


def _without_prefix(tag: str) -> str:
    return tag.rpartition(":")[2]
