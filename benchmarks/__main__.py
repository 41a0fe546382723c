"""`python -m benchmarks [NAME...]` prints every figure beside its target, and exits 1 if one is missed."""

import importlib
import os
import platform
import sys
import tempfile

NAMES = (
    "envelope",
    "detectors",
    "wavelets",
    "curves",
    "synergies",
    "designs",
    "spoilt",
    "reading",
    "paint",
    "start",
    "classroom",
    "pooling",
    "long_recording",
    "large_study",
)

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start would compile our source, though not the libraries'
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
missed = False
for name in sys.argv[1:] or NAMES:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["MYOSCOPE_HOME"] = folder
        print(f"\n{name}")
        for figure in importlib.import_module(f"benchmarks.{name}").measure():
            print(" ", figure, flush=True)
            missed |= not figure.met
sys.exit(missed)
