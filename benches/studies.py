"""Whole runs of the program: against scripts, against the clock, and against itself at ten times the size."""

import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from math import log10
from pathlib import Path
from tempfile import mkdtemp

from measure import (
    BENCHES,
    ROOT,
    RTCDSL,
    DisagreementError,
    Line,
    faster,
    peak_megabytes,
    require_same_bytes,
    rows_of,
    scenario,
    seconds,
    shortest,
    slower,
    under,
    under_megabytes,
)

RUNS = 5
WORDS = ["desired", "interferer", "mode", "measure", "unit"]
EXACT = ["offset_hz", "c_i_db"]


def compact(folder: Path, last_offset: int = 20_000) -> Path:
    carriers = "[A1, B1, C1, D1, E1, F1]"
    sweep = f"offset = 0 Hz to {last_offset} Hz step 10 Hz, c_i = 20 dB to 33 dB step 1 dB, c_n = 19 dB"
    case = f'case "sweep" {{ desired = {carriers}, interferer = {carriers}, {sweep} }}'
    return scenario(folder / f"compact_{last_offset}.rtc", 1, case)


def detailed(folder: Path) -> Path:
    carriers = "[G1, G2, G3, N1, N2]"
    sweep = "mode = detailed, offset = 0 MHz to 10 MHz step 25 kHz, c_i = 30 dB"
    return scenario(
        folder / "detailed.rtc", 2, f'case "sweep" {{ desired = {carriers}, interferer = {carriers}, {sweep} }}'
    )


def is_alike(ours: dict[str, str], theirs: dict[str, str], tolerance: float) -> bool:
    def gap(name: str) -> float:
        one, other = float(ours[name]), float(theirs[name])
        return abs(one - other if name != "value" or ours["unit"] == "dB" else 10 * log10(one / other))

    return (
        all(ours[name] == theirs[name] for name in WORDS)
        and all(gap(name) == 0 for name in EXACT)
        and all(gap(name) <= tolerance for name in ["value", "threshold_db", "margin_db"])
        and (ours["status"] == theirs["status"] or abs(float(ours["margin_db"])) <= tolerance)
    )


def count_alike(ours: Path, theirs: Path, tolerance: float) -> int:
    """The number of rows, all of which must agree within `tolerance` dB."""
    count = 0
    for our_row, their_row in zip(rows_of(ours), rows_of(theirs), strict=True):
        if not is_alike(our_row, their_row, tolerance):
            raise DisagreementError(f"rtcdsl gives {our_row}, and the script {their_row}")
        count += 1
    return count


def sweeps(folder: Path) -> Iterator[Line]:
    ours, theirs = folder / "ours.csv", folder / "theirs.csv"
    for mode, path, peer, tolerance, target in [
        ("compact", compact(folder), "Python", 0.01, 16.6),
        ("detailed", detailed(folder), "NumPy", 0.05, 10),
    ]:
        our_time, their_time = shortest(
            RUNS,
            partial(seconds, [RTCDSL, "eval", path, "-o", ours], clear=ours),
            partial(seconds, [sys.executable, BENCHES / f"peers/{mode}_rows.py", theirs], clear=theirs),
        )
        rows = count_alike(ours, theirs, tolerance)
        require_same_bytes([RTCDSL, "eval", path], ours, 1, 3, 16)
        yield faster(f"{rows:,} {mode} rows to a CSV file", our_time, peer, their_time, target)


def analysis(folder: Path) -> Iterator[Line]:
    """Ten million rows of a small analysis, against as many compact cases."""
    path = folder / "hop.rtc"
    text = (ROOT / "tests/hop/hop.rtc").read_text(encoding="utf-8")
    radios = "".join(
        f"radio r{n} {{ power = {20 + n} dBm, gain = 38 dBi, sensitivity = -80 dBm, frequency = {6 + n} GHz }}\n"
        for n in range(10)
    )
    few, many = "10 km to 50 km step 20 km", "0.1 m to 100 km step 0.1 m"
    if few not in text:
        raise ValueError(f"hop.rtc no longer has the range {few}")
    path.write_text(text.replace(few, many) + radios, encoding="utf-8")
    paths = [path, *many_rows(folder, 10_000_000)]
    ours, cases = shortest(3, *(partial(seconds, [RTCDSL, "eval", each, "--format=csv"]) for each in paths))
    yield slower("10,000,000 rows of an analysis", ours, "compact cases", cases, 2)


