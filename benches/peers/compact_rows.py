"""The compact sweep of NTIA Report 86-198's Example 1, row by row in plain Python.

36 pairs, offsets 0 to 20 kHz by 10 Hz, C/I 20 to 33 dB by 1 dB, C/N 19 dB.
Usage: compact_rows.py OUTPUT.csv
"""

import csv
import sys
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import erfc, exp, hypot, log, log2, log10, pi, sin, sqrt

COLUMNS = "case desired interferer mode offset_hz c_i_db c_n_db measure value unit threshold_db margin_db status"
C_N = 19.0
NOISE_LIMIT = 600.0
BER_LIMIT = 1e-6
VIDEO_LIMIT = 53.0
PICTURE_GRADE = 4.5
ACTIVITY = 0.4
SLOT = 3100.0

# The measure, its value and unit, and the C/I threshold.
Result = tuple[str, float, str, float]


@dataclass(frozen=True, eq=False)
class Carrier:
    """A column of Table 4-2 in Hz, seconds and dB; each kind uses some of the fields."""

    name: str
    kind: str
    occupied: float
    allocated: float
    channels: int = 0
    low: float = 0.0
    high: float = 0.0
    sigma: float = 0.0
    loading: float = 0.0
    gain: float = 0.0
    dispersal: float = 0.0
    phases: int = 0
    symbol: float = 0.0
    alpha: float = 0.0


def db(ratio: float) -> float:
    return 10 * log10(ratio)


def linear(level: float) -> float:
    return float(10 ** (level / 10))


CARRIERS = [
    Carrier("A1", "cssb", 32e6, 32e6, channels=5820, low=2e6, high=34e6, loading=-21 + db(5820) - 9),
    Carrier("B1", "fdm", 36e6, 36e6, channels=2892, low=12e3, high=12.4e6, sigma=4e6, loading=-29.1 + db(2892)),
    Carrier("C1", "tv", 33e6, 36e6, high=4.2e6, sigma=10.75e6 / sqrt(2), gain=12.8, dispersal=1e6),
    Carrier("D1", "psk", 28.6e6, 36e6, phases=4, symbol=2 / 60e6, alpha=1.33, gain=-4.4),
    Carrier("E1", "scpc_psk", 64e3, 70e3, phases=2, symbol=1 / 64e3, alpha=1.33, gain=-3.7),
    Carrier("F1", "scpc_fm", 36.8e3, 47.8e3, low=300, high=3400, sigma=7500, loading=-1.67, gain=16),
]
SCPC = ("scpc_psk", "scpc_fm")
GAUSSIAN = ("fdm", "tv")


def gaussian(f: float, sigma: float) -> float:
    return exp(-0.5 * (f / sigma) ** 2) / (sqrt(2 * pi) * sigma)


def gaussian_area(low: float, high: float, sigma: float) -> float:
    scale = sqrt(2) * sigma
    return 0.5 * (erfc(low / scale) - erfc(high / scale)) if high > low else 0.0


def exponential(f: float, sigma: float) -> float:
    return exp(-sqrt(2) * abs(f) / sigma) / (sqrt(2) * sigma)


def overlap(d: Carrier, i: Carrier, offset: float) -> float:
    """Equation 4-1."""
    return max(0.0, min(d.occupied, i.occupied, (d.occupied + i.occupied) / 2 - offset))


def density(i: Carrier, f: float) -> float:
    """The spectrum of a wideband interferer, from Section 5."""
    f = min(f, i.occupied / 2)
    if i.kind == "cssb":
        return 1 / i.occupied
    if i.kind in GAUSSIAN:
        return gaussian(f, i.sigma)
    angle = pi * f * i.symbol
    return i.alpha * i.symbol * ((sin(angle) / angle) ** 2 if angle else 1.0)


def scpc_share(i: Carrier, band: float) -> float:
    """Tables A-2 and E-1."""
    if ACTIVITY * band > i.allocated:
        return ACTIVITY * band / i.allocated
    if band >= i.occupied:
        return 1.0
    if i.kind == "scpc_fm":
        return 1 - exp(-band / (sqrt(2) * i.sigma))
    return min(1.0, i.alpha * i.symbol * band)


