"""MIDI to mono audio through a soundfont.

`python -m training.render rwc-pop OUT` renders a data set's MIDI files to FLAC, labels beside them.
"""

import argparse
import shutil
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import mido
import numpy as np
import soundfile
from numpy.typing import NDArray

from training import data_folder, split_of

SOUNDFONTS = {  # each from the Debian package in its comment
    "fluid": Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"),  # fluid-soundfont-gm
    "musescore": Path(  # musescore-general-soundfont-small
        "/usr/share/sounds/sf3/MuseScore_General_Lite.sf3"
    ),
    "opl3": Path("/usr/share/sounds/sf2/OPL-3_FM_128M.sf2"),  # opl3-soundfont
    "timgm": Path("/usr/share/sounds/sf2/TimGM6mb.sf2"),  # timgm6mb-soundfont
}
HELD_OUT_SOUNDFONT = "timgm"  # for measuring only: no shipped weights have heard it
SAMPLE_RATE = 22050
DRUMS = 9  # the General MIDI percussion channel
CHANNELS = 16
PEAK = 0.7
VOLUME, SUSTAIN, ALL_SOUND_OFF, RESET_CONTROLLERS = 7, 64, 120, 121
BANK_SELECT = (0, 32)


class Note(NamedTuple):
    """A note, timed in seconds. `pitch` and `velocity` are MIDI's."""

    start: float
    end: float
    pitch: int
    velocity: int = 90
    channel: int = 0


class Event(NamedTuple):
    """A call of the synthesiser: the method's name, then the channel and its other arguments."""

    time: float
    method: str
    arguments: tuple[float, ...]


def note_events(notes: Iterable[Note], programs: dict[int, int]) -> list[Event]:
    """The events that play `notes`, with a General MIDI program (from 0) on each channel."""
    events = [Event(0, "program_change", (ch, p, ch == DRUMS)) for ch, p in programs.items()]
    notes = [note for note in notes if note.end > note.start]
    # Every note-off comes first, so that at equal times it cannot cut the next note short.
    events += [Event(n.end, "noteoff", (n.channel, n.pitch)) for n in notes]
    return events + [Event(n.start, "noteon", (n.channel, n.pitch, n.velocity)) for n in notes]


def midi_events(path: Path, *, drums: bool = True) -> Iterator[Event]:
    """The events of a MIDI file. The synthesiser has no sustain pedal, so note-offs wait for it."""
    time = 0.0
    sustained: dict[int, set[int]] = {}
    for message in mido.MidiFile(path, clip=True):
        time += message.time
        channel = getattr(message, "channel", None)
        if message.is_meta or channel is None or (channel == DRUMS and not drums):
            continue
        if message.type == "note_on" and message.velocity:
            if message.note in sustained.get(channel, ()):
                sustained[channel].remove(message.note)
                yield Event(time, "noteoff", (channel, message.note))
            yield Event(time, "noteon", (channel, message.note, message.velocity))
        elif message.type in ("note_on", "note_off"):
            if channel in sustained:
                sustained[channel].add(message.note)
            else:
                yield Event(time, "noteoff", (channel, message.note))
        elif message.is_cc(SUSTAIN):
            if message.value >= 64:
                sustained.setdefault(channel, set())
            else:
                for pitch in sorted(sustained.pop(channel, ())):
                    yield Event(time, "noteoff", (channel, pitch))
        elif message.is_cc() and message.control not in BANK_SELECT:
            yield Event(time, "control_change", (channel, message.control, message.value))
        elif message.type == "program_change":
            program = 0 if channel == DRUMS else message.program
            yield Event(time, "program_change", (channel, program, channel == DRUMS))
        elif message.type == "pitchwheel":
            yield Event(time, "pitchbend", (channel, message.pitch + 8192))


