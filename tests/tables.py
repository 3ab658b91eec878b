"""A small table, for the tests of what rows and columns are for, and ways to save one."""

import io

import numpy as np
import openpyxl
import xlsxwriter
import xlwt

SCORES = [[0, 3, 1], [1, 0, 4], [2, 1, 1], [2, 2, 2], [5, 4, 0]]
NAMES = ["ada", "bo", "cy", "dee", "eli"]


def table(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def named(scores=SCORES, labels=("t1", "t2", "t3")):
    return table(["name", *labels], *([NAMES[i], *row] for i, row in enumerate(scores)))


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def xlsx(*rows):
    """Return a workbook by openpyxl, which stores no value for a formula."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def by_xlsxwriter(*rows):
    """Return a workbook that stores 0 for a formula, unless its cell is a pair with the value."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(i, c, cell[0], None, cell[1])
                else:
                    sheet.write(i, c, cell)
    return file.getvalue()


def xls(*rows):
    sheet = (book := xlwt.Workbook()).add_sheet("A")
    for i, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell == "#DIV/0!":
                sheet.row(i).set_cell_error(c, cell)
            else:
                sheet.write(i, c, cell)
    book.save(file := io.BytesIO())
    return file.getvalue()
