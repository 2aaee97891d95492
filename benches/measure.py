"""Running a command under a stopwatch, and the table of results."""

import csv
import filecmp
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent
RTCDSL = Path(os.environ.get("RTCDSL") or ROOT / "target/release/rtcdsl").absolute()
# A measurement starts no further round after this many seconds.
TIME_FOR_ROUNDS = 8

Command = Sequence[str | Path]


class DisagreementError(Exception):
    """The two sides of a comparison gave different numbers, or a run did not do the work that is timed."""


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
        target = self.target if self.is_met else f"{self.target}: missed"
        return f"| {self.work} | {self.ours} | {self.theirs} | {self.ratio} | {target} |"


def duration(seconds: float) -> str:
    unit, size = next(pair for pair in [("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)] if seconds >= pair[1])
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def faster(work: str, ours: float, peer: str, theirs: float, target: float) -> Line:
    ratio = theirs / ours
    wanted = f"at least {target}" if target > 1 else "faster"
    return Line(
        work, duration(ours), f"{peer}: {duration(theirs)}", f"{ratio:.1f} times as fast", wanted, ratio >= target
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


def under(work: str, measured: float, limit: float) -> Line:
    return Line(work, duration(measured), "", "", f"under {duration(limit)}", measured < limit)


def under_megabytes(work: str, peak: float, limit: int) -> Line:
    return Line(work, f"{peak:.0f} MB", "", "", f"under {limit} MB", peak < limit)


def run(command: Command, *, stdout: int, folder: Path | None = None, exit_code: int = 0) -> str:
    """Runs a command. Its messages are shown only if it fails, since warnings would repeat for every round."""
    done = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, check=False, text=True, cwd=folder)
    if done.returncode != exit_code:
        sys.stderr.write(done.stderr)
        raise subprocess.CalledProcessError(done.returncode, " ".join(map(str, command)))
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
    end = time.perf_counter() + TIME_FOR_ROUNDS
    times = [[timer() for timer in timers]]
    while len(times) < rounds and time.perf_counter() < end:
        times.append([timer() for timer in timers])
    return [min(own) for own in zip(*times, strict=True)]


def peak_megabytes(command: Command, *, wait: float = 0, exit_code: int = 0) -> float:
    """The most memory that a process holds, while its reader first waits and then takes everything."""
    # A child starts with the peak of its parent, so a small process stands between.
    probe = [sys.executable, "-S", BENCHES / "peak.py", str(wait), *command]
    return float(run(probe, stdout=subprocess.PIPE, exit_code=exit_code)) / 1e6


def seconds_and_megabytes(command: Command, *, exit_code: int = 0) -> tuple[float, float]:
    """The time and the peak memory of one run."""
    start = time.perf_counter()
    peak = peak_megabytes(command, exit_code=exit_code)
    return time.perf_counter() - start, peak


def require_same_bytes(command: Command, results: Path, *job_counts: int) -> None:
    """Repeats a command that has written `results`, with other numbers of threads."""
    again = results.with_stem("again")
    for jobs in job_counts:
        output([*command, "-o", again, f"--jobs={jobs}"])
        if not filecmp.cmp(results, again, shallow=False):
            raise DisagreementError(f"the results have other bytes with --jobs {jobs}")


def output(command: Command) -> str:
    return run(command, stdout=subprocess.PIPE)


def rows_of(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file)


def column(command: Command, name: str) -> list[float]:
    return [float(row[name]) for row in csv.DictReader(output(command).splitlines())]


def scenario(path: Path, example: int, cases: str) -> Path:
    """Writes the carriers of one of the examples, with other cases."""
    carriers = (ROOT / f"examples/example_{example}.rtc").read_text(encoding="utf-8").partition("\ncase ")[0]
    path.write_text(f"{carriers}\n{cases}\n", encoding="utf-8")
    return path
