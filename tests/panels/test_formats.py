"""Value labels, the formats of other programs, archives and code pages."""

import gzip
import struct
import sys
import zipfile

import numpy as np
import pytest
from helpers import frame

from cointsim import PanelError, read_panel
from cointsim.panels import _limits

ROLES = {"unit": "unit", "time": "year"}
DATA = frame(3, 10).assign(
    unit=np.repeat([1, 2, 3], 10), y=np.random.default_rng(0).permutation(30) * 7 + 100
)
NAMES = {1: "Chad", 2: "Mali", 3: "Peru"}


@pytest.fixture(params=["dta", "sav"])
def labelled(request, tmp_path):
    def write(data, **labels):
        path = tmp_path / f"a.{request.param}"
        if request.param == "dta":
            data.to_stata(path, write_index=False, value_labels=labels, version=118)
        else:
            pytest.importorskip("pyreadstat").write_sav(data, path, variable_value_labels=labels)
        return path

    return write


def test_labels_name_units_and_stored_values_are_the_data(labelled):
    path = labelled(DATA, unit=NAMES, y={107: "1990", 303: "303 or more"}, year={1975: "crisis"})
    found = read_panel(path, "y", **ROLES)
    assert found["y"].tolist() == DATA["y"].tolist()
    assert (found["unit"].unique().tolist(), found["year"].tolist()) == (
        list(NAMES.values()),
        DATA["year"].tolist(),
    )
    assert "stored values are used" in found.attrs["notes"][0]
    assert read_panel(path, "y", **ROLES, drop_units=[1, "mali"])["unit"].unique().tolist() == ["Peru"]


def test_labels_are_the_data_after_an_encoding(labelled):
    texts = sorted(DATA["y"].astype(str))
    codes = DATA["y"].map(lambda value: texts.index(str(value)) + 1)
    path = labelled(DATA.assign(y=codes), y=dict(enumerate(texts, 1)))
    assert read_panel(path, "y", **ROLES)["y"].tolist() == DATA["y"].tolist()
    assert read_panel(path, "y", **ROLES, value_labels="ignore")["y"].tolist() == codes.tolist()


def test_labels_that_may_or_may_not_be_the_data_are_not_guessed(labelled):
    path = labelled(DATA, y={int(value): str(-value) for value in DATA["y"]})
    with pytest.raises(PanelError, match=r"y has value labels.*--value-labels"):
        read_panel(path, "y", **ROLES)
    for choice, sign in (("use", -1), ("ignore", 1)):
        assert (
            read_panel(path, "y", **ROLES, value_labels=choice)["y"].tolist() == (sign * DATA["y"]).tolist()
        )
    percent = labelled(DATA.assign(y=np.arange(30) % 7 + 1), y={k: f"{9 * k}%" for k in range(1, 8)})
    with pytest.raises(PanelError, match="--value-labels"):
        read_panel(percent, "y", **ROLES)


def test_a_value_labelled_missing_is_missing(labelled):
    path = labelled(DATA.assign(y=DATA["y"].mask(DATA.index == 0, -9)), y={-9: "Missing"})
    assert read_panel(path, "y", **ROLES)["y"].tolist() == DATA["y"].tolist()[1:]


def test_xtset_gives_the_unit_and_the_time(tmp_path):
    path = tmp_path / "a.dta"
    DATA.rename(columns={"unit": "who", "year": "when"}).to_stata(path, write_index=False, version=118)
    with pytest.raises(PanelError, match="--unit and --time"):
        read_panel(path, "y")
    records = b""
    for name, text in ((b"iis", b"who\0"), (b"tis", b"when\0")):
        body = b"_dta".ljust(129, b"\0") + name.ljust(129, b"\0") + text
        records += b"<ch>" + struct.pack("<I", len(body)) + body + b"</ch>"
    content = bytearray(path.read_bytes().replace(b"</characteristics>", records + b"</characteristics>"))
    at = content.index(b"<map>") + 5
    offsets = np.frombuffer(content[at : at + 112], "<u8").copy()
    offsets[9:] += len(records)
    content[at : at + 112] = offsets.tobytes()
    path.write_bytes(content)
    found = read_panel(path, "y")
    assert (list(found), found["y"].tolist()) == (["who", "when", "y"], DATA["y"].tolist())


def test_r_factors_hold_names_or_numbers(tmp_path):
    rdata = pytest.importorskip("rdata")
    factors = (
        DATA.assign(unit=DATA["unit"].map(NAMES))
        .astype({"unit": "category", "y": str})
        .astype({"y": "category"})
    )
    rdata.write_rds(tmp_path / "a.rds", factors)
    found = read_panel(tmp_path / "a.rds", "y", "x1")
    assert (found["unit"][0], found["y"].tolist(), found["x1"].tolist()) == (
        "Chad",
        DATA["y"].tolist(),
        DATA["x1"].tolist(),
    )
    rdata.write_rds(tmp_path / "b.rds", [1.0, 2.0])
    with pytest.raises(PanelError, match="0 data frames"):
        read_panel(tmp_path / "b.rds", "y")


