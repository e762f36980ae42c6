"""`crevisim import`, on lists as Python's csv module, its codecs, openpyxl and XlsxWriter save them."""
import csv
import io
import json
import random
import zipfile

import openpyxl
import pytest
import xlsxwriter

from simulator import ROOT, crevisim, write_json

ENGLISH = ["Slot", "Module", "Channel", "Tag", "Description", "Range", "Unit", "Min", "Max"]
GERMAN = ["Steckplatz", "Baugruppe", "Kanal", "BMK", "Beschreibung", "Messbereich", "Einheit", "Min.", "Max."]
KOREAN = ["슬롯 번호", "모듈", "채널", "태그명", "설명", "범위", "단위", "최소값", "최대값"]


def rows_saying(text):
    return [
        [1, "GT-12DF", 0, "-B1.1", text, "", "", "", ""],
        [1, "GT-12DF", 1, "spare", "", "", "", "", ""],
        [2, "GT-226F", 15, "Y1", 'Valve, 1/2"; open', "", "", "", ""],
        [3, "GT-3114", 2, "level", "", "4-20mA", "m", -1.5, 1200],
    ]


def modules_saying(text):
    level = {"name": "level", "range": "4..20 mA", "unit": "m", "min": -1.5, "max": 1200}
    return [
        {"model": "GT-12DF", "tags": {"in0": {"name": "-B1.1", "description": text}}},
        {"model": "GT-226F", "tags": {"out15": {"name": "Y1", "description": 'Valve, 1/2"; open'}}},
        {"model": "GT-3114", "tags": {"in2": level}},
    ]


ROWS, MODULES = rows_saying("Clamp"), modules_saying("Clamp")


def csv_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@pytest.fixture
def run_import(tmp_path):
    def run(content, *options):
        file = tmp_path / "list"
        if isinstance(content, openpyxl.Workbook):
            content.save(file)
        else:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        return crevisim("import", file, *options)

    return run


@pytest.fixture
def imported(run_import, tmp_path):
    def rack_in(content, *options):
        result = run_import(content, *options)
        assert result.returncode == 0, result.stderr
        (tmp_path / "rack.json").write_text(result.stdout)
        assert crevisim("check", tmp_path / "rack.json").returncode == 0
        return json.loads(result.stdout)

    return rack_in


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "header, text, encoding",
    [(ENGLISH, "Größe 큰", each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")]
    + [(GERMAN, "Füllhöhe, 20 °C", each) for each in ("cp1252", "cp850")]
    + [(KOREAN, "클램프 전진", each) for each in ("utf-8", "cp949", "utf-16-le")],
)
def test_any_separator_language_and_encoding(imported, separator, header, text, encoding):
    assert imported(csv_text([header, *rows_saying(text)], delimiter=separator).encode(encoding))[
        "modules"
    ] == modules_saying(text)


@pytest.mark.parametrize("seed", range(40))
def test_careless_spellings_in_any_mixture_give_the_same_rack(imported, seed):
    chance = random.Random(seed)
    separator = chance.choice(",;\t")
    rows = [list(row) for row in ROWS]
    for row, prefix in zip(rows, ("DI", "DI", "DO", "AI")):
        row[0] = chance.choice(["{}", "0{}", "Slot {}", " {} ", "{:.1f}"]).format(row[0])
        row[1] = chance.choice([row[1], row[1].lower(), row[1].replace("-", ""), f"{row[1]} (Crevis)"])
        row[2] = chance.choice(["{}", "CH{}", "ch {}", prefix + "{}", "{:.1f}", "{:.1E}"]).format(row[2])
    rows[1][3] = chance.choice(["", "SPARE", "Reserve", "예비", "-"])
    rows[1][:2] = chance.choice([rows[1][:2], ["", ""]])
    rows[3][5] = chance.choice(["4-20mA", "4..20 mA", "4...20 mA", "4~20mA", "4 – 20 mA", "4 to 20 mA", "4…20mA"])
    rows[3][7:] = chance.choice([["-1.5", "1200"], ["-1,5", "1.200"], ["-1.50", "1,200.00"], ["−1,5 m", "1 200 m"]])
    table = [[*chance.choice([ENGLISH, GERMAN, KOREAN]), "Cable"], *([*row, "W1"] for row in rows)]
    order = chance.sample(range(10), 10)
    table = [[row[column] for column in order] for row in table]
    table.insert(3, chance.choice([[], [""] * 10, table[0], ["Outputs"]]) if order[0] not in (2, 3) else [])
    title = chance.choice([[], [["Filling cell"], ["Rev. B", "2024-05-01"], []]])
    dialect = {"quoting": chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), "delimiter": separator}
    text = csv_text(title + table, lineterminator=chance.choice(["\n", "\r\n", "\r"]), **dialect)
    assert imported(text)["modules"] == MODULES, text


