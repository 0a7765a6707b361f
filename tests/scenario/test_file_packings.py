"""Compressed files, archives and workbooks."""
import bz2
import gzip
import io
import lzma
import subprocess
import tarfile
import zipfile
from datetime import datetime, time

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from support.layouts import market, table, ticks_of
from support.reading import peak_kib, read

DAYS, MINUTES = market(), market(60)
HEADER = ["Date", "Open", "High", "Low", "Close", "Volume"]
TEXT = table(",".join(HEADER), "{t:%F},{o},{h},{l},{c},{v}", DAYS).encode()


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return out.getvalue()


def tarred(data):
    out, member = io.BytesIO(), tarfile.TarInfo("folder/prices.csv")
    member.size = len(data)
    with tarfile.open(fileobj=out, mode="w") as archive:
        archive.addfile(member, io.BytesIO(data))
    return out.getvalue()


def workbook(sheets, formats=None, epoch=None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for letter, code in (formats or {}).items():
            for cell in sheet[letter]:
                cell.number_format = code
    book.save(out)
    return out.getvalue()


def with_sheet(xml):
    """A workbook whose one sheet is this XML."""
    with zipfile.ZipFile(io.BytesIO(workbook({"Data": [["x"]]}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped({**parts, "xl/worksheets/sheet1.xml": xml})


def cells(bars, when=lambda bar: bar.t.replace(tzinfo=None)):
    return [HEADER, *([when(b), b.o, b.h, b.l, b.c, b.v] for b in bars)]


PACKINGS = {
    "xz": lzma.compress, "zstd": zstd, "bzip2": bz2.compress,
    "xz, joined": lambda data: lzma.compress(data[:99]) + lzma.compress(data[99:]),
    "zstd, joined": lambda data: zstd(data[:99]) + zstd(data[99:]),
    "tar.gz": lambda data: gzip.compress(tarred(data)), "tar.zst": lambda data: zstd(tarred(data)),
    "stored zip": lambda data: zipped({"a.csv": data}, zipfile.ZIP_STORED),
    "gzip in zip": lambda data: zipped({"a.csv.gz": gzip.compress(data)}),
    "zip from a Mac": lambda data: zipped({"p/": "", "__MACOSX/p/._a.csv": "\0\5", "p/README.txt":
                                           "Hello", "p/status.txt": "gaps", "p/kursé.csv": data}),
    "workbook": lambda data: workbook({"Data": cells(DAYS)}),
    "workbook in zip": lambda data: zipped({"a.xlsx": workbook({"Data": cells(DAYS)})}),
}


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("kind", PACKINGS)
def test_packing(tmp_path, kind, piped):
    data = PACKINGS[kind](TEXT)
    reading = read(tmp_path, data, "--strict", piped=piped)
    assert reading.column("time", "price", "bar") == ticks_of(DAYS)
    assert "warning" not in reading.stderr
    cut = read(tmp_path, data[:-30], piped=piped)
    assert cut.status == 1 and "download it again" in cut.stderr


def test_a_symbol_from_the_name_has_no_endings(tmp_path):
    assert read(tmp_path, zstd(TEXT), name="BRK.B.csv.zst").column("symbol")[0] == "BRK.B"


@pytest.mark.parametrize("pack,name", [
    (lambda a, b: zipped({"one.csv": table("time,close", "{s},{c}", a),
                          "in/two.csv": table("time,close", "{s},{c}", b)}), "two.csv"),
    (lambda a, b: workbook({"About": [["Prices"]], "One": cells(a), "Two": cells(b)}), "Two")])
def test_what_is_left_unread_is_said_and_can_be_named(tmp_path, pack, name):
    data, times = pack(DAYS, MINUTES), [b.s for b in DAYS]
    first = read(tmp_path, data)
    assert first.column("time") == times and name in first.stderr and "--table" in first.stderr
    assert read(tmp_path, data, "--table", name).column("time") == [b.s for b in MINUTES]
    read(tmp_path, data, "--table", "three").assert_refused(name)


@pytest.mark.parametrize("bars,rows,options", [
    (DAYS, cells(DAYS), {"formats": {"A": "mm-dd-yy", "E": '#,##0 "days"'}}),
    (DAYS, cells(DAYS), {"formats": {"A": r"[$-407]d/\ mmmm\ yyyy;@", "E": "[Red]0.0"}}),
    (DAYS, cells(DAYS), {"epoch": CALENDAR_MAC_1904}),
    (MINUTES, cells(MINUTES), {"formats": {"A": "d-mmm"}}),
    (MINUTES, cells(MINUTES, lambda bar: bar.ms), {}),
    (DAYS, cells(DAYS, lambda bar: f"{bar.t:%b %d, %Y}"), {}),
    (DAYS, [["Prices of\t\"AB\"\n"], [], *([None, *row] for row in cells(DAYS[::-1]))], {}),
    (DAYS, [[line] for line in TEXT.decode().splitlines()], {}),
    (MINUTES, [["Date", "Time", *HEADER[1:]], *([datetime(2024, 3, 4), time(0, i), *row[1:]]
                                                for i, row in enumerate(cells(MINUTES)[1:]))], {}),
])
def test_sheets(tmp_path, bars, rows, options):
    reading = read(tmp_path, workbook({"Data": rows}, **options), "--strict")
    assert reading.column("time", "price", "bar") == ticks_of(bars)


def test_a_sheets_numbers_leave_no_doubt(tmp_path):
    rows = [["Datum", "Kurs"], ["13.03.2024", 1.234], ["14.03.2024", 1.236], ["15.03.2024", "x"]]
    reading = read(tmp_path, workbook({"Data": [[], *rows]}))
    assert reading.column("price") == [1.234, 1.236] and "(line 5)" in reading.stderr
    percent = workbook({"Data": [["Date", "Return %"], ["2024-03-13", 0.015]]}, {"B": "0.00%"})
    assert read(tmp_path, percent).column("return") == [pytest.approx(0.015)]


def test_inline_texts_and_cells_without_places(tmp_path):
    row = ('<x:row><x:c t="inlineStr"><x:is><x:r><x:t>2024-</x:t></x:r><x:r><x:t>03-04</x:t></x:r>'
           "<x:rPh><x:t>no</x:t></x:rPh></x:is></x:c><x:c><x:f>2+3</x:f><x:v>5</x:v></x:c></x:row>")
    data = with_sheet(f'<x:worksheet xmlns:x="x"><x:sheetData>{row}</x:sheetData></x:worksheet>')
    assert read(tmp_path, data).column("time", "price") == [(DAYS[0].s, 5)]


def nested(data):
    for _ in range(6):
        data = gzip.compress(data)
    return data


@pytest.mark.parametrize("make,cause", [
    (lambda: zstd(b"#" * (1 << 26)), "unpacks to more"),
    (lambda: gzip.compress(b"#" * (1 << 26)), "unpacks to more"),
    (lambda: zipped({"a.csv": b"#" * (1 << 26)}), "unpacks to more"),
    (lambda: with_sheet('<!DOCTYPE w [<!ENTITY a "b">]><w>&a;</w>'), "document type"),
    (lambda: with_sheet("<w>" * 999), "too deeply"),
    (lambda: with_sheet('<w><row r="99999999999"/></w>'), "far beyond"),
    (lambda: with_sheet('<w><row><c t="s"><v>7</v></c></row></w>'), "text is missing"),
    (lambda: nested(TEXT), "times over"),
    (lambda: zipped({}), "empty"),
    (lambda: zipped({"mimetype": "", "content.xml": ""}), "save it as .xlsx"),
    (lambda: zipped({"a.csv": TEXT}, zipfile.ZIP_STORED).replace(b"12", b"13"), "damaged"),
    (lambda: b"PAR1" + bytes(99), "Python package"),
])
def test_refusals(tmp_path, make, cause):
    read(tmp_path, make()).assert_refused(cause)


def test_memory_is_flat_on_a_sheet(tmp_path):
    def peak(count):
        numbers = range(count)
        rows = "".join(f'<row><c><v>{1700000000 + i}</v></c><c t="s"><v>{i}</v></c></row>'
                       for i in reversed(numbers))
        texts = "".join(f"<si><t>1,000.{i:06}</t></si>" for i in numbers)
        with zipfile.ZipFile(io.BytesIO(with_sheet(f"<w>{rows}</w>"))) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        parts["xl/sharedStrings.xml"] = f"<s>{texts}</s>"
        return peak_kib(tmp_path, zipped(parts), count)
    assert peak(150000) < peak(15000) + 2048


@pytest.mark.parametrize("code,scale", [('0.00"%"', 1), ("0.00\\%", 1), ("0.00%", 100)])
def test_only_a_bare_percent_sign_scales_and_a_last_cell_may_be_empty(tmp_path, code, scale):
    rows = [[f"2024-01-{day:02}", 4 + day / 100, 100 + day][:2 if day == 30 else 3]
            for day in range(1, 31)]
    data = workbook({"Prices": [["Date", "Close", "Volume"], *rows]}, {"B": code})
    assert read(tmp_path, data, "--strict").column("price") == \
        pytest.approx([(4 + day / 100) * scale for day in range(1, 31)])


def test_deflate64_is_not_called_damaged(tmp_path):
    data = bytearray(zipped({"a.csv": "date,close\n2024-01-02,1\n"}))
    data[8] = data[data.index(b"PK\1\2") + 10] = 9
    read(tmp_path, bytes(data)).assert_refused("Deflate64", "unpack it")
