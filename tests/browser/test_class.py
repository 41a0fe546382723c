"""A practical from the students' last step to the teacher's marks."""

import io
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.classroom import QUESTION, do_the_lab, teachers_link

MARKUP = "<img src=x onerror=alert(1)>It grows"


def at_the_last_step(app, name, mv_per_kg):
    def request(method, route, data):
        return app.page.request.fetch(app.address + route, method=method, data=data).json()

    do_the_lab(request, "", mv_per_kg, MARKUP)
    app.page.add_init_script("sessionStorage.setItem('lab', 'load')")
    app.open("/").page.get_by_label("Your name, or your group's").fill(name)
    expect(app.page.locator("#lab")).to_contain_text("may name people")
    return app


def test_three_students_hand_in_and_the_teacher_pools_tests_marks_and_exports(serve, visit, tmp_path):
    address = serve(classroom=True)
    ana = at_the_last_step(visit(address), "Ana", 0.1).press("Send to the teacher")
    receipt = ana.text(".receipt code")
    at_the_last_step(visit(address), "Ben", 0.2).press("Send to the teacher").page.close()
    cy = at_the_last_step(visit(address), "Cy", 0.15)
    file = cy.download(cy.page.get_by_role("button", name="Download the hand-in")).rename(tmp_path / "cy.zip")
    cy.page.close()

    teacher = visit(address).open(teachers_link())
    page = teacher.page
    assert page.url == f"{address}/class"
    assert (page.locator(".bench").count(), receipt in teacher.text(".class-list")) == (3, True)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add files…").click()
    chooser.value.set_files(file)
    expect(page.locator(".class-list tbody th")).to_have_text(["Ana", "Ben", "Cy"])

    teacher.press("Pool 3 hand-ins")
    assert float(teacher.numbers()["4 kg"].removesuffix(" µV")) == pytest.approx(600, rel=0.02)
    assert "/tests" in teacher.press("Test this difference").page.url
    assert "p " in teacher.text("#sentence")

    teacher.press("Class").press("Marking").press(f"2. {QUESTION}")
    assert page.locator(".class-text").all_inner_texts() == [MARKUP] * 3
    expect(page.locator(".class-figure img")).to_have_count(3)
    assert "4 kg" in page.evaluate("decodeURIComponent(document.querySelector('.class-figure img').src)")
    page.get_by_label("Comment for Ana").fill("Say why")
    page.get_by_label("Mark for Ana").click()
    page.keyboard.type("1\n2\n3")
    page.get_by_text("Saved", exact=True).wait_for()
    page.reload()
    teacher.settled()
    assert teacher.text("#class-marked") == "3 of 3 marked."

    teacher.press("Result").press("Release to the students")
    sheet = teacher.download(page.get_by_role("button", name="Marks sheet")).read_bytes()
    headings, *rows = openpyxl.load_workbook(io.BytesIO(sheet)).active.values
    assert [(row[0], row[headings.index("Total")]) for row in rows] == [("Ana", 1), ("Ben", 2), ("Cy", 3)]
    with zipfile.ZipFile(teacher.download(page.get_by_role("button", name="Feedback files"))) as feedback:
        assert "Say why" in feedback.read("01 Ana.html").decode()

    ana.open("/").press("See the class's result")
    shown = ana.text("#own-result")
    assert ("Yours" in shown, "Ben" in shown, "Cy" in shown) == (True, False, False)
    assert ana.page.get_by_role("button", name="Class", exact=True).count() == 0
