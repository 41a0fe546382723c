"""Installs requirements into a virtual environment, with uv or else pip, and shows how far it is."""

import os
import platform
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path

# The app starts without any of these libraries; each costs only these formats.
READERS = {
    "bioread": "Biopac",
    "edfio": "EDF and BDF",
    "h5py": "HDF5, MATLAB 7.3 and EEGLAB",
    "mat-io": "MATLAB tables",
    "mne": "BrainVision and FIF",
    "neo": "Spike2",
    "nptdms": "TDMS",
    "python-calamine": "Excel",
    "pyxdf": "XDF",
    "wfdb": "WFDB",
}
# Users have no compiler, and trying one takes minutes. docopt, which bioread needs, is plain Python without a wheel.
_WHEELS = ["--only-binary", ":all:", "--no-binary", "docopt"]
CORE_MODULES = "dash, dash_ag_grid, diskcache, orjson, pandas, pydantic, pywt, scipy.signal, waitress"
_OFFLINE = "The libraries could not be downloaded. Check the internet connection, and start Myoscope again."
_CAUSES = {  # by what pip or Python says
    "No space left|not enough space|quota exceeded": "The disk is full. Free 1.5 GB, and start Myoscope again.",
    "Long Path|WinError 206": "This folder's path is too long for Windows. Move it to C:\\Myoscope, and start again.",
    "No module named '?ensurepip|ensurepip is not": "This Python lacks venv. Install the package python3-venv.",
    "Permission denied|Access is denied|WinError (5|32)\\b": (
        "A file could not be written. Close any other Myoscope window, and start it again."
    ),
    "NewConnectionError|ConnectTimeout|ReadTimeout|ProxyError|SSLError|Connection broken|Retrying": _OFFLINE,
}


class SetupError(Exception):
    """Its text names the cause and the remedy."""


class DamagedError(SetupError):
    """The fault may lie in the environment itself, so that a new one would cure it."""


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower()


def _numbers(version: str) -> list[int]:
    return [*map(int, re.findall(r"\d+", version)), 0, 0, 0][:3]


def lacking(requirements: list[str], folder: str = "") -> list[str]:
    """Those that the packages in `folder`, or this Python's, do not meet. One for some systems only counts as met."""

    def met(requirement: str) -> bool:
        found = next(
            iter(metadata.distributions(name=name_of(requirement), path=[folder] if folder else sys.path)), None
        )
        # Without a RECORD, its installation was cut short.
        if found is None or not found.read_text("METADATA") or (folder and not found.read_text("RECORD")):
            return False
        limits = re.findall(r"(>=|<)([\d.]+)", requirement)
        return all((_numbers(found.version) >= _numbers(limit)) == (sign == ">=") for sign, limit in limits)

    return [line for line in requirements if ";" not in line and not met(line)]


class Installer:
    def __init__(self, python: Path, log: Path) -> None:
        self._python, self._log, self._output = python, log, ""
        self._uv = shutil.which("uv", path=os.pathsep.join([str(python.parent), os.environ.get("PATH", "")]))
        self._started = time.monotonic()

    def _show(self, step: str) -> None:
        """In a terminal, one line that keeps changing. The installers' own words go to the log."""
        latest = re.findall(r"^ *(Downloading|Collecting|Building) ([A-Za-z]\w*(?:-[A-Za-z]\w*)*)", self._output, re.M)
        busy = latest and not re.search("^(Installing collected|Prepared)", self._output, re.M)
        line = f"{time.monotonic() - self._started:4.0f} s  {step}" + (f": {latest[-1][1]}" if busy else "")
        print(f"\r{line[:78]:78}" if sys.stdout.isatty() else f"{line}\n", end="", flush=True)

    def _run(self, step: str, *command: str | Path) -> bool:
        with self._log.open("ab") as log, self._log.open("rb") as written:
            written.seek(0, os.SEEK_END)
            self._output = ""
            try:
                process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            except OSError as error:  # a school may forbid programs that it does not know
                log.write(f"{error}\n".encode())
                return False
            try:
                while process.returncode is None:
                    self._show(step)
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(0.5 if sys.stdout.isatty() else 5)
                    self._output += written.read().decode(errors="replace")
            finally:
                process.kill()
                if sys.stdout.isatty():
                    print()
        return process.returncode == 0

    def _cause(self) -> str:
        return next((cause for signs, cause in _CAUSES.items() if re.search(signs, self._output)), "")

    def create(self, folder: Path) -> None:
        if not self._run("Making a place for the libraries", sys.executable, "-m", "venv", "--without-pip", folder):
            raise SetupError(self._cause() or "Python could not make the folder .venv. Install Python again.")

    def _pip(self, step: str, *requirements: str) -> bool:
        """The pip of the user's own Python is at hand; putting one into the environment takes longer than uv's work."""
        pip: list[str | Path] = [self._python, "-m", "pip"]
        if not lacking(["pip>=22.3"]):
            pip = [sys.executable, "-m", "pip", "--python", self._python]
        elif not self._run("Preparing the installer", self._python, "-m", "ensurepip"):
            return False
        options = ["--disable-pip-version-check", "--no-input", "--no-compile", "--retries", "2", *_WHEELS]
        options.append("--no-user")  # `user = true` in pip's configuration would make it refuse the environment
        return self._run(step, *pip, "install", *options, *requirements)

    def _add(self, step: str, requirements: list[str]) -> bool:
        """uv is several times quicker, but only pip knows the proxies and mirrors that were set up for pip."""
        # Hard links, uv's default, fail in a folder that OneDrive keeps.
        linking = ["--link-mode=copy"] if sys.platform == "win32" else []
        options = ["--python", str(self._python), *_WHEELS, *linking]
        if self._uv and self._run(step, self._uv, "pip", "install", *options, *requirements):
            return True
        if done := self._pip(step, *requirements):
            self._uv = None
        return done

    def install(self, requirements: list[str], packages: str) -> list[str]:
        """Gives the readers' libraries that cannot be had for this computer. Without any other, it raises."""
        core = ["pip", *(line for line in requirements if name_of(line) not in READERS)]
        if not self._uv and self._pip("Fetching the installer", "uv"):
            self._uv = shutil.which("uv", path=self._python.parent)
        if not self._add("Installing the main libraries", core):
            if cause := self._cause():
                raise SetupError(cause)
            if re.search("No matching distribution|ResolutionImpossible", self._output):
                raise SetupError(
                    f"A library has no version for Python {platform.python_version()} on this computer "
                    f"({platform.machine()}). Install Python 3.13 (64-bit) from python.org/downloads, delete the "
                    "folder .venv, and start Myoscope again."
                )
            raise DamagedError("The installer stopped. Start Myoscope again, and it begins afresh.")
        # The main libraries are named again, so that no reader can replace them with versions that do not fit.
        if self._add("Installing the file readers", requirements):
            return []
        for line in lacking(requirements, packages):
            # Without a connection the app still starts, and the next start tries again.
            if self._cause() or (not self._add(f"Installing {name_of(line)}", [*core, line]) and self._cause()):
                print(f"Some file formats will not open yet. {self._cause()}")
                return []
        return lacking(requirements, packages)

    def check(self) -> None:
        """This also compiles the largest libraries, which would otherwise keep the first page waiting."""
        if not self._run("Checking the libraries", self._python, "-I", "-c", f"import {CORE_MODULES}"):
            raise DamagedError("The libraries were installed, but do not load. Security software may be blocking them.")
