"""Every tab under settings that a user could choose, drawn at random. A refusal is fine; a failure is not."""

import random
from urllib.parse import urlencode

import pytest

from analysis.recipe import PARAMETERS
from analysis.recipe.presets import PRESETS
from analysis.simulate import examples
from analysis.study.sources import linked_id
from components.server.frame import pickers
from myoscope.application import create_app
from pages import PAGES
from tests.support import asked, real

FILES = (
    "gait/overground.c3d",
    "formats/delsys_discover_excerpt.csv",
    "formats/labchart_two_blocks.txt",
    "labs/knee_extensions.txt",
    "labs/three_efforts.wav",
    "../awkward/labchart_sweeps.txt",
)
TABS = {f"{page.path}?tab={tab.name}": (page, tab) for page in PAGES for tab in page.tabs}


@pytest.fixture(scope="module")
def server():
    return create_app([str(real(name)) for name in FILES]).server


def valid_value(rng, key, options):
    parameter = PARAMETERS[key]
    if parameter.kind in ("number", "integer"):
        low, high = parameter.limits
        low, high = parameter.slider[:2] if parameter.slider else (max(low, -10), min(high, max(low, 0) + 10))
        return round(rng.uniform(low, high), 3 if parameter.kind == "number" else None)
    if parameter.kind == "name":
        return rng.choice(options[key] or [[""]])[0]
    return rng.choice(list(parameter.choices) or (["true", "false"] if parameter.kind == "switch" else [""]))


def random_query(rng, site, page, tab, study):
    query = {"study": study, "tab": tab.name, "preset": rng.choice(list(PRESETS)), "test.shuffles": "200"}
    options = pickers(site.visit(page.path, query))["options"]
    query |= {key: rng.choice(options[key])[0] for key in ("subject", "channel") if options[key]}
    folded = [
        key for key, each in PARAMETERS.items() if key.split(".")[0] in (*tab.folded, "segments") and not each.internal
    ]
    for keys in ([key.removeprefix("!") for key in tab.controls], folded):
        query |= {key: str(valid_value(rng, key, options)) for key in rng.sample(keys, min(3, len(keys)))}
    return query


def check(server, rng, page, tab, study):
    with server.app_context():
        query = random_query(rng, server.config["SITE"], page, tab, study)
    client, link = server.test_client(), f"{page.path}?{urlencode(query)}"
    frame = asked(client, page.path, query)
    assert "could not compute" not in frame["html"].get("refusal", ""), link
    assert "cannot be “" not in frame["html"]["notes"], link
    if "source" in frame:
        view = {"path": page.path, "view": urlencode(query)}
        assert client.post("/api/shown-table", query_string=view, json=frame["source"]).status_code == 200, link


@pytest.mark.slow
@pytest.mark.parametrize("name", TABS)
def test_random_valid_settings_give_a_plot_or_a_reason(server, name):
    (page, tab), rng = TABS[name], random.Random(name)
    files = [linked_id(real(file)) for file in rng.sample(FILES, 2)]
    for study in (tab.example or page.example(""), rng.choice(list(examples())), *files):
        check(server, rng, page, tab, study)
