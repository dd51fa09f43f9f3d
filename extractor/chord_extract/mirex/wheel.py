"""A wheel of the running chordfit, and its requirements, made from the installed files alone."""

import base64
import hashlib
import io
import re
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import chord_extract
import chordfit
from chord_extract.formats.csv import csv_bytes
from chordfit import ChordfitError

WHEEL_NAME = f"chordfit-{chordfit.__version__}-py3-none-any.whl"

_WHEEL = b"Wheel-Version: 1.0\nGenerator: chordfit\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
# Without the Vamp library, which MIREX does not call, the wheel suits any machine.
_COMPILED = (".pyc", ".so", ".dylib", ".dll")


def build_wheel() -> bytes:
    files = {**_package_files(), **_metadata_files()}
    record = f"chordfit-{chordfit.__version__}.dist-info/RECORD"
    rows = [(name, _digest(content), len(content)) for name, content in files.items()]
    files[record] = csv_bytes([*rows, (record, "", "")])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def pinned_requirements() -> list[str]:
    """Everything that chordfit needs, directly or not, at the version installed here."""
    pins: dict[str, str] = {}
    pending, seen = [("chordfit", "")], set()
    while pending:
        name, extra = needed = pending.pop()
        if needed in seen:
            continue
        seen.add(needed)
        distribution = _installed(name)
        pins[name] = distribution.version
        for requirement in map(Requirement, distribution.requires or ()):
            if not requirement.marker or requirement.marker.evaluate({"extra": extra}):
                other = canonicalize_name(requirement.name)
                pending += [(other, wanted) for wanted in ("", *requirement.extras)]
    return [f"{name}=={version}" for name, version in sorted(pins.items()) if name != "chordfit"]


def _installed(name: str) -> metadata.Distribution:
    try:
        return metadata.distribution(name)
    except metadata.PackageNotFoundError as error:
        raise ChordfitError(f"{name} is not installed; install chordfit with pip") from error


def _package_files() -> dict[str, bytes]:
    files = {}
    for package in (chordfit, chord_extract):
        folder = Path(package.__path__[0])
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix not in _COMPILED and not path.name.startswith("."):
                files[path.relative_to(folder.parent).as_posix()] = path.read_bytes()
    return files


def _metadata_files() -> dict[str, bytes]:
    distribution, version = _installed("chordfit"), chordfit.__version__
    names = ("METADATA", "entry_points.txt", "licenses/LICENSE")
    texts = {name: text for name in names if (text := distribution.read_text(name))}
    if "METADATA" not in texts:
        raise ChordfitError("chordfit's metadata is missing; install it again with pip")
    # An editable install keeps the version that it had when it was installed.
    texts["METADATA"] = re.sub(
        r"(?m)^Version: .*", f"Version: {version}", texts["METADATA"], count=1
    )
    files = {**{name: text.encode() for name, text in texts.items()}, "WHEEL": _WHEEL}
    return {f"chordfit-{version}.dist-info/{name}": content for name, content in files.items()}


def _digest(content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
    return f"sha256={digest.rstrip(b'=').decode()}"
