"""Files in the layouts of common downloads, each of which holds the panel of `twin.csv`."""

import json
import shlex

import pytest
from helpers import command, outside

import cointsim

OWN = "--y gdp --x energy --unit country --time year"
BANK = "--y NY.GDP.PCAP.KD --x EG.USE.PCAP.KG.OE"
BANK_FILES = "API_NY.GDP.PCAP.KD_DS2_en_csv_v2.csv API_EG.USE.PCAP.KG.OE_DS2_en_csv_v2.csv"
DROP = "--drop-unusable --drop-aggregates"
FLAWED = "Gibraltar,Kosovo,Lebanon,World,Euro area"
# The files, the flags, and the units that those leave out.
CASES = [
    (BANK_FILES, f"{BANK} {DROP}", f"Aruba,{FLAWED}"),
    ("API_topic_DS2_en_csv_v2.csv", f"{BANK} {DROP} --unit 'Country Code'", "ABW,GIB,XKX,LBN,WLD,EMU"),
    ("databank_years_across.csv", f"{BANK} {DROP}", FLAWED),
    ("databank_series_across.csv", f"{BANK} {DROP}", FLAWED),
    ("pwt.dta", f"--y rgdpna --x rnna {DROP}", "Aruba,Kosovo"),
    (
        "owid_grapher.csv",
        f"--y 'GDP per capita' --x 'Energy use per capita (kWh)' {DROP}",
        "Gibraltar,Kosovo,Lebanon,Africa,World",
    ),
    ("WEO_Data.xls", f"--y NGDPRPC --x NGDPDPC {DROP}", "Aruba,Kosovo"),
    ("datamapper_ppppc.xls datamapper_ngdpdpc.xls", f"--y PPPPC --x NGDPDPC {DROP}", "Kosovo,World"),
    ("estat_nama.tsv", f"--y B1GQ --x P3 {DROP}", "LB,XK,EA20"),
    ("oecd_sdmx.csv", f"--y GDP_POP --x TES_POP {DROP}", "XKX,OECD"),
    ("eviews_pool.csv", f"--y GDP --x ENERGY {DROP}", "XKX"),
    ("stata_wide.csv", f"--y gdp --x energy {DROP}", "Gibraltar"),
    ("sheet_per_variable.xlsx", f"--y gdp --x energy {DROP}", "Kosovo"),
    ("unusable_units.csv", f"{OWN} --drop-unusable", "Aruba,Bermuda,Gibraltar,Kosovo,Lebanon"),
    ("benchmark_years.csv", f"{OWN} --start 1990", ""),
    ("benchmark_years.csv", f"{OWN} --gaps longest", ""),
    ("aggregates.csv", f"{OWN} --drop-aggregates", "World,Euro area"),
    ("short_for_bootstrap.csv", f"{OWN} --drop-unusable --p-value bootstrap --replications 19", "Eritrea"),
    ("stata_xtset.dta", "--y gdp --x energy", ""),
    *(
        (name, OWN, "")
        for name in (
            "twin.csv",
            "staggered.csv",
            "extra_columns.csv",
            "excel_cp1252.csv",
            "local_names.csv",
            "panel.sav",
            "panel.rds",
            "stata_text_label.dta",
            "stata_number_labels.dta",
            "stata_encoded.dta",
        )
    ),
]


def paths(names):
    return [outside(f"inputs/{name}") for name in names.split()]


@pytest.fixture(scope="module")
def twin():
    return cointsim.pedroni(*paths("twin.csv"), "gdp", "energy", p_value="asymptotic").table["value"]


@pytest.mark.parametrize(("names", "flags", "left_out"), CASES)
def test_one_command_gives_the_twins_statistics(names, flags, left_out, twin, capsys):
    words = ["--p-value", "asymptotic", "--format", "json", *shlex.split(flags)]
    status, output, errors = command(capsys, "test", "pedroni", *paths(names), *words)
    assert status == 0, errors
    result = json.loads(output)
    assert [row["value"] for row in result["table"]] == pytest.approx(twin.tolist(), rel=1e-9)
    assert (twin["panel_t"], twin["group_adf"]) == pytest.approx((-8.5332, -8.9299), abs=1e-4)
    lists = [note.split("): ")[1].rstrip(".") for note in result["notes"] if note.startswith("Left out")]
    assert sorted(unit for units in lists for unit in units.split(", ")) == sorted(
        filter(None, left_out.split(","))
    )


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("no_header.csv", OWN, "There is no header row"),
        ("oecd_sdmx.csv", "--y OBS_VALUE --x UNIT_MULT", "--where MEASURE="),
        ("short_for_bootstrap.csv", f"{OWN} --p-value bootstrap", "'Eritrea'"),
        ("staggered.csv", f"{OWN} --p-value bootstrap", "dates that all units share"),
        ("benchmark_years.csv", OWN, "--start 1990"),
    ],
)
def test_a_refusal_names_the_cause(name, flags, message, capsys):
    status, _, errors = command(capsys, "test", "pedroni", *paths(name), *shlex.split(flags))
    assert (status, message in errors) == (2, True), errors


@pytest.mark.parametrize("names", sorted({names for names, *_ in CASES[:15]}))
def test_the_command_that_inspect_gives_runs(names, capsys):
    status, output, errors = command(capsys, "inspect", *paths(names))
    assert status == 0, errors
    words = shlex.split(output.splitlines()[-1])
    assert command(capsys, *words[1:], "--p-value", "asymptotic")[0] == 0
