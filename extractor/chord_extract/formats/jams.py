"""JAMS, written directly: the `jams` package takes over a second to import."""

import math
from pathlib import Path
from typing import Any

from chord_extract.errors import printable
from chord_extract.formats.json import json_bytes
from chord_extract.transcription import Segment, Transcription

_JAMS_VERSION = "0.3.5"


def render(transcription: Transcription, destination: Path | None) -> bytes:
    return json_bytes(jams_document(transcription))


def jams_document(transcription: Transcription) -> dict[str, Any]:
    annotations = [_annotation(transcription, "chord", transcription.segments)]
    if transcription.key:
        key = Segment(0.0, transcription.duration, transcription.key)
        annotations.append(_annotation(transcription, "key_mode", [key]))
    stem = printable(transcription.source.stem) if transcription.source else ""
    return {
        "file_metadata": {
            "title": transcription.title or stem,
            "duration": transcription.duration,
            "jams_version": _JAMS_VERSION,
        },
        "annotations": annotations,
        "sandbox": {},
    }


def _annotation(
    transcription: Transcription, namespace: str, segments: list[Segment]
) -> dict[str, Any]:
    metadata: dict[str, Any] = {}
    sandbox: dict[str, Any] = {}
    if transcription.version:
        metadata = {
            "version": transcription.version,
            "annotation_tools": f"chordfit {transcription.version}",
            "data_source": "program",
        }
    if transcription.method:
        sandbox = {"method": transcription.method, "parameters": transcription.parameters}
    if transcription.source:
        sandbox["file"] = printable(transcription.source.name)
    if transcription.sample_rate:
        sandbox["sample_rate"] = transcription.sample_rate
    return {
        "namespace": namespace,
        "time": 0.0,
        "duration": transcription.duration,
        "annotation_metadata": metadata,
        "sandbox": {**sandbox, "warnings": list(transcription.warnings)},
        "data": [
            {
                "time": s.start,
                "duration": _duration(s),
                "value": s.label,
                "confidence": s.confidence,
            }
            for s in segments
        ],
    }


def _duration(segment: Segment) -> float:
    """Readers add this to the start; mir_eval rejects a sum that passes the next start."""
    duration = segment.end - segment.start
    while segment.start + duration > segment.end:
        duration = math.nextafter(duration, 0)
    return duration
