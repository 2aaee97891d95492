"""Two invented Ka-band satellites with spot beams, whose users may be anywhere inside the edge of a beam.

`spot_beams.py COUNT > spots.rtc` writes the study. No two beams have the same aim or shape.
"""

import cmath
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path

from measure import (
    RTCDSL,
    Command,
    DisagreementError,
    Line,
    require_same_bytes,
    rows_of,
    seconds_and_megabytes,
    under,
    under_megabytes,
)
from workbench import serve

# The radius of the orbit, in radii of the Earth.
ORBIT = 6.6107
# The angle between neighbouring beams, in degrees.
PITCH = 0.56
BEAMS_PER_GATEWAY = 8
CHANNEL_MHZ = 250
# In each direction, two links against two others, against both together, and against the aggregate.
ROWS = 16


def site(longitude: float, bearing: complex) -> str:
    """The place that a satellite sees at a bearing, in degrees east (real) and north (imaginary) of the nadir."""
    off_nadir, azimuth = math.radians(abs(bearing)), cmath.phase(bearing)
    arc = math.asin(ORBIT * math.sin(off_nadir)) - off_nadir
    north = math.degrees(math.asin(math.sin(arc) * math.sin(azimuth)))
    east = math.degrees(math.atan(math.tan(arc) * math.cos(azimuth)))
    return f"Site {{ latitude = {north:.3f} deg, longitude = {longitude + east:.3f} deg }}"


def honeycomb(count: int) -> list[tuple[complex, int]]:
    """The cells nearest to the middle of a hexagonal grid of unit pitch, each with one of four colours."""
    steps = range(-math.isqrt(count), math.isqrt(count) + 1)
    cells = [(q + r * cmath.rect(1, math.pi / 3), q % 2 + 2 * (r % 2)) for q in steps for r in steps]
    return sorted(cells, key=lambda cell: round(abs(cell[0]), 6))[:count]


