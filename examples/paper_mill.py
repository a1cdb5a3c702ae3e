"""Writes a made-up export of a paper mill's work orders, and the workbook of its site. Usage: paper_mill.py FOLDER

The electricians have more work than hours. The plan is meant to start on 1 March 2027.
"""

import random
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from openpyxl import Workbook

TODAY, WEEKS, ORDERS = date(2027, 3, 1), 8, 1500
ASSETS = {"P": "pump", "CV": "conveyor", "FAN": "fan", "AG": "agitator", "RF": "refiner", "DR": "dryer drive"}
# For each trade: its share of the orders, and its tasks with their hours and people.
TRADES = {
    "MECH": (48, [("Replace bearings", 6, 2), ("Align coupling", 2, 1), ("Change gearbox oil", 1.5, 1), ("Replace seal", 4, 1),
                  ("Tension drive belts", 1, 1), ("Vibration check", 0.5, 1), ("Overhaul", 14, 2), ("Grease bearings", 0.5, 1)]),
    "ELEC": (27, [("Test motor insulation", 2, 1), ("Replace contactor", 1.5, 1), ("Thermal scan", 1, 1), ("Swap motor", 6, 2),
                  ("Tighten terminals", 1, 1), ("Renew cable", 5, 1)]),
    "INST": (17, [("Calibrate transmitter", 2, 1), ("Stroke-test valve", 1.5, 1), ("Replace sensor", 3, 1), ("Test trip", 1, 1)]),
    "WELD": (8, [("Repair guard", 3, 1), ("Patch chute liner", 6, 1), ("Weld pipe support", 2, 1)]),
}  # fmt: skip
HEADER = ["Order", "Activity", "Description", "Equipment", "Work center", "Bas. start date", "Basic fin. date", "Priority",
          "System status", "Work", "Unit for work", "Number", "Cost center"]  # fmt: skip


def operations(rng: random.Random) -> Iterator[list[Any]]:
    for order in range(4_100_001, 4_100_001 + ORDERS):
        trade = rng.choices(list(TRADES), [share for share, _ in TRADES.values()])[0]
        task, hours, people = rng.choice(TRADES[trade][1])
        tag, asset = rng.choice(list(ASSETS.items()))
        machine, priority = f"{tag}-{rng.randrange(101, 161)}", rng.choices([1, 2, 3, 4], [4, 18, 50, 28])[0]
        opens = TODAY + timedelta(days=rng.randrange(-9, 7 * WEEKS - 7))
        due = opens + timedelta(days=(4, 7, 14, 21)[priority - 1])
        status = rng.choices(["REL PRC SETC", "CRTD MANC", "REL PCNF PRC", "TECO CNF PRC"], [70, 20, 4, 6])[0]
        steps = [(trade, task, hours, people)]
        if task in ("Overhaul", "Replace bearings") and rng.random() < 0.5:
            steps.append(("ELEC", "Reconnect and test", 1, 1))
        for number, (trade, task, hours, people) in enumerate(steps, 1):
            facts = [f"{task}, {asset}", machine, trade, opens, due, priority, status, hours * people, "H", people]
            yield [str(order), f"{10 * number:04}", *facts, f"PM{1 + int(machine[-1]) % 3}"]


def save(path: Path, sheets: dict[str, list[list[Any]]]) -> None:
    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    save(folder / "export.xlsx", {"Sheet1": [HEADER, *operations(random.Random(1))]})
    teams = [["Mechanic", "MECH", 17], ["Electrician", "ELEC", 4], ["Instruments", "INST", 2], ["Welder", "WELD", 2]]
    leave = [
        ["Mechanic 2", date(2027, 3, 8), date(2027, 3, 12)],
        ["Electrician 3", date(2027, 3, 15), date(2027, 3, 26)],
    ]
    site = {
        "teams": [["id", "skills", "count"], *teams],
        "unavailable": [["team", "from", "to"], *leave],
        "holidays": [["date"], [date(2027, 3, 26)], [date(2027, 3, 29)]],
        "settings": [["setting", "value"], ["shifts", "Mon-Fri 07:00-11:30 12:00-15:30"]],
    }
    save(folder / "site.xlsx", site)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
