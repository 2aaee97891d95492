"""One network against an invented circular of real size, in the tables of the ITU's space database."""

import csv
import math
import random
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from measure import RTCDSL, Command, DisagreementError, Line, seconds_and_megabytes, under, under_megabytes

# One recent circular has 72 geostationary notices, 2,304 beams, 34,365 groups and 216,455 emissions.
NOTICES, BEAMS, GROUPS = 72, 32, 480
# The lowest uplink and downlink of each band, in MHz.
BANDS = [(5850, 3400), (7900, 7250), (13750, 10950), (27500, 17800)]
EMISSIONS = {"72M0G7W--": 72e6, "36M0G7W--": 36e6, "6M00G7W--": 6e6, "1M20G1D--": 1.2e6, "64K0G1E--": 64e3}
PATTERNS = ["APERR_001V01", "APERR_012V01", "APEREC013V01", "APEREC015V01"]

Row = dict[str, str | float]
Tables = defaultdict[str, list[Row]]


def add_group(tables: Tables, dice: random.Random, beam: Row, lowest: int, longitude: float) -> None:
    group, is_uplink = len(tables["grp"]) + 1, beam["emi_rcp"] == "R"
    key = {name: beam[name] for name in ("ntc_id", "emi_rcp", "beam_name")}
    noise = dice.randint(400, 1000) if is_uplink else ""
    tables["grp"].append({"grp_id": group, **key, "bdwdth": 72000, "noise_t": noise})
    first = lowest + 40 + 40 * dice.randrange(6)
    for n in range(dice.randint(1, 4)):
        tables["assgn"].append({"grp_id": group, "seq_no": n + 1, "freq_mhz": first + 80 * n})
    for n in range(dice.randint(5, 8)):
        designator, width = dice.choice(list(EMISSIONS.items()))
        density = round(dice.uniform(-70, -52), 1)
        powers = {"pep_max": round(density + 10 * math.log10(width), 1), "pwr_ds_max": density}
        tables["emiss"].append({"grp_id": group, "seq_no": n + 1, "design_emi": designator, **powers})
    for n in range(dice.randint(1, 2)):
        tables["e_as_stn"].append(
            {
                "grp_id": group,
                "seq_no": n + 1,
                "stn_type": dice.choice("STT"),
                "long_dec": round(longitude + dice.uniform(-40, 40), 2),
                "lat_dec": round(dice.uniform(-55, 55), 2),
                "gain": round(dice.uniform(35, 60), 1),
                "noise_t": "" if is_uplink else dice.randint(70, 300),
                "pattern_id": dice.randrange(len(PATTERNS)),
            }
        )


def invent() -> Tables:
    dice, tables = random.Random(27), Tables(list)
    tables["ant_type"] = [{"pattern_id": n, "apl_name": name} for n, name in enumerate(PATTERNS)]
    for notice in range(NOTICES):
        longitude = round(-180 + 5 * notice + dice.uniform(0.5, 4.5), 1)
        orbit = {"long_nom": longitude, "tol_east": 0.1, "tol_west": 0.1, "inclin_exc": 0}
        tables["notice"].append({"ntc_id": notice, "ntc_type": "G", "adm": f"X{notice % 20}"})
        tables["geo"].append({"ntc_id": notice, "sat_name": f"SAT-{notice}", **orbit})
        for n in range(BEAMS):
            beam: Row = {"ntc_id": notice, "emi_rcp": "RE"[n % 2], "beam_name": f"B{n}", "gain": dice.randint(20, 45)}
            tables["s_beam"].append(beam)
            lowest = dice.choice(BANDS)[n % 2]
            for _ in range(GROUPS // BEAMS):
                add_group(tables, dice, beam, lowest, longitude)
    return tables


def write(folder: Path) -> list[Path]:
    paths = []
    for name, rows in invent().items():
        paths.append(folder / f"{name}.csv")
        with paths[-1].open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    return paths


def screening(folder: Path) -> Iterator[Line]:
    study, results = folder / "ours.rtc", folder / "affected.csv"
    study.write_text('study ours { involving = "SAT-36" }\n', encoding="utf-8")
    command: Command = [RTCDSL, "eval", *write(folder), study, "--with=srs", "--analysis=affected", "-o", results]
    whole, peak = seconds_and_megabytes(command)
    rows = len(results.read_text(encoding="utf-8").splitlines()) - 1
    if rows != 2 * (NOTICES - 1):
        raise DisagreementError(f"the screening gives {rows} rows, and not two for each other notice")
    yield under(f"one network against a circular of {NOTICES} notices and {NOTICES * GROUPS:,} groups", whole, 60)
    yield under_megabytes("memory for that circular", peak, 2000)
