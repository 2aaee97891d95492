"""Invented networks round the geostationary arc, no two of which share a carrier, a plan, a beam or a site.

`arcs.py COUNT KIND > arc.rtc` writes one. Every plan is in C band, so that no pair is spared by its frequencies. The
same arguments always give the same networks.
"""

import argparse
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass

SITES = 20
TRANSPONDERS = 12
TRANSPONDER_SPACING_MHZ = 40
TRANSLATION_MHZ = 2225
SATELLITE_NOISE_K = 600
POLARIZATIONS = [("horizontal", "vertical"), ("vertical", "horizontal"), ("left_hand", "right_hand")]
# The modulation, the code rate and the ideal Es/N0 in dB (ETSI EN 302 307).
MODCODS = [("qpsk", "1/2", 1.0), ("qpsk", "3/4", 4.03), ("psk8", "2/3", 6.62), ("apsk16", "3/4", 10.21)]
# What rtcdsl and the NumPy peer both write for an arc.
COLUMNS = ["desired_link", "interfering_link", "margin_db"]

# A carrier type with nothing but a spectrum, as a user would add it.
OWN_TYPE = """type Triangle: Carrier {}
rule is_noise_like(i: Triangle) -> Bool { true }
rule spectrum(c: Triangle, mode: Mode) -> Spectrum {
  B = c.occupied_bandwidth
  normalize(sampled(-B / 2, B / 2, f => (B / 2 - abs(f)) / B^2))
}
rule receive(d: Triangle, i: Carrier, mode: Mode, offset: Hz, c_i: dB, c_n: dB?) -> Outcome {
  share = truncation_factor(i, mode, d.occupied_bandwidth, abs(offset))
  when share > 0 => protected_by(20 dB + db(share))
  otherwise  => NoOverlap {}
}
"""

Place = tuple[float, float]


@dataclass(frozen=True)
class Carrier:
    declaration: str
    back_off_db: float
    # For DVB-S2: the symbol rate in Msym/s, the roll-off and the ideal Es/N0 in dB.
    shape: tuple[float, float, float] = (0, 0, 0)


@dataclass(frozen=True)
class Link:
    carrier: Carrier
    uplink_eirp: float
    downlink_eirp: float
    uplink_dish: float
    downlink_dish: float
    noise_temperature: float


@dataclass(frozen=True)
class Network:
    name: str
    longitude: float
    aim: Place
    beamwidths: tuple[float, float]
    sites: list[Place]
    width: float
    # The lowest downlink centre of each bank of transponders, in MHz, with its polarization.
    banks: list[tuple[float, str]]
    links: list[Link]


def report_carriers(dice: random.Random) -> list[Carrier]:
    """One carrier of each of the report's six types."""
    top = dice.uniform(1.6, 4)
    declarations = [
        f"CssbAm {{ channels = 4000, baseband_low = 2 MHz, baseband_high = {dice.uniform(20, 32):.3f} MHz }}",
        (
            f"FdmFm {{ channels = {top * 240:.0f}, baseband_low = 12 kHz, baseband_high = {top:.3f} MHz, "
            f"rms_deviation = {dice.uniform(2.4, 3.8):.3f} MHz }}"
        ),
        (
            f"TvFm {{ video_high = 4.2 MHz, peak_deviation = {dice.uniform(7.5, 10.5):.3f} MHz, "
            f"dispersal_deviation = {dice.uniform(0.4, 1):.3f} MHz }}"
        ),
        f"DigPsk {{ phases = 4, bit_rate = {dice.uniform(6, 60):.3f} Mbit/s }}",
        f"ScpcPsk {{ phases = 4, bit_rate = {dice.uniform(32, 88):.2f} kbit/s, allocated_bandwidth = 45 kHz }}",
        f"ScpcFm {{ peak_deviation = {dice.uniform(7, 16):.2f} kHz, loading = -2 dB, allocated_bandwidth = 45 kHz }}",
    ]
    return [Carrier(*pair) for pair in zip(declarations, [4, 0, 0, 0, 25, 30], strict=True)]


def dvb_s2_carriers(dice: random.Random) -> list[Carrier]:
    """From one carrier in a transponder to about eighty."""
    carriers = []
    for highest_rate, back_off in [(24, 0), (18, 1), (9, 4), (4.5, 7), (2, 11), (0.5, 17)]:
        rate, roll_off = round(highest_rate * dice.uniform(0.65, 1), 4), dice.choice([0.2, 0.25, 0.35])
        modulation, code_rate, es_n0 = dice.choice(MODCODS)
        fields = (
            f"symbol_rate = {rate} Msym/s, roll_off = {roll_off}, modulation = {modulation}, code_rate = {code_rate}"
        )
        carriers.append(Carrier(f"DvbS2 {{ {fields} }}", back_off, (rate, roll_off, es_n0)))
    return carriers


