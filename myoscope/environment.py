"""First-run set-up in a checkout: makes `.venv`, installs the requirements, and starts again in there."""

import re
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def _satisfied(files: list[Path]) -> bool:
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    for match in filter(None, (re.fullmatch(r"([\w.-]+)>=([\d.]+)[^;]*", line) for line in lines)):
        try:
            installed = metadata.version(match[1])
        except metadata.PackageNotFoundError:
            return False
        if [*map(int, re.findall(r"\d+", installed))] < [*map(int, match[2].split("."))]:
            return False
    return True


def ensure(script: str, *more: str) -> None:
    """Returns if this Python has what is needed; else runs `script` in `.venv`, and exits with its status."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Myoscope needs Python 3.11 or newer. Get it from python.org.")
    files = [ROOT / name for name in ("requirements.txt", *more)]
    if _satisfied(files):
        return
    folder = ROOT / ".venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if Path(sys.prefix).resolve() == folder.resolve():
        print("Installing what Myoscope needs into .venv. This happens once, and takes a few minutes.", flush=True)
        install = [
            str(python),
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            *(f"-r{file}" for file in files),
        ]
        if subprocess.call(install) or not _satisfied(files):
            sys.exit("The installation failed. Check the internet connection, and run the command again.")
    elif not python.exists():
        venv.create(folder, with_pip=True)
    try:
        sys.exit(subprocess.call([str(python), script, *sys.argv[1:]]))
    except KeyboardInterrupt:
        sys.exit(0)
