"""The example models and configs that ship with the package."""

import os
from pathlib import Path
from typing import Literal

from simopt_cli.core.errors import Fault, InputError, suggest

_PACKAGE = Path(__file__).parents[1]


def examples(shelf: Literal["models", "configs"]) -> dict[str, Path]:
    # A wheel holds them inside the package, and a checkout beside it.
    root = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
    return {path.stem: path for path in sorted((root / shelf).glob("*.yaml"))}


def locate(name: str | os.PathLike[str], shelf: Literal["models", "configs"]) -> Path:
    """The file at a path, or else the bundled one of that name."""
    path, known = Path(name), examples(shelf)
    if os.path.exists(path) and not (os.fspath(name) in known and path.is_dir()):  # noqa: PTH110
        return path
    if os.fspath(name) in known:
        return known[os.fspath(name)]
    nearby = [str(file) for file in sorted(path.parent.glob("*.y*ml"))]
    hint = suggest(os.fspath(name), [*nearby, *known])
    raise InputError(Fault(f"no such file, and no example of that name. {hint}", os.fspath(name)))
