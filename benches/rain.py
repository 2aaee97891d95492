"""The availability of three invented Ku-band networks, in which every site has a climate of its own."""

import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import arcs
from measure import RTCDSL, Command, DisagreementError, Line, rows_of, seconds, shortest, slower

RUNS = 3
LONGITUDES = [-61, -58, -55.5]


def network(name: str, longitude: float, sites: int, dice: random.Random) -> Iterator[str]:
    between = dice.uniform
    places = ", ".join(
        f"Site {{ latitude = {between(-30, 0):.3f} deg, longitude = {between(-70, -40):.3f} deg, "
        f"altitude = {between(0, 1.2):.2f} km, rain_rate = {between(30, 110):.1f} mm/h, "
        f"rain_height = {between(3.8, 5):.2f} km }}"
        for _ in range(sites)
    )
    yield f"service_area {name}_area {{ sites = [{places}] }}"
    aim = f"Site {{ latitude = {between(-17, -13):.2f} deg, longitude = {between(-57, -53):.2f} deg }}"
    yield f"beam {name}_beam: EllipticalBeam {{ aim = {aim}, beamwidth = {between(6, 7):.2f} deg }}"
    first = between(11_720, 11_745)
    yield (
        f"transponder_plan {name}_plan {{ transponders = Transponder {{ uplink = {first + 2300:.2f} MHz, "
        f"downlink = {first:.2f} MHz, width = 36 MHz, polarization = vertical, count = 12, spacing = 40 MHz }} }}"
    )
    carriers = arcs.dvb_s2_carriers(dice)
    for n, carrier in enumerate(carriers):
        yield f"""carrier {name}_c{n}: {carrier.declaration}
link {name}_link{n} {{
  carrier = {name}_c{n}, noise_temperature = {between(110, 160):.0f} K
  uplink_eirp = {between(78, 80) - carrier.back_off_db:.2f} dBW, uplink_dish = {between(4.5, 9):.1f} m
  downlink_eirp = {between(49, 51) - carrier.back_off_db:.2f} dBW, downlink_dish = {between(1.8, 3.7):.1f} m
}}"""
    links = ", ".join(f"{name}_link{n}" for n in range(len(carriers)))
    yield (
        f"network {name} {{ longitude = {longitude} deg, beam = {name}_beam, plan = {name}_plan, "
        f"service_area = {name}_area, links = [{links}], noise_temperature = {arcs.SATELLITE_NOISE_K} K }}"
    )


def command(folder: Path, sites: int) -> Command:
    dice, path = random.Random(618), folder / f"{sites}.rtc"
    lines = [line for n, longitude in enumerate(LONGITUDES) for line in network(f"n{n}", longitude, sites, dice)]
    path.write_text("\n".join(["use dvb_s2", "use coordination", "study ours { desired = n1 }", *lines]), "utf-8")
    return [RTCDSL, "eval", path, "--analysis=availability", "-o", path.with_suffix(".csv")]


def availability(folder: Path, sites: int = 100) -> Iterator[Line]:
    small, large = shortest(RUNS, *(partial(seconds, command(folder, count)) for count in (sites, 10 * sites)))
    outages = [float(row["outage_percent"]) for row in rows_of(folder / f"{10 * sites}.csv")]
    # A link that fails in clear sky needs no rain model, and so would cost too little.
    if len(outages) < 10 * sites or max(outages) == 100:
        raise DisagreementError("a site has no row, or a link fails in clear sky")
    yield slower(f"`availability` at {10 * sites:,} sites: {len(outages):,} rows", large, "a tenth", small, 12)
