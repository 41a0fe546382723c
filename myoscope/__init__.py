"""The `myoscope` command."""

import sys
from pathlib import Path

# An installed wheel keeps app.py, pages and components in here, out of the way of other packages' names.
if (Path(__file__).parent / "app.py").exists():
    sys.path.insert(0, str(Path(__file__).parent))
