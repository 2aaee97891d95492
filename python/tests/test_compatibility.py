"""Programs written for release 0.2 keep working. The signatures and the values are those of that release."""

import dataclasses
import inspect
from functools import reduce

import pytest
from conftest import ROOT

import rtcdsl

# Parameters as in a definition. `=` marks one with a default.
SIGNATURES = {
    "load": "*paths amendments= settings= tables= mode= edition=",
    "calc": "expression *paths amendments= settings= edition=",
    "Study.evaluate": "self analysis= * vary= jobs=",
    "Study.solve": "self name * over= analysis=",
    "Study.explain": "self row= * case= analysis= vary= depth=",
    "Study.plot": "self y= * x= only= title= analysis= vary=",
    "Study.report": "self path * title= author= date= analysis= vary=",
    "Results.to_pandas": "self",
    "Results.__arrow_c_stream__": "self requested_schema=",
    "Derivation.to_dict": "self",
    "Plot.save": "self path",
}

FIELDS = {
    "Answer": "value unit text notes",
    "Column": "name label unit type role description",
    "Diagnostic": "severity message hints locations",
    "Location": "file line column label",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_call_still_binds(name: str) -> None:
    signature = inspect.signature(reduce(getattr, name.split("."), rtcdsl))  # type: ignore[arg-type]
    words = SIGNATURES[name].split()
    star = next((index for index, word in enumerate(words) if word.startswith("*")), len(words))
    positional = [word.rstrip("=") for word in words[:star]]
    assert list(signature.parameters)[:star] == positional
    signature.bind(*positional, **{word.rstrip("="): None for word in words[star + 1 :]})
    signature.bind(*[word for word in words[:star] if not word.endswith("=")])


@pytest.mark.parametrize("name", FIELDS)
def test_records_keep_their_fields_in_order(name: str) -> None:
    old = FIELDS[name].split()
    assert [field.name for field in dataclasses.fields(getattr(rtcdsl, name))][: len(old)] == old


def test_edition_0_2_gives_the_results_of_that_release() -> None:
    study = rtcdsl.load(ROOT / "examples/two_satellites.rtc", edition="0.2")
    results = study.evaluate()
    assert results["margin_db"][:3] == pytest.approx([6.17563, -2.86437, -0.07603], abs=1e-4)
    assert results.units["margin_db"] == "dB"
    assert results.provenance["edition"] == "0.2"
    assert "link_budget" in study.analyses
    assert study.warnings == ()
    assert "margin" in study.explain().text
    assert issubclass(rtcdsl.StudyWarning, UserWarning)
    with pytest.raises(rtcdsl.Error) as raised:
        rtcdsl.calc("1 + nothing")
    assert raised.value.diagnostics[0].severity == "error"