def midi_notes(midi: mido.MidiFile) -> tuple[list[Note], dict[int, int]]:
    """The notes, with the volume in their velocities, and each channel's first program."""
    time, notes = 0.0, []
    programs = {DRUMS: 0}
    volumes: dict[int, int] = {}
    sounding: dict[tuple[int, int], Note] = {}
    for message in midi:
        time += message.time
        if message.type == "program_change":
            programs.setdefault(message.channel, message.program)
        elif message.is_cc(VOLUME):
            volumes[message.channel] = message.value
        elif message.type in ("note_on", "note_off"):
            key = message.channel, message.note
            if begun := sounding.pop(key, None):
                notes.append(begun._replace(end=max(time, begun.start + 0.03)))
            if message.type == "note_on" and message.velocity:
                velocity = min(127, message.velocity * volumes.get(message.channel, 100) // 100)
                sounding[key] = Note(time, time, message.note, velocity, message.channel)
    return notes, programs


@cache
def _synthesiser(soundfont: str, sample_rate: int) -> Any:
    import tinysoundfont  # here, so that notes can be arranged without it

    path = SOUNDFONTS[soundfont]
    if not path.exists():
        raise SystemExit(f"{path} is missing: see docs/training.md.")
    synthesiser = tinysoundfont.Synth(samplerate=sample_rate)
    synthesiser.sfload(str(path))
    return synthesiser


def _reset(synthesiser: Any, sample_rate: int) -> None:
    for channel in range(CHANNELS):
        synthesiser.program_change(channel, 0, channel == DRUMS)
        synthesiser.control_change(channel, ALL_SOUND_OFF, 0)
        synthesiser.control_change(channel, RESET_CONTROLLERS, 0)
        synthesiser.control_change(channel, VOLUME, 100)
        synthesiser.pitchbend(channel, 8192)
        synthesiser.set_tuning(channel, 0)
    synthesiser.generate_simple(sample_rate // 4)  # lets the last piece's voices die


def render(
    events: Iterable[Event],
    soundfont: str,
    *,
    sample_rate: int = SAMPLE_RATE,
    duration: float | None = None,
) -> NDArray[np.float32]:
    """Mono audio at a fixed peak level; by default it ends a second after the last event."""
    ordered = sorted(events, key=lambda event: event.time)
    if duration is None:
        duration = ordered[-1].time + 1
    synthesiser = _synthesiser(soundfont, sample_rate)
    _reset(synthesiser, sample_rate)
    stereo = np.zeros((round(duration * sample_rate), 2), np.float32)
    done = 0
    for event in [*ordered, Event(duration, "notes_off", (0,))]:
        due = min(round(event.time * sample_rate), len(stereo))
        if due > done:
            synthesiser.generate_simple(due - done, stereo[done:due].data.cast("B"))
            done = due
        getattr(synthesiser, event.method)(*event.arguments)
    mono: NDArray[np.float32] = stereo[:, 0] + stereo[:, 1]
    return mono * np.float32(PEAK / max(float(np.abs(mono).max()), 1e-9))


def render_data_set(
    name: str, folder: Path, soundfont: str, *, drums: bool = True, split: str | None = None
) -> None:
    """Write a FLAC file and its labels for each MIDI file that `folder` does not have yet."""
    folder.mkdir(parents=True, exist_ok=True)
    for midi in sorted(data_folder(name).glob("*.mid")):
        audio = folder / f"{midi.stem}.flac"
        if not audio.exists() and (split is None or midi.stem in split_of(name, split)):
            samples = render(midi_events(midi, drums=drums), soundfont)
            shutil.copyfile(midi.with_suffix(".lab"), audio.with_suffix(".lab"))
            partial = audio.with_suffix(".part")
            soundfile.write(partial, samples, SAMPLE_RATE, format="FLAC")
            partial.replace(audio)


def main() -> None:
    """Render the data set named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_set", help="a folder of MIDI and .lab files under CHORDFIT_DATA")
    parser.add_argument("output", type=Path)
    parser.add_argument("--soundfont", choices=SOUNDFONTS, default=HELD_OUT_SOUNDFONT)
    parser.add_argument("--no-drums", action="store_true")
    parser.add_argument("--split", help="only the pieces of this split, such as test")
    options = parser.parse_args()
    render_data_set(
        options.data_set,
        options.output,
        options.soundfont,
        drums=not options.no_drums,
        split=options.split,
    )


if __name__ == "__main__":
    main()
