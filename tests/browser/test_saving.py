"""What is typed is never lost or overwritten, and a kept view says when its numbers have changed."""

from playwright.sync_api import expect

from tests.stored import Stored
from tests.support import emg

LAB = "myoscope lab: 1\ntitle: Mine\nexample: loads\n## Look\nlink: /envelope\nquestion: What is it?\n"


def test_a_caption_is_retried_and_its_view_tells_of_new_numbers(home, app):
    own, page = Stored(home, {"a.csv": {"VM": emg(2)}}), app.page
    app.open(f"/envelope?study={own.id}")
    page.get_by_role("button", name="Add to report").dblclick()
    expect(app.settled().page.locator(".kept li")).to_have_count(1)
    page.route("**/caption?*", lambda route: route.fulfill(body="A proxy's page"))
    page.get_by_label("Caption 1").fill("It is small.")
    expect(app.settled().press("Report").page.locator(".unsaved")).to_contain_text("Not saved")
    page.unroute("**/caption?*")
    expect(page.locator(".unsaved")).to_have_count(0, timeout=30_000)

    own.set_channel("VM", "gain", 2)
    app.open(f"/spectrum?study={own.id}").press("Report").page.click("[data-action=open-kept]")
    app.settled().page.evaluate("Myoscope.set({title: 'Corrected'})")
    expect(app.settled().page.locator(".kept li")).to_contain_text("1. Corrected")
    expect(page.get_by_label("Caption 1")).to_have_value("It is small.")
    expect(app.press("Present").page.locator("#slide-caution")).to_contain_text("and is now")
    page.keyboard.press("Escape")
    app.settled().press("Report").press("Accept today's numbers")
    expect(page.locator(".kept-caution")).to_be_hidden()


def test_a_cell_is_sent_again_and_the_open_link_follows_its_channel(home, app):
    own, page = Stored(home, {"a.csv": {"RF": emg(2), "VM": emg(2, seed=1)}}), app.page
    app.open(f"/?study={own.id}&tab=channels&channel=VM")

    def rename(row, name):
        page.locator(f'[row-index="{row}"] [col-id="name"]').click()
        page.keyboard.type(f"{name}\n")

    page.route("**/_dash-update-component*", lambda route: route.abort())
    rename(1, "inner")
    expect(page.locator("#toast")).to_contain_text("not saved")
    page.unroute("**/_dash-update-component*")
    expect(page.locator("#toast")).to_contain_text("Saved", timeout=30_000)
    app.settled().complaints[:] = [each for each in app.complaints if "ERR_FAILED" not in each]
    rename(0, "VM")
    assert "channel=inner" in app.settled().page.url
    assert [each.name for each in own.open().trials[0].load().channels] == ["VM", "inner"]


def test_two_tabs_on_one_answer_and_then_a_new_student(app, tmp_path):
    (lab := tmp_path / "lab.txt").write_text(LAB, encoding="utf-16")
    page = app.open("/").page
    with page.expect_file_chooser() as chooser:
        page.locator("[data-action=choose]").first.click()
    chooser.value.set_files(lab)
    app.settled().press("Start the lab")
    route = page.get_attribute("#lab textarea", "data-saves")
    page.request.post(f"{app.address}/{route}", data="From the other tab")
    page.fill("#lab textarea", "From this one")
    app.settled().press("Next step")
    assert (app.text("#lab-saved"), app.text(".unsaved q")) == ("Not saved", "From the other tab")
    assert "409" in app.complaints.pop()
    assert app.press("Keep both").text("#lab-saved") == "Saved"
    assert (
        app.press("Next step").press("Back").page.input_value("#lab textarea") == "From the other tab\n\nFrom this one"
    )

    app.press("Labs")
    with page.expect_navigation():
        page.get_by_role("button", name="New student").click()
    expect(page.locator("#choice")).to_contain_text("Put aside on", timeout=30_000)
    assert "Mine" not in app.settled().text("#choice")
