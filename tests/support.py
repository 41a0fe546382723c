"""What many tests need: files with known contents, and the real recordings."""

import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest

import analysis
from analysis.methods.forms import with_form
from analysis.model import Channel, Recording, Study, Trial
from analysis.pipeline.run import Run
from analysis.simulate.signals import bursts, carrier
from analysis.study.storage.downloads import catalogue

ROOT = Path(__file__).resolve().parent.parent
TOKEN = "a" * 16


def missing(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def real(name=""):
    path = ROOT.parent / "shared" / "recordings" / name
    if not path.exists():
        missing(f"the real recordings are not at {path}")
    return path


def emg(seconds=4.0, rate=1000.0, spans=None, heights=None, noise=0.01, seed=0):
    """A steady contraction, or bursts over the given spans, with white noise."""
    rng, length = np.random.default_rng(seed), round(seconds * rate)
    level = 1 if spans is None else bursts(length, rate, np.array(spans), heights or [1] * len(spans))
    return level * carrier(rng, length, rate) + noise * rng.standard_normal(length)


def write_csv(path, rate=1000.0, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    time = np.arange(len(next(iter(columns.values())))) / rate
    header = ",".join(["time (s)", *columns])
    np.savetxt(path, np.column_stack([time, *columns.values()]), "%.12g", ",", header=header, comments="")
    return path


def trial(samples, rate=1000.0, subject="S1", condition="a", name=None, unit="mV", events=(), **factors):
    signals = samples if isinstance(samples, dict) else {"m": samples}
    channels = [
        each if isinstance(each, Channel) else Channel(key, each, rate, unit, "emg") for key, each in signals.items()
    ]
    recording, key = Recording(tuple(map(with_form, channels)), events=tuple(events)), os.urandom(8).hex()
    return Trial(name or key, subject, condition, key, key, lambda: recording, factors)


def study(*trials, corrections=()):
    return Study("test", "Test", tuple(trials), tuple(corrections))


def table(name, source, settings=None, preset="standard", **scope):
    if isinstance(source, Trial):
        source = study(source)
    elif not isinstance(source, Study):
        source = analysis.open_study(source)
    return analysis.table(name, source, analysis.make_recipe(preset, settings), **scope)


def run_of(source, settings=None, preset="standard"):
    """A run, and its first signal."""
    source = (
        study(source)
        if isinstance(source, Trial)
        else source
        if isinstance(source, Study)
        else analysis.open_study(source)
    )
    run = Run(source, analysis.make_recipe(preset, settings))
    return run, run.signals()[0]


def upload(client, content, name="a.csv"):
    put = client.put(f"/api/upload/{TOKEN}", query_string={"name": name}, data=content)
    return put if put.status_code != 200 else client.post(f"/api/upload/{TOKEN}", query_string={"name": "Secret"})


def asked(client, path, query, **more):
    """The frame that the browser gets for a link."""
    body = {
        "output": "..plot.figure...frame.data..",
        "outputs": [{"id": "plot", "property": "figure"}, {"id": "frame", "property": "data"}],
        "inputs": [{"id": "request", "property": "data", "value": {"path": path, "query": query, **more}}],
        "changedPropIds": ["request.data"],
    }
    return client.post("/_dash-update-component", json=body).json["response"]["frame"]["data"]


def said(run):
    return " ".join(note.text for note in run.notes)


@contextmanager
def mirror(spoil=False):
    """A local stand-in for the public data's host, serving the real recordings under their catalogued paths."""
    folder = real()
    files = {
        f"/{entry['repository']}/{entry['commit']}/{file['path']}": next(folder.rglob(file["name"]))
        for entry in catalogue().values()
        for file in entry["files"]
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(files[unquote(self.path)].read_bytes() + b"x" * spoil)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


NASTY = ("<b>x</b>", "<a href=x>y</a>", "=1+1")


def nasty_study(folder):
    """Channels and conditions with names that would be markup or formulas."""
    rows = ["file,subject,condition"]
    for at in range(6):
        write_csv(folder / f"{at}.csv", **{name: emg(3, spans=[(1, 2)], seed=at) for name in NASTY})
        rows.append(f"{at}.csv,<i>S</i>,{NASTY[at % 3]}")
    (folder / "study.csv").write_text("\n".join(rows))
    return folder
