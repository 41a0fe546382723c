"""`python -m docs.draw_pictures` draws the guide's pictures again, one for each page, from the simulated examples."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser.driver import CHROMIUM, FLAGS, App, served

PICTURES = {
    "data": "/?study=example:trunk&tab=channels",
    "chart": "/chart?study=example:grip",
    "relation": "/chart?study=example:grip&tab=relation",
    "envelope": "/envelope?study=example:trunk",
    "spectrum": "/spectrum?study=example:fatigue&tab=fatigue",
    "activations": "/activations?study=example:generator",
    "responses": "/responses?study=example:reflexes",
    "gait": "/gait?study=example:walking",
    "time-frequency": "/time-frequency?study=example:walking",
    "coupling": "/coupling?study=example:corticomuscular",
    "tests": "/tests?study=example:walking",
}


def main() -> None:
    folder = Path(__file__).with_name("pictures")
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home, served(home) as (address, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        app = App(browser.new_page(viewport={"width": 1366, "height": 768}), address)
        app.page.set_default_timeout(90_000)
        for name, link in PICTURES.items():
            picture = Image.open(io.BytesIO(app.open(link).page.screenshot())).convert("RGB")
            # A palette makes the file a third of the size.
            picture.quantize(256, Image.Quantize.FASTOCTREE).save(folder / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
