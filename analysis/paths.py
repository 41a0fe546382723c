"""Where things live on disk."""

import os
from pathlib import Path

import platformdirs

_ROOT = Path(__file__).resolve().parent.parent
# An installed wheel keeps `data` inside the `myoscope` package; a checkout has it at the top.
DATA = _ROOT / "myoscope" / "data" if (_ROOT / "myoscope" / "data").is_dir() else _ROOT / "data"
ASSETS = DATA.with_name("assets")


def home() -> Path:
    """Stored studies, corrections and reports."""
    return Path(os.environ.get("MYOSCOPE_HOME") or platformdirs.user_data_dir("myoscope", appauthor=False))


def cache_folder() -> Path:
    """Disposable results."""
    if os.environ.get("MYOSCOPE_HOME"):
        return home() / "cache"
    return platformdirs.user_cache_path("myoscope", appauthor=False)
