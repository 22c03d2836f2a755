"""Writes visits.xlsx and visits.xls beside this script, with Debian's python3-openpyxl and python3-xlwt."""

import datetime
import pathlib

import openpyxl
import xlwt

HERE = pathlib.Path(__file__).parent
HEADER = ["id", "y", "dose", "arm", "smoker", "seen"]
ROWS = [
    ["007", 1.5, 10, "drug", True, datetime.date(2024, 1, 31)],
    [None, -0.25, "12.5", "Drug ", False, datetime.date(2024, 2, 1)],
    [],
    [12, 3, None, "none", False, datetime.date(2024, 3, 1)],
    [12, 1234.5, "NA", "none", True, datetime.date(1970, 1, 2)],
]
SHEETS = {
    "Notes": [["Made for the tests"]],
    "Visits": [["Visits in 2024"], [], HEADER] + ROWS,
    "Broken": [["patient", "score", "age"], [1, 2.5, 40], [1, 3.5, "forty"], [2, 1.5, 51]],
    "Broken again": [["patient", "score", "age"], [1, 2.5, 40], [2, 1.5, 51]],
}

book = openpyxl.Workbook()
book.remove(book.active)
for name, rows in SHEETS.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book["Visits"].merge_cells("A4:A5")
book["Visits"]["C7"] = "#N/A"
book.save(HERE / "visits.xlsx")

old = xlwt.Workbook()
plain, dated = xlwt.XFStyle(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
for name, rows in SHEETS.items():
    sheet = old.add_sheet(name)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if value == "007":
                sheet.write_merge(r, r + 1, c, c, value)
            elif value is not None:
                sheet.write(r, c, value, dated if isinstance(value, datetime.date) else plain)
old.save(str(HERE / "visits.xls"))
