import zlib

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driver import served
from tests.support import emg, real, write_csv


def test_from_a_dropped_folder_to_a_tested_difference(app, command):
    app.open("/").drop(real("walking_speed"))
    assert "36 recordings, 18 subjects, 2 conditions" in app.text("#data-page")
    app.press("Analyse").press("Envelope").choose("channel", "R_vastus_medialis")
    assert app.plot("data.length") == 4
    app.press("Compare").press("Test this difference")
    assert "right vastus medialis was higher in fast than in preferred" in app.text("#sentence")
    assert (app.numbers()["p"], app.numbers()["Unit"]) == ("< 0.0001", "18 subjects")
    assert app.export("CSV: tests").read_text("utf-8-sig") == command("table", "tests", real("walking_speed"))[1]


def test_the_link_holds_the_view(app):
    start = app.open("/envelope").numbers()
    changed = app.type("envelope.cutoff", "2,5").choose("subject", "S2").numbers()
    link = app.page.url
    assert changed != start
    app.page.reload()
    assert app.settled().numbers() == changed
    assert app.press("Activations").box("envelope.cutoff").input_value() == "2,5"
    for _ in range(3):
        app.page.go_back()
    assert (app.settled().numbers(), app.box("envelope.cutoff").input_value()) == (start, "6")
    assert app.open(link).numbers() == changed


def test_a_slider_a_preset_and_undo(app):
    app.open("/envelope").page.get_by_label("Envelope cut-off slider").press("ArrowRight")
    assert app.settled().box("envelope.cutoff").input_value() == "6.5"
    expect(app.page.locator(".control.changed")).to_have_count(1)
    assert app.choose("preset", "trunk-lab").box("envelope.cutoff").input_value() == "2"
    assert app.press("Undo").box("envelope.cutoff").input_value() == "6.5"
    assert app.press("Redo").box("envelope.cutoff").input_value() == "2"
    assert "envelope" not in app.type("envelope.cutoff", 9).press("Reset to the preset").page.url.split("?")[1]


def test_the_undo_key_takes_back_one_setting_and_no_typing(app):
    def boxes():
        return [app.settled().box(key).input_value() for key in ("envelope.cutoff", "bandpass.low")]

    app.open("/envelope").type("envelope.cutoff", 2).page.keyboard.press("Control+z")
    assert (boxes(), "cutoff" in app.page.url) == (["6", "20"], False)
    app.type("envelope.cutoff", 2).page.get_by_label("High-pass slider").press("ArrowRight")
    app.settled().page.keyboard.press("Control+z")
    assert boxes() == ["2", "20"]
    app.page.keyboard.press("Control+Shift+z")
    assert boxes() == ["2", "21"]


def test_an_undo_straight_after_a_choice_puts_the_list_back(app):
    own = app.open("/envelope").box("envelope.method").input_value()
    app.box("envelope.method").evaluate("""(list) => {
      list.value = "hilbert";
      list.dispatchEvent(new Event("change", { bubbles: true }));
      document.querySelector("[data-action=undo]").click();
    }""")
    assert app.settled().box("envelope.method").input_value() == own != "hilbert"
    assert app.press("Redo").box("envelope.method").input_value() == "hilbert"


def test_zoom_refines_to_single_samples_and_an_interval_is_dragged(app):
    whole = app.open("/envelope").numbers()["RMS"]
    assert app.plot("data[0].dx") > 0.01
    app.drag(4, 7).drag(4.5, 5)
    assert app.plot("data[0].dx") == 1 / 2000
    app.type("envelope.cutoff", 3)
    assert app.plot("data[0].dx") == 1 / 2000
    app.press("Show the whole recording").press("Interval").drag(4, 6)
    assert abs(float(app.box("interval.start").input_value()) - 4) < 0.05
    assert float(app.numbers()["RMS"].split()[0]) > 1.3 * float(whole.split()[0])


def test_pictures_export_on_white_and_say_simulated(app):
    app.open("/envelope").press("Switch between light and dark")
    assert app.plot("layout.paper_bgcolor") == "rgba(24,33,44,1)"
    svg = app.export("SVG, journal (180 mm)").read_text()
    assert "Simulated data" in svg
    assert "rgb(24, 33, 44)" not in svg
    assert int.from_bytes(app.export("PNG, slide (16:9)").read_bytes()[16:20]) == 1920
    png = app.export("PNG, journal (180 mm)").read_bytes()
    chunk = png[png.index(b"pHYs") :][:17]
    assert zlib.crc32(chunk[:13]) == int.from_bytes(chunk[13:])
    assert round(1000 * int.from_bytes(png[16:20]) / int.from_bytes(chunk[4:8])) == 180


@pytest.mark.parametrize("width", [768, 900, 1100])
def test_a_narrow_window_cuts_no_number_and_no_page_name(app, width):
    app.page.set_viewport_size({"width": width, "height": 900})
    app.open("/tests").press("Add to report")
    cut = "(all) => all.filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.textContent)"
    assert app.page.locator(".number-value, .number, #numbers, .top nav").evaluate_all(cut) == []
    assert app.page.locator("#plot").bounding_box()["width"] > 560


