"""Runs the comparisons that are named, or all of them, and prints a table. benches/run starts it."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import circular
import formulas
import networks
import rain
import spot_beams
import studies
from measure import DisagreementError, Line


def dataframe(folder: Path) -> Iterator[Line]:
    # benches/run installs the Python package only for this group.
    from frames import against_csv

    return against_csv(folder)


GROUPS: dict[str, Callable[[Path], Iterator[Line]]] = {
    "rules": formulas.rules,
    "convolution": formulas.convolution,
    "sweeps": studies.sweeps,
    "dataframe": dataframe,
    "analysis": studies.analysis,
    "start-up": studies.start_up,
    "scaling": studies.scaling,
    "memory": studies.memory,
    "spot-beams": spot_beams.study,
    "workbench": spot_beams.workbench,
    "availability": rain.availability,
    "solve": networks.solve_over,
    "diff": networks.difference_of_arcs,
    "newcomer": networks.newcomer,
    "numpy": networks.against_numpy,
    "own-type": networks.own_type,
    "circular": circular.screening,
    "commands": networks.commands,
    "arc": partial(networks.whole_arc, "report"),
    "arc-dvb-s2": partial(networks.whole_arc, "dvb_s2"),
}


def run_group(group: str) -> bool:
    """Prints the lines of a group, and says whether it ran to its end."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            for line in GROUPS[group](Path(folder)):
                print(line, flush=True)
        except (DisagreementError, OSError, subprocess.CalledProcessError) as error:
            print(f"the group {group} failed: {error}", file=sys.stderr)
            return False
    return True


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description="Times rtcdsl beside its peers.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; all by default")
    groups = parser.parse_args().groups or GROUPS
    if unknown := [group for group in groups if group not in GROUPS]:
        parser.error(f"there is no group {unknown[0]}; use one of {', '.join(GROUPS)}")
    print("| work | rtcdsl | compared with | ratio | target |\n|---|---|---|---|---|", flush=True)
    if failed := [group for group in groups if not run_group(group)]:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
