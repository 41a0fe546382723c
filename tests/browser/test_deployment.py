"""The app as it is installed and deployed, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from pages import PAGES
from tests.browser.driver import served
from tests.support import ROOT, emg, missing, write_csv


def test_several_gunicorn_workers_under_a_sub_path(home, visit, tmp_path):
    if not (gunicorn := shutil.which("gunicorn", path=sysconfig.get_path("scripts"))):
        missing("gunicorn is not installed; it does not run on Windows")
    command = [
        gunicorn,
        "-w",
        "3",
        "--threads",
        "2",
        "--keep-alive",
        "0",
        "-b",
        "127.0.0.1:0",
        'myoscope.wsgi:create(prefix="/emg/")',
    ]
    with subprocess.Popen(
        command, cwd=ROOT, stderr=subprocess.PIPE, text=True, env={**os.environ, "HOME": str(home)}
    ) as process:
        try:
            host = next(match[1] for line in process.stderr if (match := re.search(r"Listening at: (\S+)", line)))
            app = visit(f"{host}/emg").open("/").drop(write_csv(tmp_path / "a.csv", TA=emg(6, spans=[(1, 2)])))
            app.press("Activations").press("Add").drag(4, 5).page.reload()
            assert (app.settled().numbers()["Activations"], app.page.url.split("?")[0]) == (
                "2",
                f"{host}/emg/activations",
            )
            assert "onset_s" in app.export("CSV: activations").read_text()
            assert "not stored here" in visit(f"{host}/emg").open(app.page.url).text("#notes")
            app.page.close()
        finally:
            process.terminate()


def run(*command, **options):
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.skipif(os.environ.get("CI") != "true", reason="builds and installs the package; set CI=true to run it")
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_serves_every_page(home, visit, tmp_path, origin):
    """The dependencies are borrowed from this environment, and checked against what the package declares."""
    venv.create(tmp_path / "env")
    paths = sysconfig.get_paths(vars={"base": tmp_path / "env", "platbase": tmp_path / "env"})
    python, myoscope = (shutil.which("python", path=paths["scripts"]), os.path.join(paths["scripts"], "myoscope"))
    with open(os.path.join(paths["purelib"], "borrowed.pth"), "w") as stream:
        stream.write(sysconfig.get_path("purelib"))
    package = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, ROOT)
        package = next(tmp_path.glob("*.whl"))
    run(python, "-m", "pip", "install", package, cwd=tmp_path)
    script = (
        "import analysis; print(analysis.__file__, len(analysis.table('amplitude', "
        "analysis.open_study('example:trunk'))))"
    )
    assert re.fullmatch(rf"{re.escape(str(tmp_path))}.* 48\n", run(python, "-c", script, cwd=tmp_path))
    run(myoscope, "report", "example:generator", "-o", tmp_path / "r.html", cwd=tmp_path)
    with served(home, program=[myoscope], folder=tmp_path) as (address, _):
        app = visit(address).open("/chart")
        for page in (page for page in PAGES if page.kind == "figure"):
            assert app.press(page.label).plot("data.length") > 0
            assert app.text("#refusal") == ""  # or the plot would be the last page's
        assert "Experiments" in app.press("Data").press("How it works").text("#lesson")
        app.page.close()
