"""Picking two indicators from a file like the World Development Indicators, against pandas.read_csv."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import report

UNITS, INDICATORS, YEARS = 266, 1500, range(1960, 2026)
# A process for each, so that the peaks of memory are apart. Imports count for neither.
MEASURE = """
import json, resource, sys, time
import pandas
from cointsim import PanelError, read_panel
path = sys.argv[1]
before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
{}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([time.process_time() - start, peak, peak - before]))
"""
REFUSE = """
try:
    read_panel(path, "y")
    sys.exit("It was not refused.")
except PanelError as error:
    assert "too large" in str(error)
"""


def write_indicators(path: Path) -> None:
    """Every cell is quoted, and a series lacks up to half of its years, as in the real file."""
    rng = np.random.default_rng(1)
    series = []
    for _ in range(1009):
        cells = [repr(value) for value in (1000 + rng.normal(size=len(YEARS)).cumsum()).round(11).tolist()]
        missing = rng.integers(len(YEARS) // 2)
        series.append('","'.join([""] * missing + cells[missing:]))
    with path.open("w", encoding="utf-8-sig") as file:
        file.write(
            ",".join(["Country Name,Country Code,Indicator Name,Indicator Code", *map(str, YEARS)]) + "\n"
        )
        for unit in range(UNITS):
            for k in range(INDICATORS):
                values = series[(unit * INDICATORS + k) % len(series)]
                file.write(f'"Land {unit}","L{unit}","Indicator {k} (% of GDP)","IN.{k}.ZS","{values}"\n')


def measured(code: str, path: Path) -> np.ndarray:
    """CPU time, the peak of memory, and its rise."""
    return np.array(json.loads(subprocess.check_output([sys.executable, "-c", MEASURE.format(code), path])))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "indicators.csv")
        write_indicators(path)
        plain = measured("pandas.read_csv(path)", path)
        ours = measured(
            f"assert read_panel(path, 'IN.7.ZS', 'IN.1400.ZS').iloc[:, 0].nunique() == {UNITS}", path
        )
        size = f"{UNITS * INDICATORS:,} rows, {path.stat().st_size / 1e6:.0f} MB"
        report(f"Two indicators of {size}: CPU time / read_csv", f"{ours[0] / plain[0]:.2f}")
        report("  peak memory / read_csv", f"{ours[1] / plain[1]:.2f}")
        report("  memory beyond the imports / read_csv", f"{ours[2] / plain[2]:.2f}")
        path.write_text("country,year,y\n" + "Land,1990,1.25\n" * 6_000_000)
        ratio = measured(REFUSE, path)[0] / measured("pandas.read_csv(path)", path)[0]
        report("Refusing 6,000,000 values: CPU time / read_csv", f"{ratio:.2f}")


if __name__ == "__main__":
    main()