def truncation(d: Carrier, i: Carrier, offset: float) -> float:
    """The share of the interferer in a wide passband, from Appendices C and D."""
    if i.kind in SCPC:
        return ACTIVITY * d.occupied / i.allocated
    shared = overlap(d, i, offset)
    if i.kind == "cssb" or shared == i.occupied:
        return shared / i.occupied
    if i.kind == "psk":
        return min(1.0, i.alpha * i.symbol * shared)
    return gaussian_area(max(-i.occupied / 2, -d.occupied / 2 - offset), d.occupied / 2 - offset, i.sigma)


def noise(level_at_0_db: float, c_i: float) -> Result:
    return "noise", linear(level_at_0_db - c_i), "pW0p", level_at_0_db - db(NOISE_LIMIT)


def protection(ratio: float) -> Result:
    return "protection_ratio", ratio, "dB", ratio


def errors(d: Carrier, rho: float, c_i: float, *, white: bool) -> Result:
    """Tables D-2, D-6 and D-8."""
    bits, sine_squared = log2(d.phases), sin(pi / d.phases) ** 2
    k_1 = 0.5 if bits == 1 else 1.0
    k_2 = sine_squared * linear(d.gain) * d.occupied * d.symbol
    needed = (log(1 / (bits * BER_LIMIT)) - log(sqrt(pi) / k_1)) / k_2
    c_n = linear(C_N)
    if white:
        gamma = k_2 / (1 / c_n + rho / linear(c_i))
        threshold = rho * needed / (1 - needed / c_n)
    else:
        gamma = k_2 * c_n * max(0.0, 1 - sqrt(rho / sine_squared / linear(c_i))) ** 2
        threshold = rho / sine_squared / (1 - sqrt(needed / c_n)) ** 2
    return "ber", k_1 * erfc(sqrt(gamma)) / bits, "", db(threshold)


def into_cssb(d: Carrier, i: Carrier, offset: float, c_i: float) -> Result:
    """Table A-1."""
    from_peak = max(0.0, offset - (d.occupied - (d.high - d.low) / d.channels) / 2)
    share = scpc_share(i, SLOT) if i.kind in SCPC else density(i, from_peak) * SLOT
    return noise(87.5 + db(share) + d.loading, c_i)


@cache
def sampled_channels(d: Carrier) -> list[tuple[float, float]]:
    """Five channel centres, each with f^2 over the pre-emphasis of Figure 5-1."""
    channels = []
    for j in range(5):
        f = d.low + (int(j * (d.channels - 1) / 4 + 0.5) + 0.5) / d.channels * (d.high - d.low)
        x = (f / d.high) ** 2
        channels.append((f, f * f * (1 - 0.8545 * x + 0.4096 * x * x) / (0.4 * (1 + 2.0796 * x + 0.4096 * x * x))))
    return channels


def convolved(d: Carrier, i: Carrier, offset: float, f: float) -> float:
    """K(f) of Tables B-2 and B-3."""
    if i.kind in GAUSSIAN:
        return gaussian(f - offset, hypot(d.sigma, i.sigma))
    edge = d.occupied / 2
    if i.kind in SCPC:
        height, low, high = ACTIVITY / i.allocated, -edge, edge
    else:
        height = density(i, 0.0)
        low, high = max(offset - i.occupied / 2, -edge), min(offset + i.occupied / 2, edge)
    return height * gaussian_area(max(f - high, -edge), min(f - low, edge), d.sigma)


def into_fdm(d: Carrier, i: Carrier, offset: float, c_i: float) -> Result:
    """Table B-1."""
    worst = max(
        weight * 0.5 * (convolved(d, i, offset, f) + convolved(d, i, offset, -f)) for f, weight in sampled_channels(d)
    )
    return noise(87.5 + db(worst * SLOT / d.sigma**2) + d.loading, c_i)


