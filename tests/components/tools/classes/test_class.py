"""Handing in on a classroom server, and what the teacher does with it."""

import io
import json
import re
import subprocess
import sys
import zipfile
from urllib.parse import urlencode

import openpyxl
import pytest

from analysis.study.classes.hand_ins import Answer, HandIn, KeyNumber
from components.tools.classes import joining
from components.tools.classes.marking import Paper, points
from components.tools.classes.register import register, sharing
from components.tools.classes.sheets import marks_sheet
from myoscope.application import create_app
from tests.browser.driver import ROOT, served
from tests.classes import handed, student, zipped
from tests.classroom import LAB, LOADS, QUESTION, do_the_lab, teachers_link
from tests.support import TOKEN, emg, write_csv

MARKUP = '=1+1<img src=x onerror="alert(1)">'


@pytest.fixture
def server():
    return create_app(classroom=True).server


@pytest.fixture
def teacher(server):
    client = server.test_client()
    assert client.get(teachers_link()).location == "./class"
    return client


def bench(server, name, mv_per_kg=0.1, answer="It grows"):
    client = server.test_client()
    client.study = do_the_lab(
        lambda method, to, data: client.open(to, method=method, data=data).json, name, mv_per_kg, answer
    )
    return client


def sent(client):
    response = client.post(f"/api/hand-in?lab={LAB}")
    assert response.status_code == 200, response.json
    return client


def course():
    return register().read().course(LAB)


def dropped(teacher, files):
    for name, content in files.items():
        teacher.put(f"/api/upload/{TOKEN}", query_string={"name": name}, data=content)
    return teacher.post(f"/api/class/files/{TOKEN}?lab={LAB}").json


def rows(content):
    headings, *cells = openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows()
    assert not any(cell.data_type == "f" for row in cells for cell in row)
    return {row[0].value: {key.value: cell.value for key, cell in zip(headings, row, strict=False)} for row in cells}


def pooled(teacher):
    return teacher.post(f"/api/class/pool/{TOKEN}?lab={LAB}").json["link"]["study"]


def test_a_later_hand_in_replaces_the_senders_own_and_a_namesakes_does_not(server, teacher):
    assert "Type your name" in bench(server, "").post(f"/api/hand-in?lab={LAB}").json["error"]
    ana = sent(bench(server, "Ana", answer="First"))
    first = course().students[0].latest
    teacher.post(f"/api/class/students/{course().students[0].id}/mark?title={QUESTION}&about=x", data="2")
    ana.post(f"/api/lab/save/answer?lab={LAB}&study={ana.study}&title={QUESTION}", data="Second")
    sent(ana), sent(bench(server, "ana", 0.2, "Another"))
    assert [(each.name, len(each.receipts)) for each in course().counted] == [("Ana", 2), ("ana (2)", 1)]
    assert course().counted[0].latest.id in ana.get(f"/api/hand-in?lab={LAB}").json["html"]
    page = teacher.get(f"/api/class/answers?lab={LAB}&title={QUESTION}").json["html"]
    assert ("First" in page, "Second" in page, "changed this answer" in page) == (False, True, True)
    with teacher.get(f"/api/class/hand-ins/{first.id}/zip") as earlier:
        assert b"First" in zipfile.ZipFile(io.BytesIO(earlier.data)).read("hand-in.json")


