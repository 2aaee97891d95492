"""Compares the reading of number formats with LibreOffice Calc.

    python tests/libreoffice/number_formats.py [PROGRAM [SEED]]

It writes a workbook whose numbers have generated formats. LibreOffice saves it as text, which gives what a user sees,
and as .xlsx, .ods and .xls. In all four workbooks, each number must keep its stored sign and size, except that a unit
in the format counts it as it is shown, and a hemisphere replaces its sign. The exit code is 1 if any number differs.
"""

import csv
import math
import random
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

ROOT = Path(__file__).resolve().parents[2]
COUNT = 600
UNITS = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATION = f"{SCHEMAS}/officeDocument/2006/relationships"

# A cell that cannot be read is an error of its record, and the analysis then names it.
SCENARIO = """
type Sample { name: Text, frequency: Hz?, longitude: deg? from read_longitude }
analysis samples {
  for s in every(Sample)
  column hertz: Hz? = s.frequency
  column east: deg? = s.longitude
}
"""


def literal(text: str, rng: random.Random) -> str:
    """Text in a format, in either of its two spellings."""
    return f'"{text}"' if rng.random() < 0.7 else "".join(f"\\{letter}" for letter in text)


def section(label: str, is_negative: bool, rng: random.Random) -> str:
    """One section of a format, with the decorations that people give to numbers."""
    digits = rng.choice(["0.000", "#,##0.000", "000.000", "?0.0000", "0.00000E+00", "General"])
    if digits.endswith(".000") and label not in ("E", "W"):
        digits += rng.choice(["", "", "000,", "000000,,"])
    body = digits + (literal(rng.choice(["", " "]) + label, rng) if label else "") + rng.choice(["", "", "_)", '" "'])
    marks = ["{}", "{}", "+{}", '"▲ "{}', "* {}", '{}" ✓"']
    if is_negative and label in ("E", "W"):
        marks = ["{}"]
    elif is_negative:
        marks = ["-{}", "{}", "({})", "\\({}\\)", '"\u2013"{}', '"\u2212"{}', '"▼ "{}', "{}-", '"<"{}">"']
    return rng.choice(["", "", "[Red]", "[Color10]"]) + rng.choice(marks).format(body)


def number_format(is_longitude: bool, rng: random.Random) -> str:
    unit = rng.choice(["", *UNITS])
    positive, negative = ("E", "W") if is_longitude else (unit, rng.choice([unit, unit, *UNITS]))
    first, second = section(positive, False, rng), section(negative, True, rng)
    forms = [f"{first};{second}", f'{first};{second};"-"', f"{first};{second};0;@", f"[<0]{second};{first}"]
    if not is_longitude:
        forms += [
            first,
            f"{first};@",
            f"[>=1000]{first};{section(negative, False, rng)}",
            f"[>100]{first};[<-100]{second};General",
        ]
    return rng.choice(forms)


def write_workbook(path: Path, samples: list[tuple[bool, float, str]]) -> None:
    def text(value: str) -> str:
        return f'<c t="inlineStr"><is><t>{value}</t></is></c>'

    def relations(*targets: tuple[str, str]) -> str:
        lines = [f'<Relationship Id="{kind}" Type="{RELATION}/{kind}" Target="{target}"/>' for kind, target in targets]
        return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{"".join(lines)}</Relationships>'

    rows = [text("sample") + text("frequency (MHz)") + text("longitude (deg)")]
    formats, styles = "", '<xf numFmtId="0"/>'
    for index, (is_longitude, stored, code) in enumerate(samples):
        rows.append(text(f"s{index}") + f'<c r="{"BC"[is_longitude]}{index + 2}" s="{index + 1}"><v>{stored}</v></c>')
        formats += f'<numFmt numFmtId="{164 + index}" formatCode={quoteattr(code)}/>'
        styles += f'<xf numFmtId="{164 + index}" applyNumberFormat="1"/>'
    data = "".join(f'<row r="{number}">{cells}</row>' for number, cells in enumerate(rows, 1))
    main_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{main_type}"/></Types>',
        "_rels/.rels": relations(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": relations(("worksheet", "worksheets/sheet1.xml"), ("styles", "styles.xml")),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATION}">'
        '<sheets><sheet name="samples" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/styles.xml": f"<styleSheet {MAIN}><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>",
        "xl/worksheets/sheet1.xml": f"<worksheet {MAIN}><sheetData>{data}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def convert(path: Path, target: str) -> Path:
    """The file as LibreOffice saves it in another format."""
    folder = path.parent / "saved"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", target, "--outdir", str(folder), str(path)]
    subprocess.run(command, check=True, capture_output=True)
    return folder / f"{path.stem}.{target.split(':')[0]}"


def expected(is_longitude: bool, stored: float, shown: str) -> float:
    """The value in hertz or in degrees east, from the text that LibreOffice shows."""
    size = re.search(r"\d[\d,]*\.?\d*(E[+-]\d+)?", shown)
    assert size, f"LibreOffice shows no number for {stored}: {shown!r}"
    label, number = shown[size.end() :], float(size[0].replace(",", ""))
    if is_longitude:
        return -number if "W" in label else number
    unit = next((unit for unit in UNITS if unit in label), None)
    return math.copysign(number * UNITS[unit], stored) if unit else stored * 1e6


def main() -> int:
    program = sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "target/debug/rtcdsl")
    rng = random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 86198)
    samples = []
    for index in range(COUNT):
        is_longitude = index % 5 == 0
        size = rng.randint(8, 1400) / 8 if is_longitude else rng.choice([1.25, 35.0, 640.5, 36000.0])
        samples.append((is_longitude, size * rng.choice([-1, 1]), number_format(is_longitude, rng)))
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        original, scenario = Path(folder, "formats.xlsx"), Path(folder, "samples.rtc")
        write_workbook(original, samples)
        scenario.write_text(SCENARIO)
        # The options are: commas, quotes, UTF-8, from the first line, and numbers as in the USA.
        text = convert(original, "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033").read_text(encoding="utf-8")
        shown = [row[1] + row[2] for row in csv.reader(text.splitlines()[1:])]
        for path in [original, *(convert(original, ending) for ending in ["xlsx", "ods", "xls"])]:
            command = [program, "eval", str(scenario), str(path), "--analysis", "samples", "--format", "csv"]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            rows = list(csv.reader(run.stdout.splitlines()[1:]))
            if run.returncode != 0 or len(rows) != COUNT:
                print(f"{path.relative_to(folder)} is refused:\n{run.stderr}")
                failures += 1
                continue
            for (is_longitude, stored, code), seen, row in zip(samples, shown, rows, strict=True):
                value = float(row[1] or row[2])
                if not math.isclose(value, expected(is_longitude, stored, seen), rel_tol=1e-5):
                    print(f"{path.relative_to(folder)}: {stored} under {code} shows {seen!r}, and is read as {value}")
                    failures += 1
    print(f"{COUNT} formats in 4 workbooks: {failures} differences")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