def test_a_rate_is_asked_for_and_edits_survive_a_restart(home, visit, tmp_path):
    np.savetxt(tmp_path / "bare.txt", emg())
    with served(home) as (address, _):
        app = visit(address).open("/").drop(tmp_path / "bare.txt", write_csv(tmp_path / "timed.csv", TA=emg()))
        app.page.get_by_label("Samples per second").fill("2000")
        app.page.keyboard.press("Enter")
        expect(app.page.locator(".rate-question")).to_have_count(0)
        app.settled().page.locator('[row-index="0"] [col-id="subject"]').click()
        app.page.keyboard.type("P7\n")
        expect(app.page.locator("#toast")).to_have_text("Saved.")
        expect(app.page.locator("#study-summary")).to_contain_text("2 subjects")
        link = app.page.url.split("?")[1]
        app.page.close()
    with served(home) as (address, _):
        app = visit(address).open(f"/envelope?{link}")
        assert app.page.locator('[data-picker="subject"] select').input_value() == "P7"
        assert round(app.plot("_fullLayout.xaxis.range[1]")) == 2
        app.page.close()


def test_a_taken_port_moves_to_the_next(home):
    with served(home) as (first, _), served(home, "--port", first.rsplit(":")[-1]) as (second, _):
        assert int(second.rsplit(":")[-1]) > int(first.rsplit(":")[-1])


def test_a_long_drag_is_one_step_and_stays_within_the_browsers_limit_on_addresses(app):
    """Safari throws after 100 changes of the address in a short time, and Chrome ignores those after 200."""
    app.open("/envelope").page.evaluate("""async () => {
      let calls = 0;
      for (const name of ["pushState", "replaceState"]) history[name] = (...given) => {
        if (++calls > 100) throw new Error("Too many changes of the address");
        History.prototype[name].apply(history, given);
      };
      const slider = document.querySelector('[data-key="envelope.cutoff"] .form-range');
      for (let step = 0; step <= 150; step++) {
        slider.value = step < 150 ? 10 + step % 30 : 3;
        slider.dispatchEvent(new Event("input", { bubbles: true }));
        if (step % 10 === 0) await new Promise((resolve) => setTimeout(resolve));
      }
      document.querySelector('nav a[data-path="/spectrum"]').click();
    }""")
    assert app.settled().page.url.endswith("/spectrum?envelope.cutoff=3")
    app.page.go_back()
    assert app.settled().box("envelope.cutoff").input_value() == "3"
    app.page.go_back()
    assert app.settled().box("envelope.cutoff").input_value() == "6"


def test_a_restart_shows_the_same_page_and_its_controls_work(home, visit):
    seen = []
    for _ in range(2):
        app = visit("")
        with served(home) as (app.address, _):
            seen.append((app.open("/envelope").numbers(), app.type("envelope.cutoff", 2).numbers()))
            app.page.close()
    assert seen[0] == seen[1]
    assert seen[0][0] != seen[0][1]


def test_during_a_drag_the_plot_keeps_step_with_its_numbers(app):
    """The title of the test's plot and the tile beside it both give p, and go through the same values."""
    app.open("/tests?test.measure=mdf")
    app.page.evaluate("""async () => {
      const slider = document.querySelector('.control[data-key="bandpass.low"] .form-range');
      const places = [".annotation-text", ".number:nth-child(2) .number-value"];
      window.seen = [[], []];
      const look = () => places.forEach((place, at) => {
        const p = document.querySelector(place)?.textContent.match(/[\\d.]+$/)?.[0];
        if (p && p !== seen[at].at(-1)) seen[at].push(p);
      });
      look();
      new MutationObserver(look).observe(document.body, { subtree: true, childList: true, characterData: true });
      for (let move = 1; seen[1].length < 5 && move < 600; move++) {
        slider.value = 50 + ((7 * move) % 50);
        slider.dispatchEvent(new Event("input", { bubbles: true }));
        // On a slow machine no answer comes before it is replaced, so the drag rests now and then.
        do await new Promise((resolve) => setTimeout(resolve, 20));
        while (move % 40 === 0 && document.body.dataset.busy === "true");
      }
    }""")
    titles, tiles = app.settled().page.evaluate("seen")
    assert len(tiles) >= 5
    assert titles == tiles


def test_numbers_follow_their_plot_though_a_newer_request_has_just_left(app):
    def hold_the_newer(route):
        if '"job":"newer"' not in route.request.post_data:
            route.continue_()

    before = app.open("/envelope").numbers()["Envelope peak"]
    app.page.route(lambda url: "_dash-update-component" in url, hold_the_newer)
    app.page.evaluate("""() => {
      const stored = (id) => dash_component_api.getLayout(id).props.data, first = stored("frame").job;
      const stop = store.subscribe(() => {
        if (stored("frame").job === first) return;
        stop();
        Myoscope.setProps("request", { data: { ...stored("request"), job: "newer" } });
      });
      Myoscope.set({ "envelope.cutoff": "1" });
    }""")
    expect(app.page.locator(".number", has_text="Envelope peak").locator(".number-value")).not_to_have_text(before)