def test_every_route_of_the_teacher_is_refused_to_a_student(server, teacher):
    sent(bench(server, "Ana Secret", answer="Her own words")), sent(bench(server, "Cy Secret", 0.3))
    study, ana = pooled(teacher), course().counted[0]
    ben = sent(bench(server, "Ben", 0.2))
    values = {"student_id": ana.id, "receipt_id": ana.latest.id, "token": TOKEN, "index": 1, "what": "mark"}
    rules = [rule for rule in server.url_map.iter_rules() if ".teaching." in rule.endpoint]
    assert {rule.rule for rule in rules} == {r.rule for r in server.url_map.iter_rules() if "/class" in r.rule}
    assert len(rules) > 10
    before = register().read()
    for cookie in ("", "wrong", "é"):
        ben.set_cookie("myoscope-teacher", cookie)
        for rule in rules:
            route = rule.build({key: values[key] for key in rule.arguments})[1]
            for method in rule.methods - {"OPTIONS"}:
                assert ben.open(f"{route}?lab={LAB}&title={QUESTION}", method=method, data="0").status_code == 403
        assert [ben.get(each).status_code for each in ("/class", "/class/", f"/class?key={cookie}")] == [403] * 3
    assert register().read() == before
    assert teacher.get("/class").status_code == 200

    # Every other route, asked for the class's study and for Ana by every name that she has.
    view = {"path": "/chart", "view": f"study={study}&tab=summary", "study": study, "into": study, "lab": LAB}
    view |= {"student": ana.id, "sender": ana.sender, "name": ana.name, "title": QUESTION}
    others = [rule for rule in server.url_map.iter_rules() if rule.rule.startswith("/api/") and rule not in rules]
    for rule in (each for each in others if not each.arguments and "GET" in each.methods):
        if not rule.rule.endswith(".xlsx"):  # slow, and of the same study as the tables
            with ben.get(rule.rule, query_string=view) as response:
                content = response.data
            if zipfile.is_zipfile(stream := io.BytesIO(content)):
                archive = zipfile.ZipFile(stream)
                content = b"".join(map(archive.read, archive.namelist()))
            assert not re.search(rb"(Ana|Cy) Secret|Her own words", content), rule
    ben.post("/api/hand-in", query_string=view)
    assert course().counted[0] == ana

    teacher.post("/api/class/leave")
    assert teacher.get("/api/class/list").status_code == 403


def test_a_kill_during_a_hand_in_loses_no_earlier_one(server, teacher):
    ana = sent(bench(server, "Ana"))
    before = register().read()
    content = before.students()[0].latest.path.read_bytes()
    # The process dies at each flush to the disk in turn: that of the zip, and that of the list.
    script = """if True:
        import io, os, sys
        from components.tools.classes.register import keep, register
        left = int(sys.argv[1])
        def flush(file):
            global left
            if not (left := left - 1):
                os.ftruncate(file, 10)
                os._exit(9)
        os.fsync = flush
        receipt = keep(io.BytesIO(bytes(100_000)), "Ana")
        with register().editing() as found:
            found.labs["load"].enter(found.students()[0], receipt)
    """
    for flushes in (1, 2):
        assert subprocess.run([sys.executable, "-c", script, str(flushes)], cwd=ROOT).returncode == 9
        assert register().read() == before
        assert before.students()[0].latest.path.read_bytes() == content
    sent(ana)
    assert len(course().students[0].receipts) == 2


def test_sending_again_and_again_cannot_fill_the_disk():
    ana = sent(bench(create_app(classroom=True, quota_mb=2).server, "Ana"))
    assert "the earlier one stands" in ana.post(f"/api/hand-in?lab={LAB}").json["error"]
    assert len(course().students[0].receipts) == 1


