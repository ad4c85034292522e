"""Saving finished tiles, so that a run can resume. docs/long-runs.md has the format."""

import contextlib
import hashlib
import json
import os
import time
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from skbio_geodesic._atomic import atomically
from skbio_geodesic._messages import Message, Option
from skbio_geodesic._pairwise.tiles import Finished, Tile
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._trees.names import taxon_key

_FORMAT = "skbio-geodesic checkpoint"
_VERSION = 1
_MANIFEST = "checkpoint.json"
_SAVE_SECONDS = 2
_SAVE_VALUES = 2**22


def fingerprint(sample: Sample, options: TreeOptions, method: str, shared_by_all: bool) -> str:
    """Digest all that the distances depend on. It is part of the format: do not alter it."""
    # Renaming and contraction show in the sample itself.
    names = ("rooted", "include_tips", "normalize", "missing_length", "clip_negative")
    settings = {name: getattr(options, name) for name in names} | {
        "taxa": options.taxa and sorted(set(map(taxon_key, options.taxa))),
        "method": method,
        "shared_by_all": shared_by_all,
        "names": [taxon_key(name) for name in sample.taxa],
        "trees": len(sample),
    }
    if options.transform:
        settings["transform"] = options.transform
    digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode())
    offsets, parents, lengths, taxa = sample.nodes
    arrays = offsets, parents, taxa, lengths, sample.missing
    for array, kind in zip(arrays, ["<i8", "<i4", "<i4", "<f8", "u1"], strict=True):
        digest.update(np.ascontiguousarray(array, kind).data)
    return digest.hexdigest()


class Checkpoint:
    """A folder of one job's finished tiles."""

    def __init__(self, folder: str | os.PathLike[str], fingerprint: str, side: int) -> None:
        self._folder, self._fingerprint = Path(folder).expanduser(), fingerprint
        self._unsaved: Finished = []
        self._unsaved_values = 0
        self._saved_at = time.monotonic()
        self.side = self._read_manifest() or self._write_manifest(side)

    def _read_manifest(self) -> int | None:
        """Return the side of the folder's tiles, or None if the folder is ours to start."""
        folder = self._folder
        if not folder.exists():
            return None
        if not folder.is_dir():
            raise self._refusal("is a file")
        if all(path.name.startswith(".") for path in folder.iterdir()):
            return None
        try:
            manifest = json.loads((folder / _MANIFEST).read_bytes())
            name, version = manifest["format"], manifest["version"]
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            raise self._refusal(f"holds other files, or a damaged {_MANIFEST}") from None
        if (name, version) != (_FORMAT, _VERSION):
            raise self._refusal(f"has format version {version!r}, and this release reads 1")
        if manifest.get("fingerprint") != self._fingerprint:
            raise self._refusal("belongs to a job with other trees or options")
        side = manifest.get("tile_side")
        if not isinstance(side, int) or side < 1:
            raise self._refusal(f"has a damaged {_MANIFEST}")
        return side

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(
            Message(
                f"The checkpoint folder {self._folder} {cause}. It is left untouched; give ",
                Option("checkpoint"),
                " a new or empty folder.",
            )
        )

    def _write_manifest(self, side: int) -> int:
        manifest = {
            "format": _FORMAT,
            "version": _VERSION,
            "fingerprint": self._fingerprint,
            "tile_side": side,
        }
        with self._writing():
            self._folder.mkdir(parents=True, exist_ok=True)
            with atomically(self._folder / _MANIFEST) as partial:
                partial.write_text(json.dumps(manifest, indent=2) + "\n")
        return side

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(
                error.errno,
                f"Cannot write the checkpoint in {self._folder}: {error.strerror}. What "
                "was saved is intact; make room or move the folder, and run again.",
            ) from None

    def load(self) -> Iterator[Finished]:
        """Yield the tiles of each sound file. A torn file's tiles are computed again."""
        for path in sorted(self._folder.glob("tiles-*.npz")):
            try:
                finished = self._read_tiles(path)
            except (zipfile.BadZipFile, EOFError, KeyError, ValueError, OSError, RuntimeError):
                continue
            yield finished

    def _read_tiles(self, path: Path) -> Finished:
        with path.open("rb") as file:
            if zipfile.ZipFile(file).testzip() is not None:
                return []
            file.seek(0)
            saved = dict(np.load(file, allow_pickle=False))
        if saved["fingerprint"] != self._fingerprint:
            return []
        tiles = [Tile(*row) for row in saved["tiles"].tolist()]
        ends = np.cumsum([tile.height * tile.width for tile in tiles])
        return [
            (tile, values.reshape(tile.height, tile.width))
            for tile, values in zip(tiles, np.split(saved["values"], ends[:-1]), strict=True)
        ]

    def add(self, finished: Finished) -> None:
        """Take finished tiles, and save when enough time or data has gathered."""
        self._unsaved += finished
        self._unsaved_values += sum(values.size for _, values in finished)
        overdue = time.monotonic() - self._saved_at > _SAVE_SECONDS
        if overdue or self._unsaved_values > _SAVE_VALUES:
            self.save()

    def save(self) -> None:
        """Write the unsaved tiles to a new file."""
        if not (finished := self._unsaved):
            return
        path = self._folder / f"tiles-{uuid.uuid4().hex}.npz"
        with self._writing(), atomically(path) as partial, partial.open("wb") as file:
            np.savez(
                file,
                fingerprint=self._fingerprint,
                tiles=np.array([tile for tile, _ in finished], "<i8"),
                values=np.concatenate([values.ravel() for _, values in finished]),
            )
        # Only now, so that a save which Ctrl-C cuts short is made again on the way out.
        self._unsaved, self._unsaved_values = [], 0
        self._saved_at = time.monotonic()
