"""The server on Windows' own Python and libraries, which run under Wine here."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.support import ROOT, emg, write_csv

WINDOWS_PYTHON = os.environ.get("MYOSCOPE_WINDOWS_PYTHON", "")
pytestmark = pytest.mark.skipif(sys.platform != "linux" or not WINDOWS_PYTHON, reason="needs Wine; .ci/windows runs it")


@contextmanager
def served_by_windows(folder):
    command = ["bash", WINDOWS_PYTHON, "app.py", "--no-browser", "--port", "0"]
    environment = {**os.environ, "MYOSCOPE_HOME": "Z:" + str(folder / "Mes données").replace("/", "\\")}
    options = {"cwd": folder, "env": environment, "stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, **options) as process:
        try:
            yield re.search(r"(http://\S+)/", process.stdout.readline())[1]
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_upload_edit_report_and_restart_in_a_folder_with_an_accent_and_a_space(visit, tmp_path):
    def opened(address, link):
        app = visit(address)
        app.page.set_default_timeout(120_000)  # Wine is slow to load libraries
        return app.open(link)

    folder = tmp_path / "Travaux d'été"
    for name in ("analysis", "assets", "components", "data", "myoscope", "pages"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "tests").mkdir()
    for name in ("app.py", "requirements.txt", "tests/requirements.txt"):
        shutil.copy(ROOT / name, folder / name)
    file = write_csv(tmp_path / "Zoé debout.csv", **{"Jambier antérieur (µV)": 200 * emg(6, spans=[(1, 2)])})

    with served_by_windows(folder) as address:
        app = opened(address, "/").drop(file).press("Activations")
        assert app.numbers()["Activations"] == "1"
        assert app.press("Add").drag(4, 5).numbers()["Activations"] == "2"
        app.press("Add to report").page.get_by_label("Caption 1").fill("Deux bouffées de 200 µV.")
        assert "Jambier antérieur" in app.download(app.page.get_by_text("Download report")).read_text("utf-8")
        link = app.page.url.removeprefix(address)
        app.page.close()
    assert [path.name for path in folder.glob("Mes données/studies/*/files/*")] == [file.name]

    with served_by_windows(folder) as address:
        app = opened(address, link)
        assert app.numbers()["Activations"] == "2"
        expect(app.press("Report").page.get_by_label("Caption 1")).to_have_value("Deux bouffées de 200 µV.")
        report = app.download(app.page.get_by_text("Download report")).rename(tmp_path / "report.html")
        app.page.goto(report.as_uri())
        assert all(words in app.text("body") for words in ("Deux bouffées de 200 µV.", file.name))
        app.page.close()
