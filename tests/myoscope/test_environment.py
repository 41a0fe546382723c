"""The first start, on a small stand-in project whose libraries lie in a folder. Nothing is downloaded."""

import os
import re
import shutil
import socket
import subprocess
import sys
import zipfile

import pytest

from myoscope.installation import CORE_MODULES, READERS, lacking, name_of
from tests.support import ROOT

needs_venv = pytest.mark.skipif(
    not os.path.exists(os.path.join(os.path.dirname(os.__file__), "venv")), reason="Wine's embedded Python has no venv"
)


def _wheel(folder, name, version="1.0", modules=()):
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        for module in modules:
            wheel.writestr(f"{module.replace('.', '/')}/__init__.py", "")
        wheel.writestr(f"{info}/RECORD", "".join(f"{each},,\n" for each in [*wheel.namelist(), f"{info}/RECORD"]))


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "Mon étude"
    (folder / "myoscope").mkdir(parents=True)
    (folder / "wheels").mkdir()
    for name in ("app.py", "myoscope/__init__.py", "myoscope/environment.py", "myoscope/installation.py"):
        shutil.copy(ROOT / name, folder / name)
    (folder / "myoscope/cli.py").write_text(
        "import sys\ndef main():\n    print('started in', sys.prefix)\n    return 7"
    )
    (folder / "requirements.txt").write_text("# a comment\ncore>=1.0,<2\nedfio>=1.0\n")
    _wheel(folder / "wheels", "core", modules=CORE_MODULES.split(", "))
    _wheel(folder / "wheels", "edfio")
    _wheel(folder / "wheels", "pip")
    return folder


def start(project, **settings):
    """There is no uv to be had, so this also shows that pip takes over."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PIP_")}
    environment |= {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": (project / "wheels").as_uri()}
    environment |= {"PATH": "", "PYTHONUTF8": "1", **settings}
    done = subprocess.run([sys.executable, project / "app.py"], env=environment, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout + done.stderr


@pytest.mark.slow
@needs_venv
def test_a_missing_reader_costs_its_format_and_is_not_tried_at_every_start(project):
    next(project.glob("wheels/edfio*")).unlink()
    status, said = start(project)
    assert (status, f"started in {project / '.venv'}" in said) == (7, True), said
    assert re.search(r"\d s  Installing the main libraries", said)
    assert "will not open, because their libraries could not be installed: EDF and BDF." in said
    status, said = start(project)
    assert (status, "Setting up" in said, "EDF and BDF" in said) == (7, False, True)


@pytest.mark.slow
@needs_venv
def test_pip_may_be_set_to_install_for_the_user(project):
    (settings := project / "pip.conf").write_text("[install]\nuser = true\n")
    status, said = start(project, PIP_CONFIG_FILE=str(settings))
    assert (status, "will not open" in said) == (7, False), said


@pytest.mark.slow
@needs_venv
def test_a_half_made_environment_is_repaired(project):
    (project / ".venv/bin").mkdir(parents=True)
    (project / ".venv/bin/python").write_text("cut off")
    assert start(project)[0] == 7
    # A library whose files are damaged comes to light when an update is checked.
    next(project.glob(".venv/**/dash/__init__.py")).write_text("cut (")
    shutil.rmtree(next(project.glob(".venv/**/edfio-*")))
    status, said = start(project)
    assert (status, "Repairing" in said, "will not open" in said) == (7, True, False), said
    (project / ".venv/setup-unfinished").touch()
    next(project.glob(".venv/**/dash/__init__.py")).unlink()
    assert (start(project)[0], len(list(project.glob(".venv/**/dash/__init__.py")))) == (7, 1)


@pytest.mark.slow
@needs_venv
def test_a_failure_names_its_own_cause(project):
    next(project.glob("wheels/core*")).unlink()
    status, said = start(project)
    assert (status, "has no version for Python" in said, "connection" in said) == (1, True, False), said
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, said = start(project, PIP_NO_INDEX="0", PIP_INDEX_URL=f"http://127.0.0.1:{deaf.getsockname()[1]}/")
    assert (status, "Check the internet connection" in said) == (1, True), said


def test_ending_the_launcher_ends_the_server(tmp_path):
    (script := tmp_path / "start.py").write_text(
        f"import sys, time; sys.path.insert(0, {str(ROOT)!a})\n"
        "from myoscope.environment import ensure, hand_over\n"
        "if len(sys.argv) == 1: hand_over([sys.executable, __file__, 'server'])\n"
        "ensure(__file__); print('serving', flush=True); time.sleep(60); print('outlived')"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as launcher:
        assert launcher.stdout.readline() == "serving\n"
        launcher.kill()
        assert launcher.stdout.read() == ""


def test_versions_are_held_to_both_limits():
    wanted = ["pytest>=1.0", "pytest>=1,<2", "pytest>=999.1", "no-such-library>=1", "no-such-library; os_name == 'x'"]
    assert lacking(wanted) == wanted[1:4]


@pytest.mark.slow
def test_the_app_starts_and_analyses_without_any_readers_library():
    assert set(READERS) < set(map(name_of, (ROOT / "requirements.txt").read_text().splitlines()))
    modules = [name.replace("mat-io", "matio").replace("-", "_") for name in READERS]
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({modules})); "
        "from myoscope.application import create_app; from myoscope.cli import main; "
        "assert create_app().server.test_client().get('/').status_code == 200; "
        "import numpy, os; path = os.environ['MYOSCOPE_HOME'] + '/a.txt'; "
        "numpy.savetxt(path, numpy.random.default_rng(0).normal(size=3000)); "
        "sys.exit(main(['table', 'amplitude', path, '--rate', '1000']))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert (done.returncode, b"rms" in done.stdout) == (0, True), done.stderr


def launch(project, path):
    """Double-clicks this system's launcher, from another folder."""
    name = "Start on Windows.bat" if sys.platform == "win32" else "Start on macOS.command"
    shutil.copy(ROOT / name, project)
    command = [os.environ["COMSPEC"], "/c", "call", project / name] if sys.platform == "win32" else [project / name]
    environment = {**os.environ, "PATH": str(path)}
    done = subprocess.run(command, env=environment, input=b"\n", capture_output=True)
    return done.returncode, done.stdout.decode(errors="replace")


@pytest.mark.skipif(sys.platform == "darwin", reason="the launcher also looks outside the PATH there")
def test_the_launcher_finds_python_or_says_how_to_get_it(project, tmp_path):
    (project / "app.py").write_text("print('started')")
    (tools := tmp_path / "tools").mkdir()
    if sys.platform != "win32":
        for name in ("dirname", "uname"):
            (tools / name).symlink_to(shutil.which(name))
    status, said = launch(project, tools)
    assert (status, "Go to python.org/downloads" in said) == (1, True), said
    status, said = launch(project, f"{tools}{os.pathsep}{os.path.dirname(sys.executable)}")
    assert (status, said.strip()) == (0, "started")
    (project / "app.py").unlink()
    assert "moved out of" in launch(project, tools)[1]
