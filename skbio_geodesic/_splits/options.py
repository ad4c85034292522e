"""What a tree means: the options that every public function takes.

They are declared here alone. A function takes ``**options: Unpack[TreeKeywords]``, which
editors and type checkers read, and `takes_tree_options` shows the same to `help`.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

Normalize: TypeAlias = Literal["length", "norm"]
Transform: TypeAlias = Literal["sqrt", "saturate", "unit"]
Rename: TypeAlias = Mapping[str, str] | Callable[[str], str]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class TreeKeywords(TypedDict, total=False):
    """The tree options, as a caller gives them."""

    rooted: bool
    """Count the root as a leaf. Default: False."""
    include_tips: bool
    """Count the edges that end in tips. Default: True."""
    taxa: Iterable[str] | None
    """Prune to these taxa. Default: None, for all."""
    normalize: Normalize | None
    """Scale each tree to size 1. Default: None."""
    missing_length: float | None
    """The length of an edge that has none. Default: None, for an error."""
    clip_negative: bool
    """Make negative lengths 0. Default: False."""
    transform: Transform | None
    """Change the length of each edge. Default: None."""
    min_support: float | None
    """Contract internal edges with less support. Default: None."""
    rename: Rename | None
    """From a tip's name to its taxon. Default: None."""


@dataclass(frozen=True)
class TreeOptions:
    """The tree options, checked."""

    rooted: bool = False
    include_tips: bool = True
    taxa: tuple[str, ...] | None = None
    normalize: Normalize | None = None
    missing_length: float | None = None
    clip_negative: bool = False
    transform: Transform | None = None
    # These two act as trees are collected, so a sample has already had them.
    min_support: float | None = None
    rename: Rename | None = None

    @property
    def fewest_taxa(self) -> int:
        """The number of taxa that it takes to have a split."""
        return 3 if self.rooted else 4


def takes_tree_options(function: _Function) -> _Function:
    """Show ``**options`` in a function's signature as keywords with their defaults."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    kind, types = inspect.Parameter.KEYWORD_ONLY, TreeKeywords.__annotations__
    options = [
        inspect.Parameter(field.name, kind, default=field.default, annotation=types[field.name])
        for field in fields(TreeOptions)
    ]
    vars(function)["__signature__"] = signature.replace(parameters=own + options)
    return function


def parse_options(keywords: TreeKeywords) -> TreeOptions:
    """Check the tree options at the boundary."""
    if unknown := [name for name in keywords if name not in _PARSERS]:
        raise TypeError(
            f"Got an unexpected keyword argument {unknown[0]!r}. The tree options are "
            f"{', '.join(_PARSERS)}."
        )
    return TreeOptions(**{name: _PARSERS[name](name, x) for name, x in keywords.items()})


def parse_flag(name: str, value: object) -> bool:
    """Refuse what merely has a truth value, such as the text "False"."""
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(*choices: object) -> Callable[[str, Any], Any]:
    """Make a parser of a choice."""

    def parse(name: str, value: object) -> object:
        if not isinstance(value, str | None) or value not in choices:
            *others, last = map(repr, choices)
            raise ValueError(f"{name} must be {', '.join(others)} or {last}, not {value!r}.")
        return value

    return parse


def _parse_names(name: str, names: object) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise TypeError(f"{name} must be a list of names, not {names!r}.")
    return tuple(map(str, names))


def _parse_amount(name: str, amount: object) -> float | None:
    if amount is None:
        return None
    if isinstance(amount, bool) or not isinstance(amount, Real):
        raise TypeError(f"{name} must be a number, not {amount!r}.")
    if not 0 <= float(amount) < math.inf:
        raise ValueError(f"{name} must be finite and 0 or more, not {amount!r}.")
    return float(amount)


def _parse_rename(name: str, rename: Any) -> Any:
    if hasattr(rename, "items"):  # a pandas Series too
        return dict(rename.items())
    if rename is not None and not callable(rename):
        raise TypeError(
            f"{name} must be a mapping or a function from a tip's name to its taxon, "
            f"not {rename!r}."
        )
    return rename


_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    "rooted": parse_flag,
    "include_tips": parse_flag,
    "taxa": _parse_names,
    "normalize": one_of(None, *get_args(Normalize)),
    "missing_length": _parse_amount,
    "clip_negative": parse_flag,
    "transform": one_of(None, *get_args(Transform)),
    "min_support": _parse_amount,
    "rename": _parse_rename,
}
