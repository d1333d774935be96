"""One table written the many ways that people and spreadsheets save it."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter


def text(rows, delimiter=",", end="\n", number=str, **options):
    out = io.StringIO()
    cells = ([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows)
    csv.writer(out, delimiter=delimiter, lineterminator=end, **options).writerows(cells)
    return out.getvalue()


def xlsx(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr("META-INF/manifest.xml", "<manifest/>")
        sheet = f'<office:spreadsheet><table:table table:name="data">{body}</table:table></office:spreadsheet>'
        packed.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>",
        )
    return out.getvalue()


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


TEXT_FORMS = {
    "byte-order mark": lambda content: content.encode("utf-8-sig"),
    "utf-16": lambda content: content.encode("utf-16"),
    "utf-16 without a mark": lambda content: content.encode("utf-16-be"),
    "windows code page": lambda content: content.encode("cp1252"),
    "windows line ends": lambda content: content.replace("\n", "\r\n"),
    "old mac line ends": lambda content: content.replace("\n", "\r"),
    "empty lines": lambda content: "\n" + content.replace("\n", "\n\n"),
    "no last line end": lambda content: content.rstrip("\n"),
}

TABLE_FORMS = {
    **{name: lambda rows, form=form: form(text(rows)) for name, form in TEXT_FORMS.items()},
    "tabs": lambda rows: text(rows, "\t"),
    "semicolons and decimal commas": lambda rows: text(rows, ";", number=lambda number: str(number).replace(".", ",")),
    "sep line": lambda rows: "sep=|\n" + text(rows, "|"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "dollars with thousands": lambda rows: text(rows, number="${:,.2f}".format),
    "euros with thousands": lambda rows: text(rows, ";", number=lambda number: german(number) + " €"),
    "spaced thousands": lambda rows: text(
        rows, ";", number=lambda number: german(number).replace(".", "\u00a0") + " zł"
    ),
    "percent signs": lambda rows: text(rows, number="{}%".format),
    "case and spaces": lambda rows: text([[f" {cell.upper()} " for cell in rows[0]], *rows[1:]], number=" {} ".format),
    "title and empty rows": lambda rows: text([["Budget round, 2031"], [], ["", ""], *rows[:2], ["", ""], *rows[2:]]),
    "extra columns": lambda rows: text([["", *rows[0], "remark"], *(["", *row, "fine; or, not"] for row in rows[1:])]),
    "markdown fence": lambda rows: f"Here is the table:\n\n```csv\n{text(rows)}```\nAnything else, or not?\n",
    "markdown table": lambda rows: text(
        ([" ", *row, " "] for row in [rows[0], [":---"] * len(rows[0]), *rows[1:]]), "|"
    ),
    "xlsx": lambda rows: xlsx(data=rows),
    "xlsx with a title and a cover": lambda rows: xlsx(cover=[["Read the next sheet"]], data=[["Plan"], [], *rows]),
    "ods": ods,
}
