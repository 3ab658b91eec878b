import datetime
import gzip
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import opendocument, table, text
from tables import by_xlsxwriter, xls, xlsx

from lexprob._files import size

ROWS = [["name", "t1", "t2"], ["ada", 1, 0.1], ["Zoë", 2**40, 1.234], ["#3", 0, 1e-20]]
SCORES = [row[1:] for row in ROWS[1:]]


def workbook(kind="xlsx", **sheets):
    file = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(i, c, cell)
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as book:
            for name, rows in sheets.items():
                frame = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
                frame.to_excel(book, sheet_name=name, header=False, index=False)
    return file.getvalue()


def edited(data, change):
    book = openpyxl.load_workbook(io.BytesIO(data))
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_sheet_with_a_title_a_margin_and_totals(sure, kind):
    rows = [["Results of run 7"], [], *ROWS, [], ["Max", 2**40, 1.234]]
    data = workbook(kind, About=[["Made by hand"]], Errors=[[None, *row] for row in rows])
    population = sure(data)
    assert population.scores.tolist() == SCORES
    assert (population.names, population.criteria) == (["ada", "Zoë", "#3"], ["t1", "t2"])


def test_whole_numbers_and_truth_values_are_integers(sure):
    scores = sure(gzip.compress(workbook(A=[[5, True], [7.0, False]]))).scores
    assert (scores.tolist(), scores.dtype) == ([[5, 1], [7, 0]], int)


def test_several_sheets_need_a_key(sure, fault):
    data = workbook(train=ROWS, test=[[5, 7], [3, 9]])
    assert "sheet 'train', 'test'; choose with --key" in fault(data)
    assert sure(data, key="test").scores.tolist() == [[5, 7], [3, 9]]
    assert "no sheet 'Test'" in fault(data, key="Test")
    hidden = edited(data, lambda book: setattr(book["test"], "sheet_state", "hidden"))
    assert sure(hidden).scores.tolist() == SCORES


@pytest.mark.parametrize("cell", ["soon", None, "#DIV/0!", "=1+1", datetime.date(2024, 3, 1)])
def test_a_bad_cell_is_named_by_sheet_row_and_column(fault, cell):
    data = workbook(Errors=[[], *ROWS, ["dee", 3, 4]])
    message = fault(edited(data, lambda book: book["Errors"].__setitem__("C4", cell)))
    assert "sheet 'Errors', row 4, column 3 ('t2')" in message


def test_numbers_that_are_stored_as_text(sure):
    assert sure(workbook(A=[["a", "b"], ["1.5", " 2"], [3, "1/4"]])).scores.tolist() == [
        [1.5, 2],
        [3, 0.25],
    ]


def test_a_stray_cell_in_the_far_corner_is_refused(fault):
    data = edited(workbook(A=ROWS), lambda book: book["A"].__setitem__("XFD1048576", 1))
    assert "too large" in fault(data)


def test_a_workbook_is_refused_by_its_unpacked_size(fault, monkeypatch):
    data = workbook(A=[[1, 2]] * 1000)
    monkeypatch.setitem(size.LIMITS, size.HELD, 2 * len(data))
    assert "size limit" in fault(data)


def test_damaged_workbooks_and_other_archives(fault):
    assert "no whole .xlsx" in fault(workbook(A=ROWS)[:-40])
    assert "damaged" in fault(workbook("xls", A=ROWS)[:600])
    assert "no sheet holds" in fault(workbook(A=[["nothing"]]))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("scores.csv", "1,2\n")
    assert "unpack it" in fault(file.getvalue())


