"""Results in pandas, Polars and DuckDB must be those that the command writes as CSV."""

import io
import sys
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pytest
from conftest import CARRIERS, command

import rtcdsl


def test_a_data_frame_equals_the_csv_output() -> None:
    frame = rtcdsl.load("sweep.rtc").evaluate().to_pandas()
    text = command("eval", "sweep.rtc", "--format=csv")
    expected = pd.read_csv(io.StringIO(text), dtype=dict(frame.dtypes))
    pd.testing.assert_frame_equal(frame, expected, check_exact=True)
    assert frame["margin_db"].dtype == float
    assert frame["margin_db"].isna().any()
    assert frame.attrs["units"]["offset_hz"] == "Hz"


def test_the_arrow_stream_can_be_read_again_and_across_batches() -> None:
    Path("long.rtc").write_text(
        "analysis count {\n for n in 1 to 70000 step 1\n column odd = n > 2 * floor(n / 2)\n"
        ' column word = { when odd => "odd"\n otherwise => "even" }\n}\n'
    )
    results = rtcdsl.load("long.rtc").evaluate()
    frame = pl.DataFrame(results)
    assert frame["n"].to_list() == list(range(1, 70001))
    assert frame["odd"].to_list() == [True, False] * 35000
    assert frame["word"].to_list() == results.to_pandas()["word"].to_list() == ["odd", "even"] * 35000
    assert duckdb.sql("select sum(n), count(notes) from results where odd").fetchall() == [(35000**2, 0)]


def test_an_analysis_has_typed_columns_with_units() -> None:
    results = rtcdsl.load("sweep.rtc", "analysis.rtc").evaluate(analysis="spreading")
    assert results["distance_km"] == [1, 10, 100]
    assert results["margin_db"] == pytest.approx([10, -10, -30])
    assert results["status"] == ["pass", "fail", "fail"]
    assert results.to_pandas()["is_near"].to_list() == [True, False, False]
    assert (results.units["distance_km"], results.units["is_near"]) == ("km", None)
    assert results.provenance["version"] == rtcdsl.__version__
    with pytest.raises(KeyError, match="margin_db"):
        results["margin"]


def test_the_number_of_threads_changes_nothing() -> None:
    study = rtcdsl.load("sweep.rtc")
    assert study.evaluate(jobs=1).to_pandas().equals(study.evaluate(jobs=5).to_pandas())


def test_the_preview_counts_every_row_and_escapes_names() -> None:
    Path("many.rtc").write_text(
        CARRIERS + 'case "<b>" { desired = phone, c_i = 70.5 dB to 30.5 dB step -1 dB, interferer = [phone, data] }'
    )
    page = rtcdsl.load("many.rtc").evaluate()._repr_html_()
    # The README gives these pairs thresholds of 32.2 dB and 31.0 dB.
    assert "82 rows: 3 fail, 79 pass" in page
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_pandas_is_optional(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "pandas", None)
    results = rtcdsl.load("sweep.rtc").evaluate()
    assert len(results["margin_db"]) == len(results) == 8
    with pytest.raises(ImportError, match="pip install pandas"):
        results.to_pandas()


def test_rows_and_columns_are_chosen_as_by_the_flags() -> None:
    study = rtcdsl.load("analysis.rtc")
    results = study.evaluate(only={"status": ["pass", "fail"]}, worst_by="is_near", columns=["margin", "distance"])
    assert [column.name for column in results.columns] == ["margin_db", "distance_km"]
    assert results["distance_km"] == [1, 100]
    assert "leaves out 1 of 3 rows: 1 fail" in repr(results)
    solved = study.solve("gain", over="-20 dB to 20 dB", only={"is_near": True})
    assert solved["solution"] == pytest.approx([-10], abs=1e-3)
    with pytest.raises(rtcdsl.Error, match="no row matches"):
        study.report("none.html", only={"distance": "2 km"})
