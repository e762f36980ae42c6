"""Parts, and the import of a long I/O list."""
import csv
import json

import xlsxwriter

import footprint
import rig
from rig import table, verdict

CELL = json.loads((rig.ROOT / "scenarios/racks/filling-cell.json").read_text())


def milliseconds_for(*arguments):
    return rig.interleaved({"run": rig.timed(rig.BINARY, *arguments)})["run"]["ms"]


def long_lists(folder):
    rows = [["Rack", "Slot", "Module", "Channel", "Tag", "Description", "Range", "Unit", "Min", "Max"]]
    for number in range(100_000):
        rack, slot, channel = number // 400, number % 400 // 16 + 1, number % 16
        kind = ["GT-311F", "4-20mA", "bar", 0, 2.5] if slot == 1 else ["GT-12DF", "", "", "", ""]
        rows.append([f"R{rack}", slot, kind[0], channel, f"-B{number}", f"Sensor {number} of the line", *kind[1:]])
    with (folder / "list.csv").open("w") as file:
        csv.writer(file).writerows(rows)
    with xlsxwriter.Workbook(folder / "list.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return folder / "list.csv", folder / "list.xlsx"


def parts(folder):
    cells = {"devices": [{**CELL, "count": 1000}]}
    idle = footprint.start(folder, cells, "--tcp", "0", "--udp", "off")["idle"]
    shift = milliseconds_for("test", rig.ROOT / "scenarios/filling-cell-shift.json")
    rows = [
        ["1,000 idle filling cells", f"{idle:.2f} % of a core", f"none: {verdict(idle == 0)}"],
        ["8 hours of the filling cell, with 5,760 cans", f"{shift:.0f} ms", f"1 s: {verdict(shift < 1000)}"],
    ]
    for file in long_lists(folder):
        took = milliseconds_for("import", file)
        rows.append([f"`import` of 100,000 rows, {file.suffix}", f"{took:.0f} ms", f"2 s: {verdict(took < 2000)}"])
    table("Machines", ["Work", "Takes", "Goal"], rows)