@pytest.mark.parametrize("codec, name", [("cp1252", "windows-1252"), ("cp850", "cp850"), ("cp949", "cp949")])
def test_a_code_page_is_read_as_python_reads_it(imported, codec, name):
    letters = [
        letter
        for letter in map(chr, range(0xA1, 0x10000))
        if letter.encode(codec, "ignore").decode(codec, "ignore") == letter and not letter.isspace()
    ]
    texts = ["<" + "".join(letters[at : at + 300]) + ">" for at in range(0, len(letters), 300)]
    rows = [ENGLISH[:3] + ["Description"], *([1 + at, "GT-1238", 0, text] for at, text in enumerate(texts))]
    modules = imported(csv_text(rows).encode(codec), "--encoding", name)["modules"]
    assert [module["tags"]["in0"]["description"] for module in modules] == texts


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets:
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return book


def test_a_workbook_with_a_cover_a_title_and_merged_cells(imported):
    book = workbook(("Cover", [["Project 7"]]), ("I-O", [["Cell 1"], [], ENGLISH, *ROWS]), ("Old", [ENGLISH, ROWS[0]]))
    for cells in ("A1:I1", "A4:A5", "B4:B5"):
        book["I-O"].merge_cells(cells)
    book["Old"].sheet_state = "hidden"
    assert imported(book)["modules"] == MODULES


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}])
def test_a_workbook_with_rich_text_and_formulas(imported, tmp_path, options):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([GERMAN, *ROWS], 2):
            sheet.write_row(number, 1, row)
            if number == 3:
                sheet.write_rich_string(number, 5, "Cl", book.add_format({"bold": True}), "amp")
        sheet.write_formula(6, 9, "=600*2", None, 1200)
        sheet.write_formula(6, 4, '="lev"&"el"', None, "level")
    assert imported((tmp_path / "book.xlsx").read_bytes())["modules"] == MODULES


def test_two_lists_in_a_workbook_need_a_choice(run_import, imported):
    book = workbook(("A", [ENGLISH, ROWS[0]]), ("B", [ENGLISH, *ROWS]))
    assert '"A" and "B" each hold a list' in run_import(book).stderr
    assert imported(book, "--sheet", "b")["modules"] == MODULES


def test_several_racks_give_a_plant_and_other_columns_are_named(run_import):
    result = run_import("Rack,Adapter,Slot,Module,Channel,Wire\nA,GL-9084,1,GT-12DF,0,W1\nB,M9222,1,M226F,0,W2\n")
    assert json.loads(result.stdout)["devices"] == [
        {"name": "A", "adapter": "GL-9084", "modules": ["GT-12DF"]},
        {"name": "B", "adapter": "M9222", "modules": ["M226F"]},
    ]
    assert 'ignored the column "Wire"' in result.stderr


