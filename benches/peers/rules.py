"""The formulas of src/native.rs in plain Python. What depends only on a carrier is worked out before the calls.

Usage: rules.py RULE INPUTS
It prints the sum of the rule over the inputs, and the seconds that one call takes.
"""

import sys
from math import erfc, log, log10, pi, sin, sqrt
from timeit import repeat

HALF_ROOT = sqrt(0.5)


def db(ratio: float) -> float:
    return 10.0 * log10(ratio)


def linear(level: float) -> float:
    ratio: float = 10.0 ** (level / 10.0)
    return ratio


def channel(share: float) -> tuple[float, float]:
    """A channel centre of carrier B1, and its weight."""
    f = 12e3 + (int(share * 2891 + 0.5) + 0.5) / 2892 * BASEBAND
    x = (f / 12.4e6) ** 2
    return f, f * f * (1 - 0.8545 * x + 0.4096 * x * x) / (0.4 * (1 + 2.0796 * x + 0.4096 * x * x))


DEVIATION, EDGE, BASEBAND = 4e6, 18e6, 12.4e6 - 12e3
GAIN = db(DEVIATION**2) + db(BASEBAND / 3100) - (db(2892) - 29.1)
LIMIT = db(600)
CHANNELS = [channel(quarter / 4) for quarter in range(5)]

DISTANCE = sin(pi / 4)
K_2 = DISTANCE**2 * linear(-4.4) * 28.6e6 * 2 / 60e6
REQUIRED_C_N = db((log(1 / 2e-6) - log(sqrt(pi))) / K_2)


def gaussian_between(low: float, high: float) -> float:
    if high <= low:
        return 0.0
    if low + high < 0.0:
        return 0.5 * (erfc(-high * HALF_ROOT) - erfc(-low * HALF_ROOT))
    return 0.5 * (erfc(low * HALF_ROOT) - erfc(high * HALF_ROOT))


def passband_share(low: float, high: float) -> float:
    return gaussian_between(max(low, -EDGE) / DEVIATION, min(high, EDGE) / DEVIATION)


def noise(height: float, width: float, offset: float, c_i: float) -> float:
    """Table B-2 under Table B-1: the noise plus the threshold."""
    a = max(offset - 0.5 * width, -EDGE)
    b = min(offset + 0.5 * width, EDGE)
    output = 0.0
    for f, weight in CHANNELS:
        output = max(output, weight * 0.5 * height * (passband_share(f - b, f - a) + passband_share(f + a, f + b)))
    level = 87.5 - (c_i + GAIN - db(output * BASEBAND))
    return linear(level) + c_i - (LIMIT - level)


def errors(share: float, c_i: float, c_n: float) -> float:
    """Tables D-6 and D-8: the errors in a million bits plus the threshold."""
    amplitude = sqrt(share * linear(-c_i)) / DISTANCE
    snr = K_2 * linear(c_n) * max(0.0, 1.0 - amplitude) ** 2
    tolerated = 1.0 - sqrt(linear(REQUIRED_C_N - c_n))
    return 1e6 * erfc(sqrt(snr)) / 2.0 + db(share) - 20.0 * log10(DISTANCE * tolerated)


def template(x: float, cochannel: float) -> float:
    """Table C-2 (3)."""
    if x <= 0.274:
        return cochannel
    if x <= 0.92:
        return cochannel - 35.6 * (x - 0.274)
    return cochannel - 23.0 - 71.0 * (x - 0.92)


def total(rule: str, inputs: list[float]) -> float:
    if rule == "noise":
        return sum([noise(1 / 32e6, 32e6, 30e6 * u, 20.0 + 10.0 * u) for u in inputs])
    if rule == "errors":
        return sum([errors(0.1 + 0.9 * u, 20.0 + 13.0 * u, 19.0 + 3.0 * u) for u in inputs])
    return sum([template(1.2 * u, 30.0) for u in inputs])


def main(rule: str, count: int) -> None:
    inputs = [n * n * 0.61803398875 % 1 for n in range(1, count + 1)]
    print(total(rule, inputs), min(repeat(lambda: total(rule, inputs), number=1, repeat=7)) / count)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