def own_carriers(dice: random.Random) -> list[Carrier]:
    """Carriers of the type OWN_TYPE."""
    widths = [(32, 0), (22, 1), (11, 4), (5, 7), (2.5, 11), (0.6, 17)]
    return [
        Carrier(f"Triangle {{ occupied_bandwidth = {width * dice.uniform(0.65, 1):.4f} MHz }}", back_off)
        for width, back_off in widths
    ]


KINDS: dict[str, Callable[[random.Random], list[Carrier]]] = {
    "report": report_carriers,
    "dvb_s2": dvb_s2_carriers,
    "own": own_carriers,
}


def network(name: str, longitude: float, kind: str, dice: random.Random) -> Network:
    def between(low: float, high: float) -> float:
        return round(dice.uniform(low, high), 2)

    north, east = between(-35, 45), between(longitude - 25, longitude + 25)
    first = between(3715, 3745)
    return Network(
        name=name,
        longitude=round(longitude, 2),
        aim=(north, east),
        beamwidths=(between(6, 8), between(4, 5)),
        sites=[(between(north - 10, north + 10), between(east - 15, east + 15)) for _ in range(SITES)],
        width=dice.choice([33, 36, 36, 38]),
        banks=list(zip((first, first + dice.choice([0, 20])), dice.choice(POLARIZATIONS), strict=True)),
        links=[
            Link(
                carrier=carrier,
                uplink_eirp=between(80, 82) - carrier.back_off_db,
                downlink_eirp=between(38, 40) - carrier.back_off_db,
                uplink_dish=between(7, 13),
                downlink_dish=between(7, 13),
                noise_temperature=between(70, 110),
            )
            for carrier in KINDS[kind](dice)
        ],
    )


def arc(count: int, kind: str) -> list[Network]:
    dice = random.Random(86198)
    return [network(f"n{n}", -180 + 360 * (n + dice.uniform(0.2, 0.8)) / count, kind, dice) for n in range(count)]


def declaration(network: Network) -> str:
    def site(place: Place) -> str:
        return f"Site {{ latitude = {place[0]} deg, longitude = {place[1]} deg }}"

    banks = ", ".join(
        f"Transponder {{ uplink = {centre + TRANSLATION_MHZ:.2f} MHz, downlink = {centre:.2f} MHz, "
        f"width = {network.width} MHz, polarization = {polarization}, count = {TRANSPONDERS}, "
        f"spacing = {TRANSPONDER_SPACING_MHZ} MHz }}"
        for centre, polarization in network.banks
    )
    name = network.name
    lines = []
    for number, link in enumerate(network.links):
        lines += [
            f"carrier {name}_c{number}: {link.carrier.declaration}",
            (
                f"link {name}_link{number} {{ carrier = {name}_c{number}, uplink_eirp = {link.uplink_eirp:.2f} dBW, "
                f"uplink_dish = {link.uplink_dish} m, downlink_eirp = {link.downlink_eirp:.2f} dBW, "
                f"downlink_dish = {link.downlink_dish} m, noise_temperature = {link.noise_temperature} K }}"
            ),
        ]
    links = ", ".join(f"{name}_link{number}" for number in range(len(network.links)))
    return "\n".join(
        [
            *lines,
            f"service_area {name}_area {{ sites = [{', '.join(map(site, network.sites))}] }}",
            (
                f"beam {name}_beam: EllipticalBeam {{ aim = {site(network.aim)}, "
                f"beamwidth = {network.beamwidths[0]} deg, minor_beamwidth = {network.beamwidths[1]} deg }}"
            ),
            f"transponder_plan {name}_plan {{ transponders = [{banks}] }}",
            (
                f"network {name} {{ longitude = {network.longitude} deg, beam = {name}_beam, plan = {name}_plan, "
                f"service_area = {name}_area, links = [{links}], noise_temperature = {SATELLITE_NOISE_K} K }}"
            ),
        ]
    )


def scenario(networks: Iterable[Network], studies: str = "study arc {}") -> str:
    return "\n".join([studies, *map(declaration, networks), ""])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("kind", choices=KINDS)
    arguments = parser.parse_args()
    print(scenario(arc(arguments.count, arguments.kind)), end="")