def start_up(_: Path) -> Iterator[Line]:
    for book, paths in [("built-in rules", []), ("rules from a folder", [ROOT / "rules"])]:
        [time] = shortest(100, partial(seconds, [RTCDSL, "eval", *paths, ROOT / "examples/example_1.rtc"]))
        yield under(f"Example 1, {book}", time, 0.03)


def many_rows(folder: Path, count: int) -> list[Path]:
    return [compact(folder, (count // (36 * 14) - 1) * 10)]


def many_cases(folder: Path, count: int) -> list[Path]:
    cases = (f'case "{n}" {{ desired = B1, interferer = D1, c_i = 30 dB, offset = {n} Hz }}' for n in range(count))
    return [scenario(folder / "cases.rtc", 1, "\n".join(cases))]


def many_table_rows(folder: Path, count: int) -> list[Path]:
    rows = "".join(f"case {n},{'ABCF'[n % 4]}1,D1,30,{n}\n" for n in range(count))
    (folder / "cases.csv").write_text(f"case,desired,interferer,c_i (dB),offset (Hz)\n{rows}", encoding="utf-8")
    return [scenario(folder / "carriers.rtc", 1, ""), folder / "cases.csv"]


def many_carriers(folder: Path, count: int) -> list[Path]:
    carriers = "".join(f"carrier X{n}: DigPsk {{ phases = 4, bit_rate = {1000 + n} kbit/s }}\n" for n in range(count))
    names = ", ".join(f"X{n}" for n in range(count))
    case = f'case "all" {{ desired = [{names}], interferer = B1, c_i = 30 dB, c_n = 19 dB }}'
    return [scenario(folder / "carriers.rtc", 1, carriers + case)]


def many_files(folder: Path, count: int) -> list[Path]:
    book = shutil.copytree(ROOT / "rules", folder / "rules")
    for n in range(count):
        text = f"""constant slope_{n}: dB = {n} dB
rule mask_{n}(d: TvFm, offset: Hz) -> dB  cites "Handbook, table {n}" as source {{
  x = abs(offset) / d.occupied_bandwidth
  when x <= 0.3 => 30 dB
  otherwise     => cpm_1982(x, 30 dB) - slope_{n} * x
}}
carrier tv: TvFm {{ video_high = 4.2 MHz, peak_deviation = 10.75 MHz }}
test "mask {n} is flat near the carrier" {{
  expect mask_{n}(tv, 0 Hz) == 30 dB
}}
"""
        (book / f"mask_{n}.rtc").write_text(text, encoding="utf-8")
    return [book, ROOT / "examples/example_1.rtc"]


def scaling(folder: Path) -> Iterator[Line]:
    evaluate = ["eval", "--format=csv"]
    works: list[tuple[str, Callable[[Path, int], list[Path]], int, list[str]]] = [
        ("rows", many_rows, 1_008_000, evaluate),
        ("cases in a scenario", many_cases, 5000, evaluate),
        ("cases in a table", many_table_rows, 50_000, evaluate),
        ("carriers", many_carriers, 3000, evaluate),
        ("rule files", many_files, 1000, evaluate),
        ("rule files, `check`", many_files, 1000, ["check"]),
    ]
    for what, write, count, command in works:
        sizes = (write(Path(mkdtemp(dir=folder)), size) for size in (count, 10 * count))
        small, large = shortest(RUNS, *(partial(seconds, [RTCDSL, *command, *paths]) for paths in sizes))
        yield slower(f"{10 * count:,} {what}", large, "a tenth", small, 11)


def memory(folder: Path) -> Iterator[Line]:
    works: list[tuple[str, list[Path], float, int]] = [
        ("1,008,000 rows", many_rows(folder, 1_008_000), 0, 100),
        ("10,080,000 rows", many_rows(folder, 10_080_000), 0, 100),
        ("10,080,000 rows, unread for 5 s", many_rows(folder, 10_080_000), 5, 100),
        ("10,025 detailed rows", [detailed(folder)], 0, 200),
    ]
    for what, paths, wait, limit in works:
        peak = peak_megabytes([RTCDSL, "eval", *paths, "--format=csv"], wait=wait)
        yield under_megabytes(f"memory, {what}", peak, limit)