@pytest.mark.parametrize(
    "row, column, value, why",
    [
        (1, 0, "x", "no slot number"),
        (1, 1, "GT-226F", "slot 1 has a GT-12DF in row 2"),
        (1, 2, 0, "row 2 has this channel"),
        (1, 2, 16, "channels count from 0"),
        (1, 2, "DO1", "no channel"),
        (1, 3, "-b1.1", "row 2 has the tag"),
        (1, 3, "#NAME?", "formatted as text"),
        (1, 5, "4-20mA", "no analog channel"),
        (2, 1, "GT-226G", "GT-226F"),
        (2, 2, "", "has no channel"),
        (3, 0, 4, "slot 3 is missing"),
        (3, 5, "0-10V", "0..20 mA and 4..20 mA"),
        (3, 7, "", "though Max is given"),
        (3, 8, "lots", "no number"),
        (3, 8, "3 bar", 'the unit is "m"'),
        (3, 8, -1.5, "must differ"),
    ],
)
def test_what_contradicts_itself_is_refused_with_its_row_and_column(run_import, row, column, value, why):
    rows = [list(each) for each in ROWS]
    rows[row][column] = value
    for content in (csv_text([ENGLISH, *rows]), workbook(("A", [ENGLISH, *rows]))):
        result = run_import(content)
        assert (result.returncode, result.stdout) == (2, "")
        assert f"row {row + 2}, column {'ABCDEFGHI'[column]} ({ENGLISH[column]})" in result.stderr
        assert why in result.stderr


def zip_of(name, pieces):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(
        name, "w"
    ) as file:
        for piece in pieces:
            file.write(piece)
    return packed.getvalue()


HEAD = "Slot,Module,Channel,Unit,Min,Max\n"


@pytest.mark.parametrize(
    "content, why",
    [
        (lambda: "", "empty"),
        (lambda: "Slot,Channel,Tag\n1,0,a\n", "lacks Module"),
        (lambda: HEAD + "1,GT-3114,0,l,0,1,5\n", "more cells than headings"),
        (lambda: HEAD + '1,GT-3114,0,"l,0,1\n', "never closed"),
        (lambda: HEAD.replace(",", "\t") + "1\tGT-3114\t0\tl\t0\t1.500\n", "thousands or decimals"),
        (lambda: workbook(("A", [ENGLISH, [1, "GT-12DF", "=1+1"]])), "formula without a result"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"),
        (lambda: zip_of("content.xml", [b"<a/>"]), "no .xlsx workbook"),
        (lambda: zip_of("xl/workbook.xml", [b"<a/>"])[:-9], "cut short"),
        (lambda: zip_of("xl/workbook.xml", [bytes(1 << 20)] * 257), "limit of 256 MiB"),
    ],
)
def test_a_file_that_is_no_list_gets_its_cause(run_import, content, why):
    result = run_import(content())
    assert (result.returncode, result.stdout) == (2, "") and why in result.stderr, result.stderr


def test_the_map_of_a_plant_can_be_imported_again(imported, tmp_path):
    modules = [*MODULES, "GT-7408", {"model": "GT-5102", "tags": {"in1": "=A1+1"}}, "GT-7511"]
    plant = {
        "version": 1,
        "devices": [
            {"name": "a", "adapter": "GL-9084", "modules": modules},
            {"name": "b", "adapter": "GN-9481", "modules": ["GT-12DF"]},
        ],
    }
    table = crevisim("map", write_json(tmp_path / "plant.json", plant), "--format", "csv").stdout
    rows = {row["tag"]: row for row in csv.DictReader(io.StringIO(table))}
    assert {"-B1.1", "'=A1+1"} <= set(rows)
    level, count = rows["level"], rows["'=A1+1"]
    assert float(level["gain"]) * 4095 + float(level["offset"]) == pytest.approx(1200)
    assert (level["unit"], level["offset"], level["register_decimal"]) == ("m", "-1.5", "3")
    assert (count["data_type"], count["word_order"]) == ("uint32", "low word first")
    assert crevisim("map", write_json(tmp_path / "again.json", imported(table)), "--format", "csv").stdout == table


def test_the_example_rack_is_its_list(imported):
    rack = json.loads((ROOT / "scenarios/racks/filling-cell.json").read_text())
    listed = imported((ROOT / "scenarios/racks/filling-cell.csv").read_bytes())
    assert listed == {key: rack[key] for key in ("version", "adapter", "modules")}