def test_the_sheet_has_marks_and_true_numbers_and_text_stays_text(server, teacher, command, tmp_path):
    sent(bench(server, MARKUP, 0.1, MARKUP))
    with bench(server, "Ben", 3).get(f"/api/hand-in.zip?lab={LAB}") as download:
        (tmp_path / "ben.zip").write_bytes(download.data)
    said = dropped(teacher, {"ben.zip": download.data, "bad.zip": b"PK no"})
    assert (said["message"], "bad.zip" in said["html"]) == ("1 new hand-in.", True)
    assert dropped(teacher, {"again.zip": download.data})["message"] == "0 new hand-ins."
    for each, mark in zip(course().counted, ("=2+2", "1,5"), strict=True):
        teacher.post(f"/api/class/students/{each.id}/mark?title={QUESTION}", data=mark)
        teacher.post(f"/api/class/students/{each.id}/comment?title={QUESTION}", data=f"{MARKUP} {mark}")
    assert teacher.post(f"/api/class/students/{each.id}/mark?title={QUESTION}&seen=old", data="0").status_code == 409

    sheet = rows(teacher.get(f"/api/class/marks.xlsx?lab={LAB}").data)
    for name, microvolts in ((MARKUP, 100), ("Ben", 3000)):
        found = [sheet[name][f"{QUESTION}: {kg} kg (µV)"] for kg in LOADS]
        assert found == pytest.approx([kg * microvolts for kg in LOADS], rel=0.02)
    assert [(row["Total"], row[f"{QUESTION}: mark"]) for row in sheet.values()] == [(None, "=2+2"), (1.5, 1.5)]
    assert command("marks", tmp_path, "-o", tmp_path / "marks.xlsx")[0] == 0
    assert rows((tmp_path / "marks.xlsx").read_bytes()) == {"Ben": sheet["Ben"]}
    assert command("marks", pooled(teacher), "-o", tmp_path / "all.xlsx")[0] == 0
    assert rows((tmp_path / "all.xlsx").read_bytes()) == sheet
    assert command("marks", "example:trunk", "-o", tmp_path / "none.xlsx")[0] == 2

    feedback = zipfile.ZipFile(io.BytesIO(teacher.get(f"/api/class/feedback.zip?lab={LAB}").data))
    assert feedback.namelist() == ["01 1 1 img src x onerror alert 1.html", "02 Ben.html"]
    pages = [feedback.read(name).decode() for name in feedback.namelist()]
    assert ("Ben" in pages[0], "Mark: 1,5" in pages[1]) == (False, True)
    pages += [teacher.get(f"/api/class/{name}?title={QUESTION}&lab={LAB}").json["html"] for name in ("list", "answers")]
    assert all("&lt;img" in page and "<img" not in page for page in pages)
    report = teacher.get(f"/api/class/hand-ins/{each.latest.id}/report").headers
    assert report["Content-Disposition"].startswith("attachment")
    assert ("html" in report["Content-Type"], report["Content-Security-Policy"][:7]) == (False, "sandbox")


def test_a_student_sees_the_released_result_with_their_own_point_and_no_name(server, teacher):
    ana, _ = sent(bench(server, "Ana", 0.1)), sent(bench(server, "Benedict", 0.2))
    study = pooled(teacher)
    late = sent(bench(server, "Cyril", 0.6))
    assert pooled(teacher) == study
    assert "has not released" in ana.get(f"/api/hand-in/result?lab={LAB}").json["error"]
    assert teacher.post(f"/api/class/result?lab={LAB}").status_code == 200
    for kg, group in zip(LOADS, course().released.groups, strict=True):
        assert group.values == pytest.approx([0.1 * kg, 0.2 * kg, 0.6 * kg], rel=0.02)
    for client, own in ((ana, 0.4), (late, 2.4)):
        found = client.get(f"/api/hand-in/result?lab={LAB}").json
        assert float(re.findall(r"<strong>([\d.]+) mV", found["html"])[-1]) == pytest.approx(own, rel=0.02)
        assert [trace["name"] for trace in found["figure"]["data"]].count("Yours") == len(LOADS)
        assert not re.search(
            "|".join(["Benedict", "Cyril", *(each.id for each in course().students)]), json.dumps(found)
        )
    assert "<strong>" not in server.test_client().get(f"/api/hand-in/result?lab={LAB}").json["html"]

    teacher.post(f"/api/class/students/{course().counted[2].id}/aside?aside=true")
    assert pooled(teacher) != study
    teacher.post(f"/api/class/result?lab={LAB}")
    assert [len(group.values) for group in course().released.groups] == [2, 2, 2]
    teacher.delete(f"/api/class/result?lab={LAB}")
    assert ana.get(f"/api/hand-in/result?lab={LAB}").status_code == 400


