"""First-run set-up in a checkout: makes or repairs `.venv`, and starts again in there.

This and `installation` run before anything is installed, so they use only the standard library.
"""

import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from myoscope.installation import READERS, DamagedError, Installer, SetupError, lacking, name_of

ROOT = Path(__file__).resolve().parent.parent
_LAUNCHER = "MYOSCOPE_LAUNCHER"


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """A second double-click waits for the first. The system lifts the lock, however its holder ends."""
    with path.open("a") as stream:
        waited = False
        while True:
            try:
                if sys.platform == "win32":
                    import msvcrt

                    msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
                else:
                    import fcntl

                    fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except (BlockingIOError, PermissionError):
                if not waited:
                    print("Another window is setting up Myoscope. Waiting for it.", flush=True)
                waited = True
                time.sleep(0.5)
            except OSError:
                break  # some network drives have no locks
        yield


class _Environment:
    def __init__(self, folder: Path, wanted: list[str]) -> None:
        self.folder, self.wanted = folder, wanted
        self.python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        self.running = Path(sys.prefix).resolve() == folder.resolve()
        self.lock, self.unfinished, self.left_out = (
            folder / name for name in ("setup.lock", "setup-unfinished", "left-out.txt")
        )

    def _packages(self) -> str:
        """Where its packages are. Empty if its Python is gone, too old, or has lost track of this folder."""
        question = (
            "import sys, sysconfig\n"
            "if sys.version_info >= (3, 11) and sys.prefix != sys.base_prefix: print(sysconfig.get_path('purelib'))"
        )
        try:
            answer = subprocess.run([self.python, "-I", "-X", "utf8", "-c", question], capture_output=True)
        except OSError:
            return ""
        return answer.stdout.decode(errors="replace").strip()

    def unavailable(self) -> list[str]:
        """The readers' libraries that could not be installed here, and are not tried at every start."""
        listed = self.left_out.read_text(encoding="utf-8").splitlines() if self.left_out.exists() else []
        return [line for line in self.wanted if line in listed]

    def _renew(self) -> None:
        for path in self.folder.iterdir():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            elif path != self.lock:
                path.unlink()

    def _install(self, *, afresh: bool) -> None:
        if afresh:
            self._renew()
        self.unfinished.touch()
        installer = Installer(self.python, self.folder / "setup.log")
        try:
            if afresh:
                installer.create(self.folder)
            left_out = installer.install(self.wanted, self._packages())
            installer.check()
        except SetupError as error:
            if not (afresh or isinstance(error, DamagedError)):
                self.unfinished.unlink()  # an update that finds no connection leaves what worked
            raise
        self.left_out.write_text("\n".join(left_out), encoding="utf-8")
        self.unfinished.unlink()

    def prepare(self) -> None:
        self.folder.mkdir(exist_ok=True)
        with _locked(self.lock):
            packages = self._packages()
            sound = bool(packages) and not self.unfinished.exists()
            if sound and not set(lacking(self.wanted, packages)) - set(self.unavailable()):
                return
            if not sound and self.python.parent.exists():
                print("The last set-up was not finished, or its Python is gone. Repairing it.")
            print("Setting up Myoscope. This happens once, needs the internet, and takes a minute or two.", flush=True)
            kept = sound or self.running  # a Python cannot remove itself; the next start from outside does
            try:
                self._install(afresh=not kept)
            except DamagedError:
                if self.running or not kept:
                    raise
                print("The folder .venv is damaged. Repairing it.", flush=True)
                self._install(afresh=True)


def _end_with(launcher: int) -> None:
    """Windows cannot hand a process over to another program, so the server watches the one that started it."""
    if sys.platform == "win32":
        import ctypes

        system, synchronize, for_ever = ctypes.WinDLL("kernel32"), 0x100000, -1
        if not (handle := system.OpenProcess(synchronize, False, launcher)):
            sys.exit(0)

        def watch() -> None:
            system.WaitForSingleObject(handle, for_ever)
            os._exit(0)

        threading.Thread(target=watch, daemon=True).start()


def hand_over(command: list[str]) -> None:
    """Runs the command in place of this process: ending one ends the other, and the exit status is the command's."""
    sys.stdout.flush()
    os.environ[_LAUNCHER] = str(os.getpid())
    if sys.platform != "win32":
        os.execv(command[0], command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)


def ensure(script: str, *more: str) -> None:
    """Returns if this Python has what is needed; else runs `script` in `.venv`, and exits with its status."""
    if launcher := os.environ.pop(_LAUNCHER, ""):
        _end_with(int(launcher))
    texts = [(ROOT / name).read_text(encoding="utf-8") for name in ("requirements.txt", *more)]
    wanted = [line for text in texts for line in map(str.strip, text.splitlines()) if line and line[0] != "#"]
    environment = _Environment(ROOT / ".venv", wanted)
    if not lacking(wanted) and not (environment.running and environment.unfinished.exists()):
        return
    try:
        if not launcher:
            environment.prepare()
    except SetupError as error:
        sys.exit(f"{error}\nThe details are in {environment.folder / 'setup.log'}.")
    except OSError as error:
        sys.exit(
            f"Myoscope cannot set itself up in {ROOT} ({error.strerror}).\n"
            "Close any other Myoscope window, or move the folder to a place of your own, and start it again."
        )
    except KeyboardInterrupt:
        sys.exit("\nThe set-up was stopped. It begins again at the next start.")
    if not (launcher or environment.running):
        hand_over([str(environment.python), script, *sys.argv[1:]])
    if formats := sorted({READERS[name_of(line)] for line in lacking(environment.unavailable())}):
        print(
            f"These formats will not open, because their libraries could not be installed: {'; '.join(formats)}. "
            "Everything else works. To try again, delete the folder .venv.",
            file=sys.stderr,
        )
