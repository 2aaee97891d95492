"""Network studies on arcs in which nothing is shared."""

import math
import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import arcs
from measure import (
    BENCHES,
    ROOT,
    RTCDSL,
    Command,
    DisagreementError,
    Line,
    duration,
    faster,
    peak_megabytes,
    require_same_bytes,
    rows_of,
    seconds,
    seconds_and_megabytes,
    shortest,
    slower,
    under,
    under_megabytes,
)

RUNS = 3
LINK_PAIRS = 36
TOLERANCE_DB = 0.05
TITLES = {"report": "the report's six types", "dvb_s2": "DVB-S2", "own": "a user's type with only a spectrum"}


def inputs(folder: Path, kind: str, count: int, studies: str = "study arc {}", *more: arcs.Network) -> Command:
    """Writes an arc, and gives the arguments that read it."""
    path, own_type = folder / f"{kind}_{count}.rtc", folder / "triangle.rtc"
    path.write_text(arcs.scenario([*arcs.arc(count, kind), *more], studies), encoding="utf-8")
    own_type.write_text(arcs.OWN_TYPE, encoding="utf-8")
    amendments: dict[str, Command] = {"report": [], "dvb_s2": ["--with=dvb_s2"], "own": ["--with", own_type]}
    return [path, *amendments[kind]]


def whole_arc(kind: str, folder: Path) -> Iterator[Line]:
    small, large = ([RTCDSL, "eval", *inputs(folder, kind, count), "--format=csv"] for count in (55, 550))
    [tenth] = shortest(RUNS, partial(seconds, small))
    whole, peak = seconds_and_megabytes(large)
    yield under(f"550 networks, {TITLES[kind]}: {550 * 549 * LINK_PAIRS:,} rows", whole, 300)
    yield slower("a pair of those networks", whole / (550 * 549), "a pair of 55", tenth / (55 * 54), 1.1)
    yield under_megabytes("memory for those networks", peak, 1000)


def newcomer(folder: Path) -> Iterator[Line]:
    studies = "study into { desired = newcomer }\nstudy out { interferers = newcomer }"
    for kind in ("report", "dvb_s2"):
        paths = inputs(folder, kind, 550, studies, arcs.network("newcomer", -99.5, kind, random.Random(1)))
        [best] = shortest(RUNS, partial(seconds, [RTCDSL, "eval", *paths, "--format=csv"]))
        yield under(f"one new network against 550, both ways, {TITLES[kind]}", best, 2)


def largest_difference(ours: Path, theirs: Path) -> float:
    """The most by which two margins differ, in dB. A row has a margin on both sides, or on neither."""
    largest = 0.0
    for our_row, their_row in zip(rows_of(ours), rows_of(theirs), strict=True):
        *our_links, margin = (our_row[name] for name in arcs.COLUMNS)
        *their_links, expected = (their_row[name] for name in arcs.COLUMNS)
        difference = abs(float(margin or math.inf) - float(expected or math.inf)) if margin or expected else 0
        if difference > TOLERANCE_DB or our_links != their_links:
            raise DisagreementError(f"rtcdsl gives {our_row}, and the script {their_row}")
        largest = max(largest, difference)
    return largest


def against_numpy(folder: Path, count: int = 55) -> Iterator[Line]:
    ours, theirs = folder / "ours.csv", folder / "theirs.csv"
    command = [RTCDSL, "eval", *inputs(folder, "dvb_s2", count), f"--columns={','.join(arcs.COLUMNS)}"]
    peer: Command = [sys.executable, "-B", "-m", "peers.dvb_s2_arc", str(count), theirs]
    our_time, their_time = shortest(
        RUNS, partial(seconds, [*command, "-o", ours], clear=ours), partial(seconds, peer, clear=theirs, folder=BENCHES)
    )
    difference = largest_difference(ours, theirs)
    require_same_bytes(command, ours, 3)
    yield faster(f"{count} DVB-S2 networks, equal within {difference:.3f} dB", our_time, "NumPy", their_time, 6)


def revised(network: arcs.Network) -> arcs.Network:
    """A network that has moved a little, and transmits less."""
    links = [replace(link, downlink_eirp=link.downlink_eirp - 1) for link in network.links]
    return replace(network, longitude=round(network.longitude + 0.2, 2), links=links)