def test_without_the_extra_the_message_says_how_to_install_it(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[workbooks\]'):
        read(workbook(A=ROWS))


def test_settings_above_a_header_that_starts_with_a_hash_sign(sure):
    rows = [["Run 7"], ["Seed", 42], [], ["#", "t1", "t2"], [1, 5, 7], [2, 3, 9]]
    population = sure(workbook(A=rows))
    assert (population.criteria, population.scores.tolist()) == (["t1", "t2"], [[5, 7], [3, 9]])


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_an_index_in_merged_cells(sure, engine):
    frame = pd.DataFrame(SCORES, ["x", "y", "z"], ["t1", "t2"])
    stacked = pd.concat({0: frame + 1, 1: frame, 2: frame + 2}, names=["gen", "id"])
    stacked.to_excel(file := io.BytesIO(), engine=engine)
    assert sure(file.getvalue(), generation=1).scores.tolist() == SCORES


def ods(*rows):
    """Return a workbook with errors as formulas with an empty text, as LibreOffice has them."""
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="A")
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for value in cells:
            error = {"formula": "of:=1/0", "valuetype": "string", "stringvalue": ""}
            number = {"valuetype": "float", "value": value}
            row.addElement(cell := table.TableCell(**error if value == "#DIV/0!" else number))
            cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.write(file := io.BytesIO())
    return file.getvalue()


ERRORS = {
    "first row": [["#DIV/0!"] * 2, [5, 7], [3, 9]],
    "inner row": [[5, 7], ["#DIV/0!"] * 2, [3, 9]],
    "last row": [[5, 7], [3, 9], ["#DIV/0!"] * 2],
    "first column": [["#DIV/0!", 5, 7], ["#DIV/0!", 3, 9]],
    "last column": [[5, 7, "#DIV/0!"], [3, 9, "#DIV/0!"]],
}


@pytest.mark.parametrize("place", ERRORS)
def test_a_whole_row_or_column_of_errors_does_not_vanish(read, sure, place):
    rows = ERRORS[place]
    expected = [[np.nan if cell == "#DIV/0!" else cell for cell in row] for row in rows]
    for write in (xlsx, ods):
        np.testing.assert_equal(sure(write(*rows), nan="worst").scores.tolist(), expected)
    with pytest.warns(UserWarning, match="only error values|only empty cells"):
        read(xls(*rows), nan="worst")


@pytest.mark.parametrize("write", [xlsx, by_xlsxwriter])
def test_a_formula_that_was_never_calculated_is_no_score(read, sure, fault, write):
    data = write(["name", "t1", "t2"], ["x", 5, "=B2+2"], ["y", 3, "=B3*3"])
    assert "row 2, column 3 ('t2'): the score is missing" in fault(data)
    with pytest.warns(UserWarning, match="never calculated"):
        assert np.isnan(read(data, nan="worst").scores[:, 1]).all()
    total = write(["name", "t1", "t2", "Total"], ["x", 5, 7, "=B2+C2"], ["y", 3, 9, "=B3+C3"])
    assert sure(total).scores.tolist() == [[5, 7], [3, 9]]


def test_a_zero_beside_formulas_that_have_values_is_doubted(read):
    with pytest.warns(UserWarning, match="row 2, column 2 is read as 0"):
        assert read(by_xlsxwriter([5, ("=A1+2", 7)], [3, "=A2*3"])).scores[0].tolist() == [5, 7]


def test_a_zero_that_a_spreadsheet_program_calculated_is_a_score(sure):
    with zipfile.ZipFile(io.BytesIO(by_xlsxwriter([5, "=A1-5"], [3, "=A2-3"]))) as written:
        members = {name: written.read(name) for name in written.namelist()}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as saved:
        for name, data in members.items():
            saved.writestr(name, data.replace(b' fullCalcOnLoad="1"', b""))
    assert sure(file.getvalue()).scores.tolist() == [[5, 0], [3, 0]]


def test_a_reader_that_fails_to_load_is_not_called_missing(read, tmp_path, monkeypatch):
    (tmp_path / "python_calamine.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "python_calamine", raising=False)
    with pytest.raises(ImportError, match="python_calamine, which fails to load: DLL load failed"):
        read(xlsx(*ROWS))
