"""A host just large enough to prove that the installed library loads and runs."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_float, c_int, c_uint, c_void_p
from pathlib import Path

import numpy as np

from chordfit.arrays import Floats
from chordfit.errors import ChordfitError

_RATE = 44100
_TRIADS = ((48, 60, 64, 67), (45, 57, 60, 64))
_TRIAD_SECONDS = 2


class _Feature(ctypes.Structure):
    _fields_ = (
        ("time", c_int * 3),
        ("value_count", c_uint),
        ("values", c_void_p),
        ("label", c_char_p),
    )


class _FeatureList(ctypes.Structure):
    _fields_ = (("count", c_uint), ("features", POINTER(_Feature)))


class _Descriptor(ctypes.Structure):
    """PluginDescriptor in plugin/bridge/vamp_abi.h; what we do not use only takes up its room."""

    _fields_ = (
        ("api_version", c_uint),
        ("identifier", c_char_p),
        ("name_to_input_domain", c_void_p * 10),
        ("instantiate", CFUNCTYPE(c_void_p, c_void_p, c_float)),
        ("cleanup", CFUNCTYPE(None, c_void_p)),
        ("initialise", CFUNCTYPE(c_int, c_void_p, c_uint, c_uint, c_uint)),
        ("reset_to_outputs", c_void_p * 12),
        ("process", CFUNCTYPE(POINTER(_FeatureList), c_void_p, c_void_p, c_int, c_int)),
        ("finish", CFUNCTYPE(POINTER(_FeatureList), c_void_p)),
    )


def try_plugin(library: Path, identifier: str) -> None:
    """Play two chords to the plugin. Raises unless it answers with chord labels."""
    heard = _chords(_find(library, identifier), _two_chords())
    if not heard or heard[-1].startswith("chordfit error"):
        cause = heard[-1] if heard else "it gives no chords"
        raise ChordfitError(f"{library}: the plugin {identifier} does not work: {cause}")


def _find(library: Path, identifier: str) -> _Descriptor:
    try:
        get_descriptor = ctypes.CDLL(str(library)).vampGetPluginDescriptor
    except OSError as error:
        raise ChordfitError(f"{library}: cannot be loaded: {error}") from error
    get_descriptor.restype = POINTER(_Descriptor)
    index = 0
    while found := get_descriptor(2, index):
        if found.contents.identifier == identifier.encode():
            return found.contents
        index += 1
    raise ChordfitError(f"{library}: does not offer {identifier}")


def _chords(plugin: _Descriptor, audio: Floats) -> list[str]:
    handle = plugin.instantiate(ctypes.addressof(plugin), _RATE)
    try:
        if not handle or not plugin.initialise(handle, 1, len(audio), len(audio)):
            return []
        labels = _labels(plugin.process(handle, (c_void_p * 1)(audio.ctypes.data), 0, 0)[0])
        return labels + _labels(plugin.finish(handle)[0])
    finally:
        plugin.cleanup(handle)


def _labels(chords: _FeatureList) -> list[str]:
    return [feature.label.decode() for feature in chords.features[: chords.count]]


def _two_chords() -> Floats:
    time = np.arange(_TRIAD_SECONDS * _RATE) / _RATE
    hertz = 440 * 2 ** ((np.array(_TRIADS) - 69) / 12)
    return np.sin(2 * np.pi * hertz[..., None] * time).mean(axis=1).ravel().astype(np.float32)
