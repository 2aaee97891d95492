"""Writes a scenario of N networks around the geostationary arc: `generate_arc.py N > arc.rtc`.

Each network has its own beam, 20 sites, 6 link budgets and a plan of 24 transponders. The carriers come from a
catalogue of twelve, and the plans follow one of eight layouts. Every plan is in the same band, so that no pair of
networks is spared by its frequencies. The same N always gives the same file.
"""

import argparse
import random

CARRIERS = {
    "ssb_32": "CssbAm { channels = 5820, baseband_low = 2 MHz, baseband_high = 34 MHz }",
    "ssb_24": "CssbAm { channels = 4200, baseband_low = 2 MHz, baseband_high = 26 MHz }",
    "fdm_972": "FdmFm { channels = 972, baseband_low = 12 kHz, baseband_high = 4028 kHz, rms_deviation = 4.4 MHz }",
    "fdm_432": "FdmFm { channels = 432, baseband_low = 12 kHz, baseband_high = 1796 kHz, rms_deviation = 2.7 MHz }",
    "tv_full": "TvFm { video_high = 4.2 MHz, peak_deviation = 10.75 MHz, dispersal_deviation = 1 MHz }",
    "tv_lean": "TvFm { video_high = 4.2 MHz, peak_deviation = 9 MHz, dispersal_deviation = 0.5 MHz }",
    "psk_60": "DigPsk { phases = 4, bit_rate = 60 Mbit/s }",
    "psk_45": "DigPsk { phases = 4, bit_rate = 45 Mbit/s }",
    "data_64": "ScpcPsk { phases = 2, bit_rate = 64 kbit/s, allocated_bandwidth = 70 kHz }",
    "data_56": "ScpcPsk { phases = 4, bit_rate = 56 kbit/s, allocated_bandwidth = 45 kHz }",
    "voice_15": "ScpcFm { peak_deviation = 15 kHz, loading = -1.67 dB, allocated_bandwidth = 47.8 kHz }",
    "voice_9": "ScpcFm { peak_deviation = 9 kHz, loading = -1.67 dB, allocated_bandwidth = 30 kHz }",
}
BACK_OFF_DB = [4, 0, 0, 0, 25, 30]
SITES = 20
POLARIZATIONS = [("horizontal", "vertical"), ("vertical", "horizontal"), ("left_hand", "right_hand")]
# The first centre frequency and the stagger of the second polarization, in MHz.
LAYOUTS = [(first, stagger) for first in (3720, 3725, 3730, 3740) for stagger in (0, 20)]


def site(latitude: float, longitude: float) -> str:
    return f"Site {{ latitude = {latitude:.2f} deg, longitude = {longitude:.2f} deg }}"


def plan(name: str, dice: random.Random) -> str:
    first, stagger = dice.choice(LAYOUTS)
    banks = (
        f"Transponder {{ uplink = {centre + 2225} MHz, downlink = {centre} MHz, width = 36 MHz, "
        f"polarization = {polarization}, count = 12, spacing = 40 MHz }}"
        for centre, polarization in zip((first, first + stagger), dice.choice(POLARIZATIONS), strict=True)
    )
    return f"transponder_plan {name} {{ transponders = [{', '.join(banks)}] }}"


def link(name: str, kind: int, dice: random.Random) -> str:
    carrier = list(CARRIERS)[2 * kind + dice.randrange(2)]
    back_off = BACK_OFF_DB[kind] + dice.uniform(0, 2)
    return (
        f"link {name} {{ carrier = {carrier}, uplink_eirp = {82 - back_off:.1f} dBW, "
        f"uplink_dish = {dice.uniform(7, 13):.1f} m, downlink_eirp = {39 - back_off:.1f} dBW, "
        f"downlink_dish = {dice.uniform(7, 13):.1f} m, noise_temperature = {dice.randrange(70, 110)} K }}"
    )


def network(number: int, longitude: float, dice: random.Random) -> list[str]:
    name = f"n{number}"
    north, east = dice.uniform(-35, 45), longitude + dice.uniform(-25, 25)
    sites = ", ".join(site(north + dice.uniform(-10, 10), east + dice.uniform(-15, 15)) for _ in range(SITES))
    links = [f"{name}_{kind}" for kind in range(len(BACK_OFF_DB))]
    return [
        f"service_area {name}_area {{ sites = [{sites}] }}",
        (
            f"beam {name}_beam: EllipticalBeam {{ aim = {site(north, east)}, "
            f"beamwidth = {dice.uniform(6, 8):.1f} deg, minor_beamwidth = {dice.uniform(4, 5):.1f} deg }}"
        ),
        plan(f"{name}_plan", dice),
        *(link(link_name, kind, dice) for kind, link_name in enumerate(links)),
        (
            f"network {name} {{ longitude = {longitude:.2f} deg, beam = {name}_beam, service_area = {name}_area, "
            f"plan = {name}_plan, links = [{', '.join(links)}], noise_temperature = 600 K, "
            f"dish_pattern = {dice.choice(['s465', 's580', 'ap8'])} }}"
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=int)
    count: int = parser.parse_args().networks
    dice = random.Random(86198)
    print("study arc { direction = both }")
    for name, fields in CARRIERS.items():
        print(f"carrier {name}: {fields}")
    for number in range(count):
        longitude = -180 + 360 * (number + dice.uniform(0.2, 0.8)) / count
        print("\n".join(network(number, longitude, dice)))


if __name__ == "__main__":
    main()