def test_segments_that_each_student_found_by_a_rule_are_theirs_in_the_pool(server, teacher, tmp_path):
    for seed, (name, loads) in enumerate({"Ana": (1, 2, 4), "Ben": (4, 1, 2)}.items()):
        client, spans = server.test_client(), [(1, 3), (5, 7), (9, 11)]
        holds = write_csv(tmp_path / "holds.csv", **{"biceps (mV)": emg(12, spans=spans, heights=loads, seed=seed)})
        client.put(f"/api/upload/{TOKEN}?name=holds.csv", data=holds.read_bytes())
        here = {"lab": LAB, "study": client.post(f"/api/upload/{TOKEN}").json["study"], "title": "Mark each load"}
        client.post("/api/lab/step", query_string={**here, "step": 1})
        rule = {
            "study": here["study"],
            "segments.from": "bursts",
            "segments.names": ", ".join(f"{kg} kg" for kg in loads),
        }
        client.post("/api/lab/save/view", query_string=here, data=urlencode(rule))
        client.post("/api/lab/save/student", query_string=here, data=name)
        sent(client)
    pooled(teacher)
    teacher.post(f"/api/class/result?lab={LAB}")
    sheet = rows(teacher.get(f"/api/class/marks.xlsx?lab={LAB}").data)
    assert [group.level for group in course().released.groups] == ["1 kg", "2 kg", "4 kg"]
    for group in course().released.groups:
        alone = sorted(row[f"{QUESTION}: {group.level} (µV)"] / 1000 for row in sheet.values())
        assert group.values == pytest.approx(alone, rel=1e-6)


def test_on_ones_own_computer_a_course_sites_zip_is_listed_and_pooled(client, tmp_path):
    one, two, three = (student(tmp_path / str(seed), seed) for seed in range(3))
    files = {
        "Ana A_11_assignsubmission_file/a.zip": handed(one, "Ana", at=5),
        "Ana B_12_assignsubmission_file/a.zip": handed(two, "Ana", at=1e300),
        "Participant_13_assignsubmission_file/a.zip": handed(three, "Hidden", at=7),
    }
    assert dropped(client, {"all.zip": zipped(files)})["message"] == "3 new hand-ins."
    dropped(client, {"Ana A_11_assignsubmission_file/b.zip": handed(one, "Ana", at=9)})
    listed = [(each.name, len(each.receipts)) for each in course().counted]
    assert listed == [("Ana", 2), ("Ana (2)", 1), ("Participant 13", 1)]
    pooled(client)
    assert client.post(f"/api/class/result?lab={LAB}").status_code == 200
    assert [sorted(map(len, group.students)) for group in course().released.groups] == [[1, 1, 1]] * 2
    assert "Hidden" not in str(rows(client.get(f"/api/class/marks.xlsx?lab={LAB}").data))
    assert "not a classroom" in client.post(f"/api/hand-in?lab={LAB}").json["error"]


def test_the_list_and_the_sheet_say_who_shares_a_recording(server, teacher, command, tmp_path):
    sent(bench(server, "Ana")), sent(bench(server, "Ben", 0.2))
    with bench(server, "Cy").get(f"/api/hand-in.zip?lab={LAB}") as download:
        dropped(teacher, {"Cy Young_13_assignsubmission_file/a.zip": download.data})
    assert "Same recording as Cy" in teacher.get(f"/api/class/list?lab={LAB}").json["html"]
    sheet = rows(teacher.get(f"/api/class/marks.xlsx?lab={LAB}").data)
    assert [row["Data"] for row in sheet.values()] == [
        "Same recording as Cy",
        "Own recordings",
        "Same recording as Ana",
    ]
    command("marks", pooled(teacher), "-o", tmp_path / "all.xlsx")
    assert rows((tmp_path / "all.xlsx").read_bytes()) == sheet
    feedback = zipfile.ZipFile(io.BytesIO(teacher.get(f"/api/class/feedback.zip?lab={LAB}").data))
    assert feedback.namelist()[-1] == "03 Cy Young 13.html"


