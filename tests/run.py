"""`python tests/run.py` installs what the tests need and runs them.

`--quick` leaves out the browser and the tests that are marked as slow. Further arguments go to pytest.
"""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
QUICK = ["--ignore", "tests/browser", "-m", "not slow"]

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Myoscope needs Python 3.11 or newer. Get it from python.org.")
    sys.path[0] = str(ROOT)
    from myoscope.environment import ensure

    ensure(str(Path(__file__).resolve()), "tests/requirements.txt")
    import pytest

    os.chdir(ROOT)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = [word for given in sys.argv[1:] for word in (QUICK if given == "--quick" else [given])]
    sys.exit(pytest.main(["-n", "2", "--dist", "worksteal", *arguments]))
