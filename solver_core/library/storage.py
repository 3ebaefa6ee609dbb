"""An instance as bytes, for the library and for study files: a NumPy .npz with a JSON header."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.doubts import Doubt
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS

FORMAT_VERSION = 3
# A kind stays in the format that brought it, so that a library can be shared with older versions. They refuse the rest.
_EARLIER_FORMATS = {"tsp": 1, "atsp": 1, "qap": 1, "flowshop": 2, "custom": 2}
_DAMAGED = (ValueError, KeyError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error)


def pack(instance: Instance) -> bytes:
    """Turn an instance into bytes, with its names, unit and notes."""
    data = instance.data
    header = {name: value for name, value in vars(instance).items() if name != "data"}
    header |= {"kind": instance.kind, "n": data.n, "fingerprint": data.fingerprint}
    header["doubts"] = {k: note.to_json() for k, note in enumerate(instance.notes) if isinstance(note, Doubt)}
    header["format"] = _EARLIER_FORMATS.get(instance.kind, FORMAT_VERSION)
    header |= {"metric": data.metric, "decimals": data.decimals, "further": data.further_fields()}
    arrays: dict[str, Any] = {f"matrix{k}": matrix for k, matrix in enumerate(data.matrices)}
    if data.points is not None:
        arrays["points"] = data.points
    buffer = io.BytesIO()
    np.savez_compressed(buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    return buffer.getvalue()


def _read(source: Path | bytes, *names: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file, np.load(file) as archive:
            header = json.loads(archive["header"].tobytes())
            newer = header["format"] > FORMAT_VERSION
            arrays = {name: archive[name] for name in names if name in archive}
    except _DAMAGED as error:
        raise InputError(f"A stored instance is damaged ({error}).") from None
    if newer:
        raise InputError("This instance was stored by a newer Cantor Lab.")
    return header, arrays


def read_header(source: Path) -> dict[str, Any]:
    """Read what is stored about an instance, without its numbers."""
    return _read(source)[0]


def unpack(source: Path | bytes) -> Instance:
    """Read the instance in a file, or in the bytes that `pack` gave."""
    header, arrays = _read(source, "points", "matrix0", "matrix1")
    points, doubts = arrays.pop("points", None), header.get("doubts", {})
    return Instance(
        name=header["name"],
        data=KINDS[header["kind"]].data(
            tuple(arrays.values()), points, header["metric"], header["decimals"], **header.get("further", {})
        ),
        best_known=header["best_known"],
        proven_optimal=header["proven_optimal"],
        best_solution=header["best_solution"] and tuple(header["best_solution"]),
        names=tuple(header["names"]),
        comment=header["comment"],
        notes=tuple(Doubt.from_json(doubts[str(k)]) if str(k) in doubts else n for k, n in enumerate(header["notes"])),
        reading=header.get("reading", {}),
        second_names=tuple(header.get("second_names", ())),
        unit=header.get("unit", ""),
        no_road=header.get("no_road"),
        distances_in=header.get("distances_in"),
        due=tuple(header.get("due", ())),
        weights=tuple(header.get("weights", ())),
        depot=header.get("depot"),
    )
