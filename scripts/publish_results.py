"""Copy a finished `reproduce` folder to results/, with each store reduced to its estimates."""

import shutil
import sys
from pathlib import Path

from cointsim.simulate.store._zarr import read_store, write_store


def publish(runs: Path, results: Path) -> None:
    """Tables that this run skipped for lack of data keep their committed files."""
    for folder in ("tables", "figures"):
        shutil.copytree(runs / folder, results / folder, dirs_exist_ok=True)
    shutil.copy(runs / "report.html", results)
    for store in sorted((runs / "stores").glob("*.zarr")):
        dataset = read_store(store)[0]
        if store.stem == dataset.attrs["name"] and dataset.attrs["status"] == "complete":
            target = results / "stores" / store.name
            shutil.rmtree(target, ignore_errors=True)
            write_store(target, dataset, None)


if __name__ == "__main__":
    publish(Path(sys.argv[1]), Path(sys.argv[2]))
