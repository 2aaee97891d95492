"""Single rules against Rust and other languages, and one convolution against SciPy."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from math import isclose
from pathlib import Path
from statistics import geometric_mean
from timeit import timeit

import numpy as np
from numpy.typing import NDArray
from scipy.signal import fftconvolve
from scipy.special import ndtr

from measure import (
    BENCHES,
    RTCDSL,
    Command,
    DisagreementError,
    Line,
    column,
    faster,
    output,
    scenario,
    seconds,
    shortest,
    slower,
)

Array = NDArray[np.float64]

PEERS = BENCHES / "peers/target/release/examples/peers"
INPUTS = 50_000
RUNS = 9
# Each rule's title, as many passes over the inputs as the limit of steps for one calculation allows, and how many times
# as long as Rust it may take.
RULES = {
    "noise": ("Table B-2 under B-1", 6, 3),
    "errors": ("Tables D-6 and D-8", 20, 3),
    "template": ("Table C-2 (3)", 120, 5),
}
# The standard deviation and the half width, in MHz, of the two spectra of work.rtc.
SHAPES = [(4.0, 18.0), (2.5, 10.0)]
CONVOLUTIONS = 1000


def working_out(folder: Path, expression: str) -> Command:
    """A command that gives the value of an expression, in full, as the C/I of a case."""
    case = f'case "work" {{ desired = C1, interferer = C1, c_i = {expression} }}'
    return [RTCDSL, "eval", BENCHES / "work.rtc", scenario(folder / "work.rtc", 1, case), "--format=csv", "--jobs=1"]


def per_pass(folder: Path, call: str, passes: int, *peers: Callable[[], float]) -> list[float]:
    """The seconds that each further pass adds to the whole process, then the times of the peers."""

    def ours(count: int) -> float:
        return seconds(working_out(folder, call.format(count)))

    few, many, *theirs = shortest(RUNS, partial(ours, 1), partial(ours, passes), *peers)
    return [(many - few) / (passes - 1), *theirs]


def peer_time(language: str, rule: str, expected: float) -> float:
    program: Command = (
        [sys.executable, BENCHES / "peers/rules.py"] if language == "CPython" else [PEERS, language.lower()]
    )
    total, time = map(float, output([*program, rule, str(INPUTS)]).split())
    if not isclose(total, expected, rel_tol=1e-9):
        raise DisagreementError(f"{rule}: {language} gives {total}, and rtcdsl {expected}")
    return time


def rules(folder: Path) -> Iterator[Line]:
    times: dict[str, dict[str, float]] = {}
    for rule, (title, passes, limit) in RULES.items():
        call = f"sum_{rule}(scrambled({INPUTS}), {{}})"
        [total] = column(working_out(folder, call.format(1)), "c_i_db")
        languages = ["Rust", "CPython", "Rhai", *(["Numbat"] if rule == "template" else [])]
        peers = (partial(peer_time, language, rule, total) for language in languages)
        one_pass, *theirs = per_pass(folder, call, passes, *peers)
        times[rule] = {"rtcdsl": one_pass / INPUTS, **dict(zip(languages, theirs, strict=True))}
        yield slower(title, times[rule]["rtcdsl"], "Rust", times[rule]["Rust"], limit)
    mean = {name: geometric_mean(own[name] for own in times.values()) for name in ("rtcdsl", "CPython", "Rhai")}
    for language, target in [("CPython", 5), ("Rhai", 20)]:
        yield faster("the three rules, geometric mean", mean["rtcdsl"], language, mean[language], target)
    yield faster(RULES["template"][0], times["template"]["rtcdsl"], "Numbat", times["template"]["Numbat"], 20)


def gaussian(f: Array, sigma: float) -> Array:
    density: Array = np.exp(-0.5 * (f / sigma) ** 2) / (np.sqrt(2 * np.pi) * sigma)
    return density


def exact_convolution(f: Array) -> Array:
    """The product of two gaussians is a third, whose area between the cuts is known."""
    (sigma_1, edge_1), (sigma_2, edge_2) = SHAPES
    sigma = float(np.hypot(sigma_1, sigma_2))
    middle, spread = f * (sigma_1 / sigma) ** 2, sigma_1 * sigma_2 / sigma
    low, high = np.maximum(-edge_1, f - edge_2), np.minimum(edge_1, f + edge_2)
    density: Array = gaussian(f, sigma) * (ndtr((high - middle) / spread) - ndtr((low - middle) / spread))
    return density


def convolution(folder: Path) -> Iterator[Line]:
    """SciPy gets the coarsest grid that is as accurate, and is timed without sampling it or reading the result."""
    f = np.arange(49, dtype=np.float64) / 4
    exact = exact_convolution(f)
    levels = np.array(column(working_out(folder, "convolved(0 Hz)"), "c_i_db"))
    error = np.max(np.abs(10 ** (levels / 10) / exact - 1))
    if error > 1e-4:
        raise DisagreementError(f"the convolution is off by {error:.1e} of its value")
    for per_reading in range(1, 1000):
        step = 0.25 / per_reading
        one, other = (gaussian(np.arange(-edge + step / 2, edge, step), sigma) for sigma, edge in SHAPES)
        result = fftconvolve(one, other) * step
        if np.max(np.abs(result[len(result) // 2 :: per_reading][: len(f)] / exact - 1)) <= error:
            break
    ours, theirs = per_pass(
        folder, "sum_convolved({})", CONVOLUTIONS, lambda: timeit(lambda: fftconvolve(one, other), number=200) / 200
    )
    yield faster(f"one convolution, good to {error:.0e}", ours, f"SciPy, {len(result)} points", theirs, 1)
