import zipfile

from playwright.sync_api import expect

from tests.classes import handed, student, zipped


def test_a_teacher_pools_matches_and_tests_a_class(app, tmp_path):
    students = {
        "<b>Ana</b>": student(tmp_path / "a", 1),
        "Ben": student(tmp_path / "b", 2, muscle="Biceps (uV)", loads=("2kg", "4kg"), size=1000),
        "Cy": student(tmp_path / "c", 3, muscle="EMG 1 (mV)", loads=("light", "4 kg")),
    }
    files = {
        f"x_{at}_assignsubmission_file/lab.zip": handed(own, name) for at, (name, own) in enumerate(students.items())
    }
    (file := tmp_path / "submissions.zip").write_bytes(zipped({**files, "Dee_9_assignsubmission_file/lab.zip": b"PK"}))
    app.open("/").drop(file)
    expect(app.page.locator(".note-warning", has_text="Dee")).to_be_visible()
    app.press("Match them")
    expect(app.page.get_by_role("cell", name="<b>Ana</b>").first).to_be_visible()
    for name, choice in (("EMG 1", "biceps"), ("light", "2 kg")):
        app.page.get_by_label(f"Match {name}").select_option(label=f"It is {choice}")
        expect(app.page.get_by_label(f"Match {name}")).to_have_count(0)
    expect(app.page.get_by_text("match throughout the class")).to_be_visible()
    with app.page.expect_download() as download:
        app.page.get_by_role("link", name="Export without names").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert "files/P3-1.samples" in archive.namelist()
    study = app.page.url.partition("study=")[2].partition("&")[0]
    assert "3 subjects" in app.open(f"/tests?study={study}").text("#numbers")


def test_a_table_of_results_opens_for_summary_relation_and_tests(app, tmp_path):
    rows = [f"P{at},{'FM'[at % 2]},{300 + 9 * at + 60 * (at % 2) + at * at % 7},{60 + at}" for at in range(12)]
    (file := tmp_path / "results.csv").write_text("\n".join(["Student,Sex,Grip (N),Mass (kg)", *rows]))
    app.open("/").drop(file)
    expect(app.page.locator("#data-page .note-warning, #missing-rate")).to_have_count(0)
    study = app.page.url.partition("study=")[2].partition("&")[0]
    app.press("Analyse")
    expect(app.page.locator("#numbers")).to_contain_text("6 subjects")
    app.press("Relation")
    expect(app.page.locator("#numbers")).to_contain_text("12 points")
    assert "12 subjects" in app.open(f"/tests?study={study}").text("#numbers")
