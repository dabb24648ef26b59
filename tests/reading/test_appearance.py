"""Hidden and merged cells, in each kind of workbook."""

import io

import openpyxl
import pytest
import xlrd

from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.appearance import Appearance, Merge, sheet_grid
from absorb_cli.reading.files.archives import Archive
from absorb_cli.reading.files.grid import collect_rows
from absorb_cli.reading.files.opendocument import ods_sheets
from absorb_cli.reading.files.workbooks import xls_sheets, xlsx_sheets
from tests.reading.documents import ods_file
from tests.reading.helpers import DATA, xlsx, zipped

# Each workbook has these rows, with E2:E3 merged, and row 4 and column B hidden.
ROWS = [
    ["study", "n", "y1", "s1", "y2", "s2"],
    ["Ahn", 120, -0.31, 0.21, 0.42, 0.19],
    ["Bell", 64, -0.55, 0.34, None, 0.2],
    ["Cruz", 38, 0.1, 0.3, 0.91, 0.35],
]


def in_xlsx(hiding):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Data=ROWS)))
    sheet = book.active
    sheet.merge_cells("E2:E3")
    sheet.column_dimensions["B"].hidden = True
    sheet.column_dimensions["K"].hidden = True
    for line in (4, 9):
        sheet.row_dimensions[line].height = 77
    buffer = io.BytesIO()
    book.save(buffer)
    saved = Archive(buffer.getvalue())
    return zipped({name: saved.read(name).replace(b'ht="77"', hiding) for name in saved.names})


def in_ods(visibility="visible", group="true"):
    def cell(value):
        if value is None:
            return "<table:covered-table-cell/>"
        if isinstance(value, str):
            return f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"
        span = f'table:number-rows-spanned="{2 if value == 0.42 else 1}"'
        return f'<table:table-cell {span} office:value-type="float" office:value="{value}"/>'

    header, ahn, bell, cruz = ("".join(map(cell, row)) for row in ROWS)
    return ods_file(f"""<table:table table:name="Data">
    <table:table-column/><table:table-column table:visibility="collapse"/>
    <table:table-header-rows><table:table-row>{header}</table:table-row></table:table-header-rows>
    <table:table-row>{ahn}</table:table-row><table:table-row>{bell}</table:table-row>
    <table:table-row-group table:display="{group}">
    <table:table-row table:visibility="{visibility}">{cruz}</table:table-row>
    </table:table-row-group>
    <table:table-row table:visibility="collapse" table:number-rows-repeated="1048000"/>
    </table:table>""")


OLD_EXCEL = (DATA / "hidden_and_merged.xls").read_bytes()
SHEETS = {
    "xlsx": lambda: xlsx_sheets(Archive(in_xlsx(b'hidden="1"'))),
    "xlsx, no height": lambda: xlsx_sheets(Archive(in_xlsx(b'ht="0"'))),
    "ods": lambda: ods_sheets(Archive(in_ods("collapse"))),
    "ods, filtered": lambda: ods_sheets(Archive(in_ods("filter"))),
    "ods, folded group": lambda: ods_sheets(Archive(in_ods(group="false"))),
    "xls": lambda: xls_sheets(OLD_EXCEL),
}


@pytest.mark.parametrize("name", SHEETS)
def test_hidden_and_merged_cells_are_read_and_named(name):
    grid = SHEETS[name]()[0].read_grid()
    assert [row.cell(4) for row in grid.rows] == ["y2", 0.42, 0.42, 0.91]
    said = {notice.code: notice.message for notice in grid.notices}
    assert ': row 4 ("Cruz").' in said["hidden_rows"]
    assert ': column B ("n").' in said["hidden_columns"]
    assert "each of their rows: E2:E3." in said["merged_cells"]


def test_old_excel_with_faulty_formats_is_read_with_a_warning(monkeypatch):
    load = xlrd.open_workbook

    def load_without_formats(*, formatting_info=False, **options):
        if formatting_info:
            raise xlrd.XLRDError
        return load(**options)

    monkeypatch.setattr(xlrd, "open_workbook", load_without_formats)
    grid = xls_sheets(OLD_EXCEL)[0].read_grid()
    assert (len(grid.rows), [notice.code for notice in grid.notices]) == (4, ["formats_unread"])


def merged(rows, lines, columns):
    appearance = Appearance(merges=[Merge(lines, columns)])
    grid = sheet_grid("Data", collect_rows(enumerate(rows, start=1)), appearance)
    return [list(row.cells) for row in grid.rows], " ".join(n.message for n in grid.notices)


def test_a_name_merged_down_stands_in_each_row():
    rows, said = merged([["Pain", "Ahn", 1.0], ["", "Bell", "2 (1 to 3)"]], range(1, 3), range(1))
    assert (rows[1][0], said) == ("Pain", "")


@pytest.mark.parametrize("mark", ["NE", "NS", "p>0.05", "low", "not measured"])
def test_a_mark_stands_for_all_that_it_covers(mark):
    rows, said = merged([["", "y1", "y2"], ["Ahn", mark, ""]], range(2, 3), range(1, 3))
    assert (rows[1], said) == (["Ahn", mark, mark], "")


@pytest.mark.parametrize(
    ("lines", "columns"), [(range(1, 3), range(1)), (range(1, 2), range(1, 3))]
)
def test_merged_headers_are_left_alone(lines, columns):
    header = [["Study", "Pain", ""], ["", "MD", "95% CI"]]
    assert merged(header, lines, columns) == (header, "")


@pytest.mark.parametrize(
    ("lines", "columns", "address"),
    [(range(1, 3), range(1, 2), "B1:B2"), (range(1, 2), range(1, 3), "B1:C1")],
)
def test_a_number_is_not_copied_sideways_or_into_a_note(lines, columns, address):
    cells = [["Ahn", 0.4, ""], ["", "", "see appendix"]]
    rows, said = merged(cells, lines, columns)
    assert rows == cells
    assert f"not read in all of them: {address}." in said


def test_merges_cannot_make_unbounded_work():
    rows = collect_rows((line, [1.0]) for line in range(1, 6000))
    with pytest.raises(InputError, match="limit"):
        sheet_grid("Data", rows, Appearance(merges=[Merge(range(1, 10**6), range(16384))]))
