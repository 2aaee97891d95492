"""The example notebook and the examples of the manual run."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
from conftest import ROOT, command
from nbclient import NotebookClient


def test_the_example_notebook_runs() -> None:
    notebook = nbformat.read(ROOT / "examples/new_network.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"text/html", "image/svg+xml"} <= {kind for output in outputs for kind in output.get("data", {})}
    assert not [output.text for output in outputs if "StudyWarning" in output.get("text", "")]


def test_the_examples_of_the_manual_run() -> None:
    command("init", ".")
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    exec("".join(blocks), {})


def test_the_rain_recipe_gives_a_table_of_sites() -> None:
    Path("sites.csv").write_text("service_area,site,latitude,longitude\nCity,London,51.5,-0.14\n", encoding="utf-8")
    subprocess.run([sys.executable, ROOT / "examples/rain_data.py", "sites.csv", "rain.csv"], check=True)
    # The inputs for London in the ITU's validation cases for P.618-13.
    for value in ["rain_rate == 26.48 mm/h", "rain_height == 2.453 km", "altitude == 0.031 km"]:
        assert command("calc", "rain.csv", "--with", "coordination", f"item(City.sites, 1).{value}") == "true\n"