def satellite(name: str, longitude: float, count: int, dice: random.Random) -> Iterator[str]:
    """One network, with a forward link from its gateways to its users, and a return link."""
    between = dice.uniform
    middle, turn = complex(between(-0.5, 0.5), between(3.6, 4.2)), cmath.rect(PITCH, between(0, math.pi / 3))

    # Gateways stand around the middle of the coverage, far enough apart to use the same frequencies.
    gateways = [
        site(longitude, middle + 2.5 * turn * (cell + complex(between(-0.2, 0.2), between(-0.2, 0.2))))
        for cell, _ in honeycomb(math.ceil(count / BEAMS_PER_GATEWAY))
    ]
    for n, aim in enumerate(gateways):
        shape = f"beamwidth = {between(0.35, 0.5):.3f} deg"
        yield f"beam {name}_feeder{n}: EllipticalBeam {{ aim = {aim}, {shape}, edge = -3 dB }}"

    plans: dict[str, list[str]] = {"forward": [], "return": []}
    for n, (cell, colour) in enumerate(honeycomb(count)):
        aim = site(longitude, middle + turn * (cell + complex(between(-0.1, 0.1), between(-0.1, 0.1))))
        width = between(0.58, 0.72)
        yield (
            f"beam {name}_spot{n}: EllipticalBeam {{ aim = {aim}, beamwidth = {width:.3f} deg, "
            f"minor_beamwidth = {width * between(0.85, 1):.3f} deg, orientation = {between(-90, 90):.0f} deg, "
            f"edge = {-between(3.5, 4.5):.1f} dB }}"
        )
        gateway, channel = divmod(n, BEAMS_PER_GATEWAY)
        hand, half = divmod(colour, 2)
        spot, feeder = f"{name}_spot{n}", f"{name}_feeder{gateway}"
        to_user, to_gateway = CHANNEL_MHZ * half, CHANNEL_MHZ * channel
        for plan, up, up_beam, down, down_beam in [
            ("forward", 27_625 + to_gateway, feeder, 19_825 + to_user, spot),
            ("return", 29_625 + to_user, spot, 17_825 + to_gateway, feeder),
        ]:
            plans[plan].append(
                f"Transponder {{ uplink = {up} MHz, uplink_beam = {up_beam}, downlink = {down} MHz, "
                f"beam = {down_beam}, width = 236 MHz, polarization = {('left_hand', 'right_hand')[hand]} }}"
            )
    for plan, transponders in plans.items():
        yield f"transponder_plan {name}_{plan}_plan {{ transponders = [{', '.join(transponders)}] }}"

    def carrier(lowest: float, highest: float, roll_off: float, modcod: str) -> str:
        rate = between(lowest, highest)
        return f'DvbS2 {{ symbol_rate = {rate:.2f} Msym/s, roll_off = {roll_off}, modcod = "{modcod}" }}'

    terminal, hub = f"{between(0.7, 0.98):.2f} m", f"{between(7.3, 9.2):.1f} m"
    yield f"""service_area {name}_users {{ whole_earth = true }}
service_area {name}_gateways {{ sites = [{", ".join(gateways)}] }}
carrier {name}_broadcast: {carrier(180, 210, 0.1, "QPSK 2/3")}
carrier {name}_burst: {carrier(1, 8, 0.25, "QPSK 2/5")}
link {name}_forward {{
  carrier = {name}_broadcast, uplink_area = {name}_gateways, uplink_dish = {hub}, downlink_dish = {terminal}
  uplink_eirp = {between(70, 75):.1f} dBW, downlink_eirp = {between(62, 66):.1f} dBW, noise_temperature = 240 K
}}
link {name}_return {{
  carrier = {name}_burst, plan = {name}_return_plan, downlink_area = {name}_gateways
  uplink_dish = {terminal}, downlink_dish = {hub}
  uplink_eirp = {between(47, 50):.1f} dBW, downlink_eirp = {between(38, 43):.1f} dBW, noise_temperature = 200 K
}}
network {name} {{
  longitude = {longitude} deg, beam = {name}_spot0, service_area = {name}_users, plan = {name}_forward_plan
  links = [{name}_forward, {name}_return], noise_temperature = {between(550, 750):.0f} K
}}"""


def scenario(count: int) -> str:
    dice = random.Random(30)
    networks = [*satellite("west", -97, count, dice), *satellite("east", -95, count, dice)]
    return "\n".join(["use dvb_s2", "use noise_share", "study spots { aggregate = true }", *networks, ""])


def write(folder: Path, count: int) -> Path:
    path = folder / "spots.rtc"
    path.write_text(scenario(count), encoding="utf-8")
    return path


def study(folder: Path, count: int = 100) -> Iterator[Line]:
    results = folder / "results.csv"
    command: Command = [RTCDSL, "eval", write(folder, count)]
    whole, peak = seconds_and_megabytes([*command, "-o", results])
    has_margin = [bool(row["margin_db"]) for row in rows_of(results)]
    # A forward link and a return link share no frequencies, which leaves four rows without a margin.
    if (len(has_margin), sum(has_margin)) != (ROWS, ROWS - 4):
        raise DisagreementError(f"the study gives {len(has_margin)} rows, of which {sum(has_margin)} have a margin")
    yield under(f"two satellites with {count} spot beams each, over areas", whole, 15)
    yield under_megabytes("memory for those satellites", peak, 500)
    require_same_bytes(command, results, 3)


def workbench(folder: Path, count: int = 24) -> Iterator[Line]:
    changes = [
        ("an EIRP", "east_forward.downlink_eirp", "61 dBW"),
        ("a beam's edge", "west_spot1.edge", "-6 dB"),
        ("a longitude", "east.longitude", "-94.5 deg"),
    ]
    with serve(write(folder, count)) as bench:
        for what, target, value in changes:
            yield under(f"a change of {what} in the workbench, {count} spot beams", bench.change(target, value), 1)


if __name__ == "__main__":
    print(scenario(int(sys.argv[1])), end="")
