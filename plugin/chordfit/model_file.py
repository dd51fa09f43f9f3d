"""Model files: an .npz of arrays, with a JSON header that names the method and the version."""

import io
import json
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
SHIPPED = Path(__file__).parent / "models"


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
            or not (np.abs(array.astype(np.float64)) < 1e30).all()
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
    path = Path(path)
    header, arrays = _read(path)
    if not isinstance(header, dict) or header.get("format") != "chordfit-model":
        raise ChordfitError(f"{path}: not a chordfit model")
    if header.get("version") != FORMAT_VERSION:
        raise ChordfitError(
            f"{path}: model format {header.get('version')!r} needs a newer release of chordfit"
        )
    if header.get("method") != method:
        raise ChordfitError(f"{path}: a model for {header.get('method')!r}, not for {method!r}")
    return Model(path, header, arrays)


def _read(path: Path) -> tuple[Any, dict[str, Any]]:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise ChordfitError(f"{path}: {error.strerror}") from error
    if not path.is_file():
        raise ChordfitError(f"{path}: not a file")
    too_large = ChordfitError(f"{path}: a model may hold {MAX_BYTES // 2**20} MB at most")
    if size > MAX_BYTES:
        raise too_large
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(
                    io.BytesIO(archive.read(name)), allow_pickle=False
                )
                for name in archive.namelist()
            }
        return json.loads(arrays.pop("header").tobytes()), arrays
    except ChordfitError:
        raise
    except PermissionError as error:
        raise ChordfitError(f"{path}: {error.strerror}") from error
    except Exception as error:  # zip, zlib, npy and JSON each have their own ways to fail
        raise ChordfitError(f"{path}: not a chordfit model, or a damaged one") from error
