"""Running a command under a stopwatch, and the table of results."""

import csv
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent
RTCDSL = ROOT / "target/release/rtcdsl"

Command = Sequence[str | Path]


class DisagreementError(Exception):
    """The two sides of a comparison gave different numbers."""


@dataclass(frozen=True)
class Line:
    """One line of the results."""

    work: str
    ours: str
    theirs: str
    ratio: str
    target: str = ""
    is_met: bool = True

    def __str__(self) -> str:
        return f"| {self.work} | {self.ours} | {self.theirs} | {self.ratio} |"


def duration(seconds: float) -> str:
    unit, size = next(pair for pair in [("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)] if seconds >= pair[1])
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def faster(work: str, ours: float, peer: str, theirs: float, target: float) -> Line:
    ratio = theirs / ours
    wanted = f"{target} times" if target > 1 else "faster"
    return Line(
        work, duration(ours), f"{peer}: {duration(theirs)}", f"{ratio:.1f} times as fast", wanted, ratio > target
    )


def slower(work: str, ours: float, peer: str, theirs: float, limit: float) -> Line:
    ratio = ours / theirs
    return Line(
        work,
        duration(ours),
        f"{peer}: {duration(theirs)}",
        f"{ratio:.1f} times as long",
        f"at most {limit}",
        ratio <= limit,
    )


def run(command: Command, *, stdout: int, folder: Path | None = None) -> str:
    """Runs a command. Its messages are shown only if it fails, since warnings would repeat for every round."""
    done = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, check=False, text=True, cwd=folder)
    if done.returncode:
        sys.stderr.write(done.stderr)
    done.check_returncode()
    return done.stdout or ""


def seconds(command: Command, *, clear: Path | None = None, folder: Path | None = None) -> float:
    """The time of a whole process, which runs in `folder`. The file `clear` is removed first."""
    if clear:
        clear.unlink(missing_ok=True)
    start = time.perf_counter()
    run(command, stdout=subprocess.DEVNULL, folder=folder)
    return time.perf_counter() - start


def shortest(rounds: int, *timers: Callable[[], float]) -> list[float]:
    """The least time that each timer gives. They take turns, so that a slow spell of the machine falls on all."""
    times = [[timer() for timer in timers] for _ in range(rounds)]
    return [min(own) for own in zip(*times, strict=True)]


def peak_megabytes(command: Command, *, wait: float = 0) -> float:
    """The most memory that a process holds, while its reader first waits and then takes everything."""
    # A child starts with the peak of its parent, so a small process stands between.
    probe = [sys.executable, "-S", BENCHES / "peak.py", str(wait), *command]
    return float(output(probe)) / 1e6


def output(command: Command) -> str:
    return run(command, stdout=subprocess.PIPE)


def column(command: Command, name: str) -> list[float]:
    return [float(row[name]) for row in csv.DictReader(output(command).splitlines())]


def scenario(path: Path, example: int, cases: str) -> Path:
    """Writes the carriers of one of the examples, with other cases."""
    carriers = (ROOT / f"examples/example_{example}.rtc").read_text(encoding="utf-8").partition("\ncase ")[0]
    path.write_text(f"{carriers}\n{cases}\n", encoding="utf-8")
    return path
