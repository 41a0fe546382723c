"""Surface EMG analysis. The names in `__all__` are the public interface; submodules may change.

Start with `table`, which takes a file, a folder or a `Study`, and gives one result as a DataFrame.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"
__all__ = [
    "Channel",
    "InputError",
    "Recipe",
    "Recording",
    "ResultWarning",
    "Study",
    "from_arrays",
    "load_recipe",
    "make_recipe",
    "open_study",
    "read_recording",
    "table",
]

# Loaded on first use: SciPy takes over a second to import, which the reader process and `--help` need not pay.
_HOMES = {
    "errors": ("InputError",),
    "model": ("Channel", "Recording", "Study"),
    "recipe": ("Recipe", "load_recipe", "make_recipe"),
    "study.sources": ("open_study", "read_recording"),
    "study.in_memory": ("from_arrays",),
    "pipeline.notebook": ("ResultWarning", "table"),
}

if TYPE_CHECKING:
    from analysis.errors import InputError
    from analysis.model import Channel, Recording, Study
    from analysis.pipeline.notebook import ResultWarning, table
    from analysis.recipe import Recipe, load_recipe, make_recipe
    from analysis.study.in_memory import from_arrays
    from analysis.study.sources import open_study, read_recording


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
