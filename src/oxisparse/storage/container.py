"""Saves and loads HDF5 files that hold only data, with a format version, settings and a checksum.

A file has a JSON dataset, ``contents``, that gives the structure and the scalars. Each array is a
dataset named by its place in that structure. What JSON cannot express is marked by the keys
``$array``, ``$time``, ``$items`` and ``$type``. An object is stored as described by its `Record`,
in a table that the caller passes. No type outside that table is ever built.
"""

import hashlib
import io
import json
from collections.abc import Callable, Mapping
from datetime import datetime
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse.errors import InputError
from oxisparse.storage.files import atomic
from oxisparse.storage.records import FORMAT_VERSION, Records
from oxisparse.version import __version__


def save(path: Path, kind: str, value: Any, types: Records, settings: Mapping[str, Any]) -> None:
    """Write a value of scalars, arrays, lists, dictionaries and objects of the given types."""
    import h5py  # imported here because reading works without it

    arrays: dict[str, np.ndarray] = {}
    contents = json.dumps(_encode(value, kind, arrays, types))
    # Built in memory: HDF5 does not survive a full disk, and shared file systems often lack locks.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["kind"] = np.bytes_(kind)
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["package_version"] = np.bytes_(__version__)
        file.attrs["sha256"] = np.bytes_(_checksum(contents, arrays))
        file["settings"] = np.bytes_(json.dumps(settings, sort_keys=True))
        file["contents"] = np.bytes_(contents)
        for name, array in arrays.items():
            file.create_dataset(name, data=array)
    with atomic(path) as partial:
        partial.write_bytes(image.getbuffer())


def load(path: Path, kind: str, types: Records, choose: Callable[[Any], Any] | None = None) -> Any:
    """Read what `save` wrote. Another kind of file, a damaged one or a newer one is refused.

    `choose` picks a part of the file's JSON structure. Only that part is read then, so the checksum
    is not tested.
    """
    if path.is_dir():
        raise InputError(f"{path}: this is a folder, and not a {kind} file")
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with _opened(path) as file:
            _check_header(file, kind)
            contents = file["contents"][()].decode()
            arrays: dict[str, np.ndarray] = {}
            if choose:
                return _decode(choose(json.loads(contents)), file, arrays, types)
            value = _decode(json.loads(contents), file, arrays, types)
            if _checksum(contents, arrays) != file.attrs["sha256"].decode():
                raise InputError("the file is damaged: its checksum does not match")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except PermissionError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except Exception as error:  # damage shows as almost any error of h5py, json or numpy
        raise InputError(f"{path}: not an oxisparse {kind} file, or a damaged one") from error
    return value


def read_header(path: Path) -> dict[str, Any]:
    """Return the versions and the settings of a file that `load` has accepted."""
    with _opened(path) as file:
        return {
            "format_version": int(file.attrs["format_version"]),
            "package_version": file.attrs["package_version"].decode(),
            "settings": json.loads(file["settings"][()].decode()),
        }


def _opened(path: Path) -> Any:
    """Open an HDF5 file for reading, with h5py if it is installed and otherwise with pyfive.

    The fallback is for new versions of Python, for which h5py has no wheel yet.
    """
    if not find_spec("h5py"):
        return import_module("pyfive").File(str(path))
    h5py = import_module("h5py")
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:  # HDF5 refuses a file that this process already has open in another way
        return h5py.File(io.BytesIO(path.read_bytes()), "r")


def _check_header(file: Any, kind: str) -> None:
    """Raise an `InputError` if the file is of another kind, or has a newer format."""
    stored_kind = file.attrs["kind"].decode()
    if stored_kind != kind:
        raise InputError(f"this is a {stored_kind} file, not a {kind} file")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise InputError(
            f"it has format {version}, which is newer than the format {FORMAT_VERSION} "
            f"that oxisparse {__version__} reads; upgrade oxisparse"
        )


def _checksum(contents: str, arrays: Mapping[str, np.ndarray]) -> str:
    digest = hashlib.sha256(contents.encode())
    for name in sorted(arrays):
        digest.update(f"{arrays[name].dtype.str}{arrays[name].shape}".encode())
        digest.update(arrays[name].tobytes())
    return digest.hexdigest()


def _encode(value: Any, place: str, arrays: dict[str, np.ndarray], types: Records) -> Any:
    """Return a value in a form that JSON can hold, and collect its arrays in `arrays`.

    `place` is the value's path in the whole structure, which names an array's dataset.
    """
    match value:
        case np.generic():
            return value.item()
        case None | bool() | int() | float() | str():
            return value
        case datetime():
            return {"$time": value.isoformat()}
        case np.ndarray():
            arrays[place] = value
            return {"$array": place}
        case list() | tuple():
            return [_encode(item, f"{place}/{i}", arrays, types) for i, item in enumerate(value)]
        case dict() if any(key.startswith("$") for key in value):
            # A key from a user's file could be mistaken for a marker, so store pairs instead.
            return {"$items": _encode(list(value.items()), place, arrays, types)}
        case dict():
            return {k: _encode(item, f"{place}/{k}", arrays, types) for k, item in value.items()}
    # Any other value is an object, whose stored name is looked up by its class.
    names = {f"oxisparse.{record.location}": name for name, record in types.items()}
    name = names[f"{type(value).__module__}:{type(value).__name__}"]
    return {"$type": name, **_encode(types[name].take_apart(value), place, arrays, types)}


def _decode(node: Any, file: Any, arrays: dict[str, np.ndarray], types: Records) -> Any:
    """Rebuild a value that `_encode` encoded, and collect its arrays for the checksum.

    Lists come back as tuples.
    """
    match node:
        case list():
            return tuple(_decode(item, file, arrays, types) for item in node)
        case {"$items": items}:
            return dict(_decode(items, file, arrays, types))
        case {"$time": text}:
            return datetime.fromisoformat(text)
        case {"$array": place}:
            arrays[place] = file[place][()]
            return arrays[place]
        case {"$type": name, **attributes}:
            if name not in types:
                raise InputError(f"it holds a {name!r}, unknown to oxisparse {__version__}")
            return types[name].build(_decode(attributes, file, arrays, types))
        case dict():
            return {key: _decode(item, file, arrays, types) for key, item in node.items()}
    return node