def test_a_damaged_hand_in_has_a_row_in_the_commands_sheet(command, tmp_path):
    whole = handed(student(tmp_path / "ana", 1), "Ana")
    files = {"Ana A_11_assignsubmission_file/a.zip": whole, "Ed E_12_assignsubmission_file/a.zip": whole[:900]}
    (tmp_path / "all.zip").write_bytes(zipped(files))
    command("marks", tmp_path / "all.zip", "-o", tmp_path / "all.xlsx")
    sheet = rows((tmp_path / "all.xlsx").read_bytes())
    assert list(sheet) == ["Ana", "Ed E"]
    assert "damaged" in sheet["Ed E"]["Data"]


def test_one_load_has_one_column_however_it_is_spelt():
    def paper(label):
        step = Answer(title="Q", numbers=[KeyNumber(label=label, text="1", value=1, unit="%")])
        return Paper(label, "", HandIn(name=label, lab="load", handed_at=1, steps=[step]))

    sheet = rows(marks_sheet([paper("8 kg"), paper("8KG"), paper("8000 g"), paper("8 g")]))
    assert [row.get("Q: 8 kg (%)") for row in sheet.values()] == [1, 1, 1, None]


def test_hand_ins_dropped_on_the_data_page_are_listed_with_their_study(client, tmp_path):
    assert client.get("/api/role").json == {"teacher": True, "in_bar": False}
    for seed, name in enumerate(("Ana", "Ben")):
        client.put(f"/api/upload/{TOKEN}?name={name}.zip", data=handed(student(tmp_path / name, seed), name, at=5))
    study = client.post(f"/api/upload/{TOKEN}").json["study"]
    assert client.get("/api/role").json["in_bar"]
    assert client.get("/api/class/list").json["waiting"]
    client.post("/api/class/waiting")
    assert not client.get("/api/class/list").json["waiting"]
    assert ([each.name for each in course().counted], pooled(client)) == (["Ana", "Ben"], study)
    assert client.get(f"/api/class/result?lab={LAB}").json["figure"]


def test_the_teacher_sees_which_step_each_bench_has_reached(server, teacher):
    first, _ = bench(server, "Ana"), bench(server, "", 0.2)
    assert "Bench 1" in first.post(f"/api/lab/step?lab={LAB}&step=3").json["html"]
    teacher.post(f"/api/lab/step?lab={LAB}")
    steps = teacher.get("/api/class/list").json["html"].split("<li>")[1:]
    assert [re.findall(r'title="Bench (\d)', step) for step in steps] == [[], [], [], ["1"], [], ["2"]]


def test_the_command_prints_a_teachers_link_that_outlives_a_restart(home):
    with served(home, "--classroom") as (address, process):
        link = process.stdout.readline().split()[-1]
    assert link == address + teachers_link()
    assert create_app(classroom=True).server.test_client().get(link.removeprefix(address)).status_code == 302


def test_the_address_to_join_is_never_loopback(monkeypatch):
    monkeypatch.setattr(joining.socket, "gethostname", lambda: "lectern")
    monkeypatch.setattr(joining.socket, "gethostbyname_ex", lambda name: (name, [], ["127.0.1.1", "192.0.2.7"]))
    assert joining.addresses("http://127.0.0.1:8050/", "0.0.0.0") == [
        "http://192.0.2.7:8050/",
        "http://lectern.local:8050/",
    ]
    assert joining.addresses("http://localhost:8050/", "127.0.0.1") == []
    assert joining.addresses("https://lab.example/emg/", "") == ["https://lab.example/emg/"]


def test_only_a_plain_number_counts_towards_the_total():
    assert [points(each) for each in (" 2,5", "-1", ".5", "B+", "nan", "3/4", "")] == [2.5, -1, 0.5, *[None] * 4]


def test_a_file_that_the_whole_class_used_names_only_a_few():
    assert sharing({name: ["one file"] for name in "ABCDEF"})["A"] == ["B", "C", "D", "and 2 more"]
