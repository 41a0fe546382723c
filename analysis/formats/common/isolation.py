"""Runs a native reader in a process of its own, so that a damaged file cannot crash or hang the server.

The process is kept for the next file: starting one costs more than reading a typical C3D.
"""

import atexit
import importlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

from analysis.cache.serialization import pack, unpack
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.progress import Cancelled, checkpoint, holding

DAMAGED = Wording("file.damaged", "It is damaged, cut off, or not what its name says. Copy or export it again.")
NEEDS_PACKAGE = Wording(
    "reader.needs-package",
    "Reading this format needs the package {package}, which is missing or broken. Other formats still open. Install "
    "Myoscope again, or export the recording as CSV.",
)
NO_MEMORY = Wording(
    "reader.no-memory",
    "There is not enough memory to read it. Close other programs and try again, or export a shorter stretch.",
)
TOO_SLOW = Wording(
    "reader.too-slow",
    "Reading it took too long. Try again when the computer is less busy; if that fails too, the file may be damaged.",
)
STOPPED = Wording(
    "reader.stopped",
    "Its reader stopped, perhaps for lack of memory. Try again; if that fails too, the file is damaged.",
)
NO_ROOM = Wording("reader.no-room", "There is no room on the disk to read it. Free some space and try again.")
_LARGE_BYTES = 2**26  # a larger file leaves the process large
_MEMORY_BYTES = 8 * 2**30
_SECONDS = 30  # and one more for each MB
_PACKAGES = {"matio": "mat-io", "nptdms": "npTDMS", "python_calamine": "python-calamine"}


class InterruptedReadError(InputError):
    """The fault may lie with this computer at this moment, and not with the file. It must not be remembered."""


def run_reader(reader: str, path: Path, *arguments: str) -> list[Any]:
    """What its `read` gives. Whatever a library raises on a damaged file becomes a message.

    `reader` is a module of `analysis.formats.readers`, or the full name of another.
    """
    try:
        module = importlib.import_module(reader if "." in reader else f"analysis.formats.readers.{reader}")
        return list(module.read(path, *arguments))
    except (InputError, Cancelled):
        raise
    except ImportError as error:
        package = (error.name or "").partition(".")[0]
        raise InterruptedReadError(NEEDS_PACKAGE(package=_PACKAGES.get(package, package))) from error
    except MemoryError:
        raise InterruptedReadError(NO_MEMORY()) from None
    except Exception as error:
        raise damaged() from error


def damaged() -> InputError:
    return InputError(DAMAGED())


class _Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._turn = threading.Lock()
        atexit.register(self.stop)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            with suppress(OSError, ValueError):
                self._process.communicate()
            self._process = None

    def _answer(self, process: "subprocess.Popen[str]", seconds: float) -> str | None:
        """Empty if the process dies, and None if it takes longer than that."""
        assert process.stdout
        deadline = time.monotonic() + seconds
        with ThreadPoolExecutor(1) as pool:
            line = pool.submit(process.stdout.readline)
            try:
                while wait([line], 0.2).not_done and time.monotonic() < deadline:
                    checkpoint()
            finally:
                if late := not line.done():
                    process.kill()
                    process.wait()
        return None if late else line.result()

    def _running(self) -> "subprocess.Popen[str]":
        if self._process is None or self._process.poll() is not None:
            self.stop()
            root = str(Path(__file__).resolve().parents[3])
            start = f"import sys; sys.path.append({root!r}); from {__name__} import serve; serve()"
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            )
        return self._process

    def read(self, reader: str, path: Path, *arguments: str) -> list[Any]:
        with holding(self._turn), tempfile.TemporaryDirectory(prefix="myoscope") as folder:
            process, result, size = self._running(), Path(folder) / "result", path.stat().st_size
            assert process.stdin
            with suppress(OSError):
                print(
                    json.dumps([reader, str(path.absolute()), str(result), arguments]), file=process.stdin, flush=True
                )
            answer = self._answer(process, _SECONDS + size / 2**20)
            if not answer or size > _LARGE_BYTES:
                self.stop()
            if not answer:
                raise InterruptedReadError(TOO_SLOW() if answer is None else STOPPED())
            if (outcome := answer.strip()) == "no room":
                raise InterruptedReadError(NO_ROOM())
            with result.open("rb") as stream:
                found = unpack(stream)
            if outcome != "read":
                raise (InterruptedReadError if outcome == "interrupted" else InputError)(found)
            return list(found)


read_apart = _Worker().read


def serve() -> None:
    """The worker's side: a request a line in, and its outcome out. The recordings, or the refusal, go into a file."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # native libraries print
    for line in sys.stdin:
        reader, path, result, arguments = json.loads(line)
        try:
            outcome, found = "read", run_reader(reader, Path(path), *arguments)
        except InputError as error:
            outcome, found = "interrupted" if isinstance(error, InterruptedReadError) else "refused", error.message  # type: ignore[assignment]
        try:
            with Path(result).open("wb") as stream:
                pack(found, stream)
        except OSError:
            outcome = "no room"
        except MemoryError:
            return  # which the other side reports
        del found
        print(outcome, file=answers, flush=True)
