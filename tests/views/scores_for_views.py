"""A small MIDI file whose bars and chords are known."""

import mido

F, BB, C, DM = (41, 57, 60, 65), (46, 58, 62, 65), (48, 55, 60, 64), (50, 57, 62, 65)


def write_score(path, bars=(F, BB, C, F), bpm=120, beats=4, denominator=4):
    """Each bar's chord, struck on every beat."""
    track = mido.MidiTrack()
    track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm)))
    track.append(mido.MetaMessage("time_signature", numerator=beats, denominator=denominator))
    for pitches in bars:
        for _ in range(beats):
            track += [mido.Message("note_on", note=pitch, velocity=80) for pitch in pitches]
            waits = [1920 // denominator, *[0] * (len(pitches) - 1)]
            track += [
                mido.Message("note_off", note=pitch, time=wait)
                for pitch, wait in zip(pitches, waits, strict=True)
            ]
    mido.MidiFile(tracks=[track], ticks_per_beat=480).save(path)
    return path