def into_tv(d: Carrier, i: Carrier, offset: float, c_i: float) -> Result:
    """Tables C-1, C-2 and C-4."""
    peak = sqrt(2) * d.sigma
    if i.kind == "tv":
        cochannel = 13.5 - 20 * log10(2 * peak / 12e6) - PICTURE_GRADE + 1.1 * PICTURE_GRADE**2
        x = offset / d.occupied
        return protection(cochannel - max(0.0, 35.6 * (x - 0.274), 23 + 71 * (x - 0.92)))
    rho = db(truncation(d, i, offset))
    improvement = db(6 * peak**2 * d.occupied / d.high**3) + d.gain
    return "effective_c_i", c_i - rho, "dB", VIDEO_LIMIT - improvement + 14 + rho


def into_psk(d: Carrier, i: Carrier, offset: float, c_i: float) -> Result:
    """Appendix D."""
    if i.kind == "cssb":
        return errors(d, d.occupied / i.occupied, c_i, white=True)
    return errors(d, truncation(d, i, offset), c_i, white=i.kind in SCPC)


def is_swept(d: Carrier, i: Carrier, offset: float) -> bool:
    return 2 * i.dispersal > d.occupied and offset < i.dispersal + d.occupied / 2


def into_scpc_psk(d: Carrier, i: Carrier, offset: float, c_i: float) -> Result:
    """Appendix E, with line-rate dispersal and no coding."""
    if is_swept(d, i, offset):
        return protection(27.5 + 10.5 * log10(d.occupied / (2 * i.dispersal)) - 3 - 20 * log10(sin(pi / d.phases)))
    if i.kind in SCPC:
        return errors(d, scpc_share(i, d.occupied), c_i, white=ACTIVITY * d.occupied > i.allocated)
    return errors(d, density(i, offset) * d.occupied, c_i, white=True)


@cache
def one_interferer(d: Carrier, i: Carrier) -> float:
    """The integral of f^2 K(f) behind Tables F-3 and F-4, by the midpoint rule."""
    count = 100
    reach = (d.occupied if i.kind == "scpc_fm" else min(d.occupied, i.occupied)) / 2
    step = (d.high - d.low) / count
    total = 0.0
    for f in (d.low + (row + 0.5) * step for row in range(count)):
        low, high = max(-d.occupied / 2, f - reach), min(d.occupied / 2, f + reach)
        width = (high - low) / (4 * count)
        for u in (low + (column + 0.5) * width for column in range(4 * count)):
            # Table F-3 as printed is twice the integral.
            other = 2 * exponential(f - u, i.sigma) if i.kind == "scpc_fm" else i.alpha * i.symbol
            total += f * f * exponential(u, d.sigma) * other * width * step
    return total


def into_scpc_fm(d: Carrier, i: Carrier, offset: float, c_i: float) -> Result:
    """Appendix F, with line-rate dispersal."""
    if is_swept(d, i, offset):
        return protection(19 + db(d.occupied / (2 * i.dispersal)))
    if i.kind in SCPC and ACTIVITY * d.occupied <= i.allocated:
        output = one_interferer(d, i)
    else:
        height = ACTIVITY / i.allocated if i.kind in SCPC else density(i, offset)
        output = height * (d.high**3 - d.low**3) / 3
    return noise(90 + db(output / d.sigma**2) - d.gain + d.loading, c_i)


RECEIVERS = {
    "cssb": into_cssb,
    "fdm": into_fdm,
    "tv": into_tv,
    "psk": into_psk,
    "scpc_psk": into_scpc_psk,
    "scpc_fm": into_scpc_fm,
}


def main(path: str) -> None:
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS.split())
        for d, i, offset, c_i in product(CARRIERS, CARRIERS, range(0, 20_001, 10), range(20, 34)):
            measure, value, unit, threshold = RECEIVERS[d.kind](d, i, offset, c_i)
            margin = c_i - threshold
            inputs = ("sweep", d.name, i.name, "compact", offset, c_i, C_N)
            results = (measure, f"{value:.7g}", unit, f"{threshold:.7g}", f"{margin:.7g}")
            writer.writerow((*inputs, *results, "pass" if margin >= 0 else "fail"))


if __name__ == "__main__":
    main(sys.argv[1])
