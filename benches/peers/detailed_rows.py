"""The detailed sweep of NTIA Report 86-198's Example 2, with NumPy.

25 pairs of FDM/FM carriers, offsets 0 to 10 MHz by 25 kHz, C/I 30 dB.
Usage: detailed_rows.py OUTPUT.csv
"""

import csv
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from math import log10

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

COLUMNS = "case desired interferer mode offset_hz c_i_db c_n_db measure value unit threshold_db margin_db status"
OFFSETS = range(0, 10_000_001, 25_000)
C_I = 30
NOISE_LIMIT = 600.0
SLOT = 3100.0
GAUSSIAN_BETA = 1.5
# Cells across a passband: the least power of two that keeps every row within 0.01 dB.
CELLS = 4096
# Points across twice the occupied bandwidth, for FMSPC.
POINTS = 1 << 16


@dataclass(frozen=True)
class Carrier:
    """A row of Table 4-5, in Hz and dBm0."""

    name: str
    channels: int
    occupied: float
    low: float
    high: float
    deviation: float
    talker_level: float
    dispersal: float


CARRIERS = [
    Carrier("G1", 252, 12.4e6, 12e3, 1.052e6, 1.628e6, -16, 0),
    Carrier("G2", 432, 20.7e6, 12e3, 1.796e6, 2.695e6, -16, 0),
    Carrier("G3", 972, 36e6, 12e3, 4.028e6, 4.445e6, -16, 0),
    Carrier("N1", 360, 13.5e6, 564e3, 2.044e6, 1.022e6, -15, 2.99e6),
    Carrier("N2", 600, 22.5e6, 564e3, 3.084e6, 1.871e6, -15, 597e3),
]


def preemphasis(c: Carrier, f: Array) -> Array:
    """Figure 5-1."""
    x = (f / c.high) ** 2
    return 0.4 * (1 + 2.0796 * x + 0.4096 * x * x) / (1 - 0.8545 * x + 0.4096 * x * x)


def fmspc(c: Carrier) -> tuple[Array, Array]:
    """Figure 5-3, as frequencies and the power below each. Dispersal spreads every line in this example."""
    step = 2 * c.occupied / POINTS
    f = (np.arange(POINTS, dtype=np.float64) - POINTS // 2) * step
    low, high = (np.clip(np.abs(f) + side * step / 2, c.low, c.high) for side in (-1, 1))
    phase = c.deviation**2 * (1 / low - 1 / high) * preemphasis(c, (low + high) / 2) / (2 * (c.high - c.low))
    if phase.sum() >= GAUSSIAN_BETA**2:
        power = np.exp(-0.5 * (f / c.deviation) ** 2)
    else:
        correlation = np.fft.rfft(np.fft.ifftshift(phase)).real
        power = np.fft.fftshift(np.fft.irfft(np.exp(correlation - correlation[0])))
    if c.dispersal:
        tops, below = f + step / 2, np.cumsum(power)
        power = np.interp(f + c.dispersal / 2, tops, below) - np.interp(f - c.dispersal / 2, tops, below)
    edges = np.linspace(-c.occupied / 2, c.occupied / 2, POINTS // 2 + 1)
    below = np.interp(edges, f + step / 2, np.cumsum(power))
    return edges, (below - below[0]) / (below[-1] - below[0])


def noise_levels(d: Carrier, desired: tuple[Array, Array], interferer: tuple[Array, Array]) -> Iterator[float]:
    """Table B-1: the noise in the worst channel at each offset, in dB above 1 pW0p."""
    step = d.occupied / CELLS
    edges = np.linspace(-d.occupied / 2, d.occupied / 2, CELLS + 1)
    transform = np.fft.rfft(np.diff(np.interp(edges, *desired)), 2 * CELLS)
    grid = (np.arange(2 * CELLS) + 1 - CELLS) * step
    centres = d.low + (np.arange(d.channels, dtype=np.float64) + 0.5) / d.channels * (d.high - d.low)
    weights = centres**2 / preemphasis(d, centres) * SLOT / d.deviation**2
    loading = d.talker_level + 10 * log10(d.channels)
    for offset in OFFSETS:
        in_band = np.diff(np.interp(edges - offset, *interferer))
        k = np.fft.irfft(transform * np.fft.rfft(in_band, 2 * CELLS)) / step
        q = 0.5 * (np.interp(centres, grid, k) + np.interp(-centres, grid, k))
        yield 87.5 - C_I + 10 * log10(np.max(weights * q)) + loading


def main(path: str) -> None:
    spectra = {carrier: fmspc(carrier) for carrier in CARRIERS}
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS.split())
        for d in CARRIERS:
            for i in CARRIERS:
                for offset, level in zip(OFFSETS, noise_levels(d, spectra[d], spectra[i]), strict=True):
                    margin = 10 * log10(NOISE_LIMIT) - level
                    inputs = ("sweep", d.name, i.name, "detailed", offset, C_I, "")
                    results = ("noise", f"{10 ** (level / 10):.7g}", "pW0p", f"{C_I - margin:.7g}", f"{margin:.7g}")
                    writer.writerow((*inputs, *results, "pass" if margin >= 0 else "fail"))


if __name__ == "__main__":
    main(sys.argv[1])
