"""Model files: an .npz of arrays, with a JSON header that names the method and the version."""

import io
import json
import stat
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from chordfit.arrays import Floats
from chordfit.errors import ChordfitError

FORMAT_VERSION = 1
MAX_BYTES = 64 * 2**20
MAX_ARRAYS = 1000
SHIPPED = Path(__file__).parent / "models"

_MAX_HEADER_BYTES = 2**20
_ZIP_ENTRY = b"PK\x01\x02"


@dataclass(frozen=True)
class Model:
    path: Path
    header: dict[str, Any]
    arrays: dict[str, Any]

    def array(self, name: str, shape: tuple[int | None, ...]) -> Floats:
        """A checked array of finite numbers, as float32. None in `shape` stands for any length."""
        array = self.arrays.get(name)
        if (
            not isinstance(array, np.ndarray)
            or array.dtype.kind not in "fiu"
            or array.ndim != len(shape)
            or any(want not in (None, have) for want, have in zip(shape, array.shape, strict=True))
            or not np.isfinite(array).all()
            or (np.abs(array.astype(np.float64)) >= 1e30).any()
        ):
            raise self.damaged(f"its array {name!r} is missing or wrong")
        return array.astype(np.float32)

    def damaged(self, cause: str) -> ChordfitError:
        return ChordfitError(f"{self.path}: the model is damaged: {cause}")


def model_bytes(method: str, arrays: Mapping[str, Any], **header: Any) -> bytes:
    """The contents of a model file. The further `header` entries must be JSON values."""
    text = json.dumps(
        {"format": "chordfit-model", "version": FORMAT_VERSION, "method": method, **header}
    )
    buffer = io.BytesIO()
    np.savez_compressed(buffer, header=np.frombuffer(text.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def load_model(path: str | Path, method: str) -> Model:
    """Read a model that was trained for `method`."""
    model = _open(Path(path))
    if (found := model.header["method"]) != method:
        raise ChordfitError(f"{path}: a model for {found!r:.40}, not for {method!r}")
    return model


def method_of(path: str | Path) -> str:
    """The method that a model was trained for."""
    return str(_open(Path(path)).header["method"])


def _open(path: Path) -> Model:
    try:
        arrays = _unpack(_content(path))
        text = arrays.pop("header").tobytes()
        header = json.loads(text) if len(text) <= _MAX_HEADER_BYTES else None
    except ChordfitError as error:
        raise ChordfitError(f"{path}: {error}") from error
    except Exception as error:  # zip, zlib, npy and JSON each have their own ways to fail
        raise ChordfitError(f"{path}: not a chordfit model, or a damaged one") from error
    if not isinstance(header, dict) or header.get("format") != "chordfit-model":
        raise ChordfitError(f"{path}: not a chordfit model")
    model, version = Model(path, header, arrays), header.get("version")
    if type(version) is not int or version < 1:
        raise model.damaged("it has no format version")
    if version > FORMAT_VERSION:
        raise ChordfitError(f"{path}: model format {version} needs a newer release of chordfit")
    if not isinstance(header.get("method"), str):
        raise model.damaged("it names no method")
    return model


def _content(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # a pipe or a device could block for ever
            raise ChordfitError("not a file")
        _check_size(status.st_size)
        return path.read_bytes()
    except OSError as error:
        raise ChordfitError(error.strerror) from error


def _unpack(content: bytes) -> dict[str, Any]:
    """Time and memory are bounded by the limits, whatever sizes the archive states."""
    if content.count(_ZIP_ENTRY) > MAX_ARRAYS:
        raise ChordfitError(f"a model may hold {MAX_ARRAYS} arrays at most")
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ChordfitError("not a chordfit model")
            with archive.open(member) as packed:
                npy = io.BytesIO(packed.read(member.file_size))
            name = member.filename.removesuffix(".npy")
            arrays[name] = np.lib.format.read_array(npy, allow_pickle=False)
    return arrays


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ChordfitError(f"a model may hold {MAX_BYTES // 2**20} MB at most")
