"""Edits on the Data page can be undone, are not made over another window's, and a deleted study comes back."""

from playwright.sync_api import expect

from tests.stored import Stored
from tests.support import emg


def stored(home):
    return Stored(home, {f"S1_{name}.csv": {"TA": emg(1, seed=at)} for at, name in enumerate(["light", "heavy"])})


def retype(app, old, new):
    app.page.locator("#study-grid").get_by_text(old, exact=True).click()
    app.page.locator("#study-grid .ag-cell-inline-editing input").fill(new)
    app.page.keyboard.press("Enter")
    return app.settled()


def test_a_label_is_undone_by_name_and_an_outdated_window_does_not_overwrite_it(home, app, visit):
    own = stored(home)
    other = visit(app.address).open(f"/?study={own.id}")
    retype(app.open(f"/?study={own.id}"), "light", "2 kg")
    expect(app.page.locator("#undo-edit")).to_have_attribute("title", "Undo changing the condition of S1_light.csv")
    retype(other, "light", "easy")
    expect(other.page.locator("#toast")).to_contain_text("“light” was changed to “2 kg” in another window")
    assert own.trial("S1_light").condition == "2 kg"
    app.page.locator("#undo-edit").click()
    expect(app.page.locator("#study-grid").get_by_text("light", exact=True)).to_be_visible()
    expect(app.page.locator("#undo-edit")).to_be_disabled()


def test_a_deleted_study_is_restored_from_the_bin(home, app):
    own = stored(home)
    app.page.on("dialog", lambda dialog: dialog.accept())
    app.open(f"/?study={own.id}").press("Delete")
    app.page.get_by_text("Bin (1)").click()
    expect(app.page.locator(".deleted-study")).to_contain_text("30 days left")
    assert own.workspace.names() == {}
    app.press("Restore")
    expect(app.page.get_by_label("Study name")).to_have_value("Mine")