def r_object(values, **attributes):
    """In R's serialisation: a list, or a vector of text or of doubles."""
    kind = 19 if isinstance(values[0], bytes) else 16 if isinstance(values[0], str) else 14

    def text(word):
        return struct.pack(">ii", 0x40009, len(word)) + word.encode()

    cell = {19: bytes, 16: text, 14: struct.Struct(">d").pack}[kind]
    flags = kind | 0x200 * bool(attributes) | 0x100 * ("class" in attributes)
    pairs = b"".join(struct.pack(">ii", 0x402, 1) + text(name) + value for name, value in attributes.items())
    body = struct.pack(">ii", flags, len(values)) + b"".join(map(cell, values))
    return body + pairs + struct.pack(">i", 254) * bool(attributes)


def test_r_dates_and_labels_that_came_from_stata(tmp_path):
    pytest.importorskip("rdata")

    def labelled(values, labels):
        names = r_object(list(labels), names=r_object(list(labels.values())))
        return r_object(values, labels=names, **{"class": r_object(["haven_labelled", "double"])})

    columns = {
        "country": labelled([7, 7, 7], {7: "Chad"}),
        "date": r_object([0, 31, 59], **{"class": r_object(["Date"])}),
        "y": labelled([2, 1, 3], {1: "1.5", 2: "10.5", 3: "4.5"}),
    }
    attributes = {"class": r_object(["tbl_df", "data.frame"]), "row.names": r_object(list("abc"))}
    table = r_object(list(columns.values()), names=r_object(list(columns)), **attributes)
    (tmp_path / "a.rds").write_bytes(b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300) + table)
    found = read_panel(tmp_path / "a.rds", "y").to_numpy().tolist()
    assert found == [["Chad", "1970-01", 10.5], ["Chad", "1970-02", 1.5], ["Chad", "1970-03", 4.5]]


def test_a_missing_library_is_named_with_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    (tmp_path / "a.sav").write_bytes(b"$FL2")
    with pytest.raises(PanelError, match=r"needs pyreadstat.*cointsim\[formats\]"):
        read_panel(tmp_path / "a.sav", "y")


def test_archives_are_held_to_the_limits_once_unpacked(tmp_path, monkeypatch):
    text = DATA.to_csv(index=False) + "\n" * 20_000
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", text)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(text.encode()))
    for path in list(tmp_path.iterdir()):
        assert len(read_panel(path, "y")) == 30
        with monkeypatch.context() as patch:
            patch.setattr(_limits, "MAX_FILE_BYTES", 10_000)
            patch.setattr(_limits, "MAX_TEXT_BYTES", 10_000)
            with pytest.raises(PanelError, match="once unpacked, is too large"):
                read_panel(path, "y")
        path.write_bytes(path.read_bytes()[:200])
        with pytest.raises(PanelError, match="may be damaged"):
            read_panel(path, "y")


def test_only_the_chosen_rows_count_towards_the_limit(tmp_path, monkeypatch):
    rows = (f"{unit},v{k},1,{k + 3},2\n" for unit in "AB" for k in range(50))
    (tmp_path / "a.csv").write_text("country,series,2000,2001,2002\n" + "".join(rows))
    monkeypatch.setattr(_limits, "MAX_VALUES", 20)
    assert read_panel(tmp_path / "a.csv", "v7")["v7"].tolist() == [1, 10, 2] * 2
    with pytest.raises(PanelError, match="too large"):
        read_panel(tmp_path / "a.csv", "a")


@pytest.mark.parametrize(
    ("name", "encoding", "is_read"),
    [
        ("São Tomé and Príncipe", "cp1252", True),
        ("Côte d’Ivoire", "cp1252", True),
        ("España", "cp1252", True),
        ("Österreich", "cp1252", True),
        ("Česko", "cp1250", False),
        ("Łódź", "cp1250", False),
        ("Muğla", "cp1254", False),
        ("Россия", "cp1251", False),
        ("Ελλάδα", "cp1253", False),
        ("日本", "shift_jis", False),
        ("Türkiye", "mac_roman", False),
        ("Côte", "cp850", False),
    ],
)
def test_a_code_page_is_taken_for_cp1252_only_where_no_other_fits(name, encoding, is_read, tmp_path):
    DATA.head(10).assign(unit=name).to_csv(tmp_path / "a.csv", index=False, encoding=encoding)
    if not is_read:
        with pytest.raises(PanelError, match=r"Line 2 is not valid utf-8.*--encoding"):
            read_panel(tmp_path / "a.csv", "y")
    assert read_panel(tmp_path / "a.csv", "y", encoding=None if is_read else encoding)["unit"][0] == name
