"""What a source holds, judged by how its text begins."""

import re
from collections.abc import Iterator

from skbio_geodesic._reading.argweaver import argweaver_trees, is_argweaver
from skbio_geodesic._reading.entries import Entry
from skbio_geodesic._reading.errors import CutShortError, ReadError, excerpt
from skbio_geodesic._reading.listing import listed_trees
from skbio_geodesic._reading.nexml import nexml_trees
from skbio_geodesic._reading.nexus import nexus_trees
from skbio_geodesic._reading.scanner import LOOKAHEAD, Scanner

_NEXML = re.compile(r"<(?:\w+:)?nexml[\s>]")
_NEXUS = re.compile(
    r"^[ \t]*+(?:#nexus\b|begin\s++\w++\s*+;|translate\s++\d)", re.IGNORECASE | re.MULTILINE
)

# These may hold parentheses, so they are refused before any search for trees.
_FOREIGN = {
    r"PK\x03\x04": "a zip archive (such as .qza, .xlsx or .docx). Extract the trees",
    r"\(\xb5/\xfd": "compressed with Zstandard. Decompress it, or use gzip, bz2 or xz",
    r"(?s:.{257})ustar[\0 ]": "a tar archive. Extract the trees",
    r"RD[AX][23]\n|X\n\0": "R data. Save the trees with ape::write.tree",
    r"%PDF": "a PDF document. Export the trees as Newick or NEXUS",
    r"\{\\rtf": "rich text (RTF). Save it as plain text",
    r"[^\0(#]*+\0|[^\0]{0,7}\0": "binary data. Give a Newick, NEXUS or NeXML file",
    r"(?=<)(?s:.*?)<(?:\w+:)?phyloxml": "phyloXML. Convert it to Newick, for instance "
    "with Bio.Phylo.convert",
    r"(?i:<!doctype html|<html)": "a web page. Download the raw file instead",
    r"<[?!a-zA-Z]": "XML, but not NeXML. Give a Newick, NEXUS or NeXML file",
    r'(?:\[\s*)?\{\s*"': "JSON. Export the trees as Newick or NEXUS",
    r">.*\n\s*+[A-Za-z*?.-]++\s*?(?:\n|\Z)": "FASTA sequences. Infer trees from them",
    r"@.*\n[A-Za-z.]++\n\+": "FASTQ reads. Give a Newick, NEXUS or NeXML file",
    r"[^\x1b]*+\x1b\[": "terminal output with colour codes. Save it without them",
    r"CLUSTAL|# STOCKHOLM|(?i:#mega)": "an alignment. Infer trees from it",
}

# TNT parts tips by blanks, and trees by *. Other commands may come before its tread.
_TREAD = re.compile(
    r"(?:^|;)[ \t]*+tread\b\s*+(?:'[^']*+'\s*+)?\([^,;*]*+(?!,)", re.IGNORECASE | re.MULTILINE
)
_TNT_TREE = re.compile(r"(?=[^,;*]*?(?:[^\s(] ++|\))\()[^,:;*]*+[*;]")
_NETWORK = re.compile(r"<(?:\w+:)?network[\s/>]|\bbegin\s++networks?\s*+;", re.IGNORECASE)

# These look like the title above some trees, until no tree follows.
_TREELESS = {
    r"\Z": "empty. Check that the program that wrote it has finished",
    r"NA\b": "NA in place of each tree. Check the program that wrote it",
    r"0\t1\t.*\n0\t0\.0\t": "a distance matrix. Give the trees instead",
    r"\d+[ \t]+\d+.*\n\s*\S": "a PHYLIP alignment. Infer trees from it",
    r"\d+ *\n\s*\S+\s+\d": "a distance matrix. Infer a tree from it",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file with git lfs pull",
}


def find_trees(scanner: Scanner) -> Iterator[Entry]:
    """Yield at least one tree, unparsed, or say what the source holds instead."""
    head = scanner.peek(LOOKAHEAD).lstrip()
    found = False
    for entry in _entries(scanner, head):
        found = True
        yield entry
    if scanner.truncated:
        raise CutShortError(None, "the compressed data is only half written")
    if not found:
        raise _no_trees(head)


def _entries(scanner: Scanner, head: str) -> Iterator[Entry]:
    if _is_nexml(head):
        return nexml_trees(scanner)
    if kind := _recognise(_FOREIGN, head):
        raise ReadError(f"no trees can be read, as it seems to be {kind}.")
    if _is_nexus(head):
        return nexus_trees(scanner)
    if _is_tnt(head):
        raise ReadError(
            "no trees can be read, as it seems to be in TNT's tread format. Save them from "
            "TNT as NEXUS, with its export command."
        )
    return argweaver_trees(scanner) if is_argweaver(head) else listed_trees(scanner)


def _is_tnt(head: str) -> bool:
    return bool((_TNT_TREE.match if head.startswith("(") else _TREAD.search)(head))


def _is_nexml(head: str) -> bool:
    return head.startswith("<") and bool(_NEXML.search(head))


def _is_nexus(head: str) -> bool:
    return not head.startswith("(") and bool(_NEXUS.search(head))


def _no_trees(head: str) -> ReadError:
    if _NETWORK.search(head):
        kind = "a file of networks. Give trees, such as each network's major tree"
    elif _is_nexml(head):
        kind = "NeXML without a <tree>. Give the file of trees, not of data"
    elif _is_nexus(head):
        kind = "NEXUS without a TREE command. Give the file of trees, not of data"
    else:
        first_line = excerpt(head.partition("\n")[0])
        kind = _recognise(_TREELESS, head) or (
            f"other text, which starts with {first_line}. Give trees as Newick, NEXUS or NeXML"
        )
    return ReadError(f"no trees were found, as it seems to be {kind}.")


def _recognise(kinds: dict[str, str], head: str) -> str | None:
    return next((kind for start, kind in kinds.items() if re.match(start, head)), None)
