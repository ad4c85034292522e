"""Files and text to trees.

Bytes become text (`opening`), whose format is recognised (`formats`). A `scanner` cuts
it into the text of each tree (`listing`, `nexus`, `nexml`, `argweaver`), and only the
trees that outlast burn-in and thinning (`sampling`) are parsed (`newick`, `dialects`). A tree
that cannot be read keeps its position (`entries`), and `losses` decides if that is an error.
"""

from skbio_geodesic._reading.entries import Record
from skbio_geodesic._reading.reader import read_file, read_text

__all__ = ["Record", "read_file", "read_text"]