def difference_of_arcs(folder: Path, count: int = 118) -> Iterator[Line]:
    """One network in 40 is revised. An arc of 118 is just under the 500,000 rows that `diff` can pair by key."""
    old, new, moved = folder / "old.rtc", folder / "new.rtc", folder / "moved.csv"
    arc = arcs.arc(count, "report")
    old.write_text(arcs.scenario(arc), encoding="utf-8")
    new.write_text(arcs.scenario(each if n % 40 else revised(each) for n, each in enumerate(arc)), encoding="utf-8")
    # `diff` exits with 1 if any row moves.
    whole, peak = seconds_and_megabytes([RTCDSL, "diff", "--old", old, "--new", new, "-o", moved], exit_code=1)
    rows, changes = count * (count - 1) * LINK_PAIRS, sum(1 for _ in rows_of(moved))
    if not 0 < changes < rows:
        raise DisagreementError(f"`diff` finds that {changes} of {rows} rows moved")
    yield Line(f"`diff --old --new` on {rows:,} rows, of which {changes:,} move", duration(whole), "", "")
    yield under_megabytes("memory for that `diff`", peak, 500)


def solve_over(folder: Path, count: int = 16) -> Iterator[Line]:
    """A field moves the rows of one link, and a setting those of every network."""
    paths, solutions = inputs(folder, "report", count, "study arc { aggregate = true }"), folder / "solutions.csv"
    [once] = shortest(RUNS, partial(seconds, [RTCDSL, "eval", *paths, "--format=csv"]))
    for what, name, span in [
        ("an EIRP", "n3_link3.downlink_eirp", "36 dBW to 60 dBW"),
        ("a setting", "noise_limit", "10 pW0p to 1000 pW0p"),
    ]:
        command = [RTCDSL, "solve", *paths, "--for", name, "--over", span, "-o", solutions]
        [best] = shortest(RUNS, partial(seconds, command, clear=solutions))
        if not any(row["solution"] for row in rows_of(solutions)):
            raise DisagreementError(f"`solve` finds no crossing of {name} in {span}")
        line = under(f"`solve --over` for {what}, {count} networks with aggregates", best, 5)
        yield replace(line, theirs=f"`eval`: {duration(once)}", ratio=f"{best / once:.1f} times as long")


def own_type(folder: Path) -> Iterator[Line]:
    commands = ([RTCDSL, "eval", *inputs(folder, kind, 16), "--format=csv"] for kind in ("own", "dvb_s2"))
    own, built_in = shortest(RUNS, *(partial(seconds, command) for command in commands))
    ratio = f"{own / built_in:.1f} times as long"
    yield Line(f"16 networks, {TITLES['own']}", duration(own), f"DVB-S2: {duration(built_in)}", ratio)


def shaped_beam(folder: Path) -> Path:
    """Two networks whose beam has five contours of 2,000 points, and whose service area has 2,000 sites."""
    dice = random.Random(5)

    def site(radius: float, angle: float) -> str:
        north, east = 30 + radius * math.sin(angle), -100 + 1.3 * radius * math.cos(angle)
        return f"Site {{ latitude = {north:.4f} deg, longitude = {east:.4f} deg }}"

    angles = [math.tau * n / 2000 for n in range(2000)]
    lines = [
        f"contour c{ring} {{ level = {-2 * ring} dB, points = ["
        + ", ".join(site(ring * (4 + 0.3 * math.sin(7 * angle + ring)), angle) for angle in angles)
        + "] }"
        for ring in range(1, 6)
    ]
    sites = ", ".join(site(18 * math.sqrt(dice.random()), angle) for angle in angles)
    lines += [
        f"service_area area {{ sites = [{sites}] }}",
        f"beam shaped: ContourBeam {{ peak_gain = 30 dBi, aim = {site(0, 0)}, contours = [c1, c2, c3, c4, c5] }}",
        "transponder t { uplink = 6 GHz, downlink = 4 GHz, width = 36 MHz, polarization = vertical }",
        "transponder_plan p { transponders = t }",
        "carrier c: DigPsk { phases = 4, bit_rate = 60 Mbit/s }",
        "link l { carrier = c, uplink_eirp = 80 dBW, uplink_dish = 9 m, downlink_eirp = 44 dBW, downlink_dish = 9 m",
        "noise_temperature = 80 K }",
        *(
            f"network n{west} {{ longitude = -{west} deg, beam = shaped, service_area = area, plan = p, links = l }}"
            for west in (99, 102)
        ),
    ]
    path = folder / "shaped.rtc"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def commands(folder: Path) -> Iterator[Line]:
    page = folder / "report.html"
    contours: Command = [RTCDSL, "eval", shaped_beam(folder), "--format=csv"]
    works: list[tuple[str, Command, float]] = [
        ("`report` on `c_band_arc.xlsx`", [RTCDSL, "report", ROOT / "examples/c_band_arc.xlsx", "-o", page], 1),
        (
            "`solve --for separation` on 16 networks",
            [RTCDSL, "solve", *inputs(folder, "report", 16), "--for=separation", "--format=csv"],
            2,
        ),
        ("2,000 sites in five contours of 2,000 points", contours, 5),
    ]
    for work, command, limit in works:
        [best] = shortest(RUNS, partial(seconds, command, clear=page))
        yield under(work, best, limit)
    peak = peak_megabytes(contours)
    yield under_megabytes("memory for those contours", peak, 200)
