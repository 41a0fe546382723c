import struct
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from analysis import read_recording
from tests.support import ROOT, emg

SIGNAL = emg(0.1).round(4)
ROWS = [["Time (s)", "Biceps (mV)"], *([at / 1000, float(x)] for at, x in enumerate(SIGNAL))]


def write_xlsx(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.create_sheet("Notes").append(["nothing to see"])
    book.save(path)


def write_ods(path, rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="a">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def write_xls(path, rows):
    """BIFF8 records, as the one stream of a compound file."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, first, size):
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first, size)
        return struct.pack("<64sHBB3i36xiQ", *fields)

    stream = start(5) + record(0x85, struct.pack("<IHBB1s", 37, 0, 1, 0, b"a")) + record(10) + start(16)
    for (row, column), value in np.ndenumerate(np.array(rows, object)):
        place = struct.pack("<3H", row, column, 0)
        if isinstance(value, str):
            stream += record(0x204, place + struct.pack("<HB", len(value), 0) + value.encode())
        else:
            stream += record(0x203, place + struct.pack("<d", value))
    stream = (stream + record(10)).ljust(16 * 512, b"\0")
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<18i", -3, -2, *range(3, 18), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    path.write_bytes(header.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + folder.ljust(512, b"\0") + stream)


@pytest.mark.parametrize(("name", "write"), [("a.xlsx", write_xlsx), ("a.ods", write_ods), ("a.xls", write_xls)])
def test_every_kind_of_workbook_reads_back_under_any_name(tmp_path, name, write):
    write(tmp_path / name, ROWS)
    (tmp_path / "b.csv").write_bytes((tmp_path / name).read_bytes())
    for each in (name, "b.csv"):
        (channel,) = read_recording(tmp_path / each).channels
        assert (channel.name, channel.unit, channel.rate_hz, list(channel.samples)) == ("Biceps", "mV", 1000, [*SIGNAL])


@pytest.mark.parametrize(
    "rows",
    [
        [ROWS[0], *([str(time).replace(".", ","), x] for time, x in ROWS[1:])],
        [["Time", "Biceps"], *([f"{time} s", f"{x} mV"] for time, x in ROWS[1:])],
        [[",".join(map(str, row))] for row in ROWS],
        [[], *([None, *row] for row in ROWS)],
    ],
    ids=["decimal commas", "units in cells", "pasted into one column", "from B2"],
)
def test_numbers_as_people_put_them_in_a_sheet(tmp_path, rows):
    write_xlsx(tmp_path / "a.xlsx", rows)
    (channel,) = read_recording(tmp_path / "a.xlsx").channels
    assert (channel.name, channel.unit, channel.rate_hz, list(channel.samples)) == ("Biceps", "mV", 1000, [*SIGNAL])


def test_the_workbook_writer_loads_its_library_only_when_it_writes():
    check = "import sys, analysis.pipeline.workbook; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT, check=False).returncode == 0
