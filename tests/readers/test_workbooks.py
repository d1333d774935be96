import io
import zipfile

import pytest
import xlsxwriter
from saved_forms import ods

from knapshap import KnapshapWarning
from knapshap.readers.source import Source
from knapshap.readers.spreadsheets import table_of
from knapshap.readers.workbooks.sheets import Sheet

ROWS = [["name", "cost", "value"], ["Al", 3, 4], ["Bo", 4, 5], ["Cy", 5, 7]]
SHARES = {"Al": 4, "Bo": 2.5, "Cy": 4.5}
SHEET = "xl/worksheets/sheet1.xml"


def workbook(change):
    """The rows from cell B2 on, after `change` has had the sheet."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS, 1):
            sheet.write_row(number, 1, row)
        change(sheet)
    return out.getvalue()


def formulas(formula, value=0, cells=("C4",)):
    return workbook(lambda sheet: [sheet.write_formula(cell, formula, None, value) for cell in cells])


def repacked(data, part, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return out.getvalue()


def replaced(data, part, old, new):
    assert old.encode() in zipfile.ZipFile(io.BytesIO(data)).read(part)
    return repacked(data, part, lambda xml: xml.replace(old.encode(), new.encode()))


def recalculated(data):
    return replaced(data, "xl/workbook.xml", ' fullCalcOnLoad="1"', "")


def ods_with(row):
    return replaced(ods(ROWS), "content.xml", "</table:table>", f"{row}</table:table>")


def ods_row(cell, repeats=3):
    return f'<table:table-row><table:table-cell table:number-columns-repeated="{repeats}" {cell}</table:table-row>'


ODS_FAULTS = ods_with(
    ods_row(
        'table:formula="of:=1/0" office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
)
LAST_ROW = ("B6", "C6", "D6")


@pytest.fixture
def read(knapshap):
    return lambda content: knapshap("knapsack t.dat --budget 8 --format json", t_dat=content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (formulas("=2+2"), "row 4, column 'cost': the formula was never calculated"),
        (recalculated(formulas("=2+2", "", LAST_ROW)), "row 6, column 'cost': the formula was never calculated"),
        (workbook(lambda sheet: sheet.write_array_formula("E2:E5", "{=C2:C5}")), None),
        (workbook(lambda sheet: sheet.write_array_formula("D3:D5", "{=C3:C5}")), "row 3, column 'value': the formula"),
        (formulas("=X!A1", "#REF!", LAST_ROW), "row 6, column 'cost': the cell holds the error #REF!"),
        (formulas("=NA()", "#N/A", ("B4", "C4", "D4")), "row 4, column 'cost': the cell holds the error #N/A"),
        (ODS_FAULTS, "row 5, column 'cost': the cell holds the error #DIV/0!"),
        (ods_with(ods_row('table:formula="of:=2+2"/>')), "row 5, column 'cost': the formula was never calculated"),
        (ods_with(ods_row('table:formula="of:=2+2"/>', 10**9)), "past the limit"),
        (replaced(formulas("=1"), SHEET, "<worksheet", '<!DOCTYPE w [<!ENTITY a "1">]><worksheet'), "never expanded"),
        (replaced(formulas("=1"), SHEET, "</worksheet>", "<a>" * 60 + "</a>" * 60 + "</worksheet>"), "nested deeper"),
        (formulas("=2+2", 4), None),
        (formulas("=1/0", "#DIV/0!", ("F3",)), None),
        (workbook(lambda sheet: sheet.write_row("B6", ["Total", "=SUM(C3:C5)", "=SUM(D3:D5)"])), None),
        (ods_with(ods_row('table:formula="of:=A9"><text:p/></table:table-cell>')), None),
    ],
    ids=lambda given: given[-25:] if isinstance(given, str) else "",
)
def test_a_cell_without_a_value_is_refused_where_it_is_needed(read, content, message):
    done = read(content)
    if message:
        assert done.status == 2
        assert message in done.err
    else:
        assert done.shares == pytest.approx(SHARES)


def test_a_formula_whose_result_is_zero(read):
    assert read(recalculated(formulas("=2-2"))).shares["Bo"] == 5


def test_an_error_is_no_node(knapshap):
    err = knapshap("graph t.dat --game reach --source name --target cost", t_dat=formulas("=NA()", "#N/A")).err
    assert "row 4, column 'cost': the cell holds the error #N/A, but a node is needed" in err


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (workbook(lambda sheet: sheet.set_row(3, options={"hidden": True})), "row 4: this row is hidden"),
        (
            replaced(ods(ROWS), "content.xml", "<table:table-row>", '<table:table-row table:visibility="filter">'),
            "row 2: this row and 2 more are hidden",
        ),
        (workbook(lambda sheet: sheet.set_row(9, options={"hidden": True})), None),
    ],
    ids=["xlsx", "ods", "outside the table"],
)
def test_hidden_rows_count_with_a_warning(read, content, warning):
    done = read(content)
    assert done.shares == pytest.approx(SHARES)
    assert warning in done.err if warning else "warning" not in done.err


def test_in_a_binary_workbook_a_blank_row_may_be_errors():
    sheet = Sheet([(1, ["name", "value"]), (2, ["", ""]), (3, ["Al", 1.0])], hidden=None)
    with pytest.warns(KnapshapWarning, match="row 2: the row reads as empty"):
        sheet.warn_of_unseen_rows(table_of(Source("old.xls", b""), sheet.rows, {"name", "value"}))
