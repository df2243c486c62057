"""A Zarr store that changes from one whole version to the next in a single step.

Zarr has no transactions, so this module makes one. Readers go by the consolidated metadata in the root
`zarr.json`. Successive versions alternate between Zarr's two chunk-key encodings, so a new version's
chunks lie beside the old ones without touching them. Replacing the root file then switches every array
at once, and only after that are the old chunks removed. Each chunk has a checksum.
"""

import hashlib
import json
import os
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr
from filelock import FileLock, Timeout
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.storage import MemoryStore

from cointsim._core.errors import RunError, StoreError

FORMAT = 1
_ROOT = "zarr.json"
_STATE = "state/bytes"
_LONGEST_CHUNK = 1 << 22  # encoding copies a chunk twice, so a large state goes in pieces


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """The operating system drops the lock when its holder dies, so a stale one cannot block a resume."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=0)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise StoreError(
            f"{path} is being written by another run. Wait for it, or choose another --out."
        ) from None
    except (OSError, NotImplementedError) as error:
        raise StoreError(f"{path} cannot be locked for writing: {error}") from None
    try:
        yield
    finally:
        lock.release()


def checksum(dataset: xr.Dataset) -> str:
    digest = hashlib.sha256()
    for name in sorted(map(str, dataset.variables)):
        values = dataset[name].values
        digest.update(name.encode())
        digest.update(
            values.astype("<f8").tobytes() if values.dtype.kind in "biuf" else repr(values.tolist()).encode()
        )
    return digest.hexdigest()


def _encoded(dataset: xr.Dataset, state: bytes | bytearray | None, encoding: str) -> dict[str, Any]:
    """The store's files, by relative path."""
    memory: dict[str, Any] = {}
    store = MemoryStore(memory)
    attributes = dataset.attrs | {"checksum": checksum(dataset)}
    if extra := [str(name) for name in dataset.coords if name not in dataset.dims]:
        attributes["coordinates"] = " ".join(extra)
    arrays = {str(name): (variable.values, variable.dims) for name, variable in dataset.variables.items()}
    if state is not None:
        attributes["state_checksum"] = hashlib.sha256(state).hexdigest()
        arrays[_STATE] = np.frombuffer(state, np.uint8), ("byte",)
    root = zarr.create_group(store, attributes=attributes)
    for name, (values, dims) in arrays.items():
        array = root.create_array(
            name,
            shape=values.shape,
            chunks=tuple(min(max(extent, 1), _LONGEST_CHUNK) for extent in values.shape),
            dtype=str if values.dtype.kind in "OUT" else values.dtype,
            # A lost chunk must not read as zeros, even to a reader that checks nothing.
            fill_value={"f": np.nan, "i": -1}.get(values.dtype.kind),
            dimension_names=[str(dim) for dim in dims],
            chunk_key_encoding={"name": encoding, "separator": "."},  # type: ignore[arg-type]
            compressors=[ZstdCodec(level=1), Crc32cCodec()],
            config={"write_empty_chunks": True},
        )
        array[...] = values
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore"
        )  # consolidated metadata is an extension of Zarr 3, which xarray expects
        zarr.consolidate_metadata(store)
    return {key: buffer.as_numpy_array().data for key, buffer in memory.items()}


def _put(path: Path, content: Any, durable: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.partial")
    with partial.open("wb") as file:
        file.write(content)
        if durable:
            file.flush()
            os.fsync(file.fileno())
    os.replace(partial, path)


def _next_encoding(path: Path) -> str:
    arrays = json.loads((path / _ROOT).read_bytes())["consolidated_metadata"]["metadata"]
    return "v2" if arrays["replications"]["chunk_key_encoding"]["name"] == "default" else "default"


def write_store(path: Path, dataset: xr.Dataset, state: bytes | bytearray | None) -> None:
    """Replace the store's content. If this is cut short at any point, the store holds the old or the new."""
    is_new = not (path / _ROOT).exists()
    folder = path.with_name(f".{path.name}.new") if is_new else path
    try:
        files = _encoded(dataset, state, "default" if is_new else _next_encoding(path))
        for key in sorted(
            files, key=lambda key: (key.endswith(_ROOT), key != _ROOT)
        ):  # chunks, root, the rest
            _put(folder / key, files[key], durable=key == _ROOT or not key.endswith(_ROOT))
        for entry in sorted(folder.rglob("*"), reverse=True):
            if entry.is_file() and entry.relative_to(folder).as_posix() not in files:
                entry.unlink()
            elif entry.is_dir() and not any(entry.iterdir()):
                entry.rmdir()
        if is_new:
            if path.exists():
                path.rmdir()
            os.replace(folder, path)
    except OSError as error:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise RunError(
            f"{path} cannot be written: {error.strerror}. What was saved before is intact; "
            "when there is room, run the same command again to resume."
        ) from None


def read_store(path: Path, with_state: bool = False) -> tuple[xr.Dataset, bytes | None]:
    """The estimates, checked against the store's checksum, and on request the state behind them."""
    if not (path / _ROOT).is_file():
        raise StoreError(f"{path} is not a cointsim store." if path.exists() else f"{path} does not exist.")
    while True:
        root = (path / _ROOT).read_bytes()
        try:
            return _read(path, with_state)
        except StoreError:
            raise
        except Exception as error:
            # A running driver may have replaced the version that was being read; that is not damage.
            if (path / _ROOT).read_bytes() == root:
                raise StoreError(
                    f"{path} is damaged ({str(error) or type(error).__name__}). "
                    "Restore it from a copy, or move it away and run again."
                ) from None


def _read(path: Path, with_state: bool) -> tuple[xr.Dataset, bytes | None]:
    version = json.loads((path / _ROOT).read_bytes()).get("attributes", {}).get("cointsim_format")
    if version is None:
        raise StoreError(f"{path} is not a cointsim store.")
    if version > FORMAT:
        raise StoreError(
            f"{path} has store format {version}; this cointsim reads up to {FORMAT}. Upgrade it."
        )
    dataset = xr.open_dataset(path, engine="zarr", consolidated=True).load().drop_encoding()
    if checksum(dataset) != dataset.attrs.pop("checksum"):
        raise ValueError("its values do not match their checksum")
    expected = dataset.attrs.pop("state_checksum", None)
    if not with_state or expected is None:
        return dataset, None
    array: Any = zarr.open_group(path, mode="r", use_consolidated=True)[_STATE]
    state = array[...].tobytes()
    if hashlib.sha256(state).hexdigest() != expected:
        raise ValueError("its saved state does not match its checksum")
    return dataset, state
