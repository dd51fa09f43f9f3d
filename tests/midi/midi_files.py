"""Writes small MIDI files byte by byte, without the library that reads them."""

import struct

QUARTER = 480
C, F, G7, AM = (48, 60, 64, 67), (41, 60, 65, 69), (43, 59, 62, 65), (45, 60, 64, 69)


def number(value):
    digits = [value & 0x7F]
    while value := value >> 7:
        digits.append(value & 0x7F | 0x80)
    return bytes(reversed(digits))


def chunk(name, body):
    return name + struct.pack(">I", len(body)) + body


def track(messages):
    """Messages are (time in quarter notes, bytes)."""
    body, now = b"", 0
    for time, message in sorted(messages, key=lambda timed: round(timed[0] * QUARTER)):
        tick = round(time * QUARTER)
        body, now = body + number(tick - now) + bytes(message), tick
    return chunk(b"MTrk", body + b"\0\xff\x2f\0")


def midi(*tracks, kind=1, division=QUARTER):
    header = chunk(b"MThd", struct.pack(">HHh", kind, len(tracks), division))
    return header + b"".join(map(track, tracks))


def notes(start, length, pitches, velocity=80, channel=0):
    """A length of None never releases the notes."""
    struck = [(start, (0x90 | channel, pitch, velocity)) for pitch in pitches]
    if length is None:
        return struck
    return struck + [(start + length, (0x80 | channel, pitch, 0)) for pitch in pitches]


def progression(chords, length=4, start=0):
    return [m for at, chord in enumerate(chords) for m in notes(start + at * length, length, chord)]


def tempo(time, bpm):
    return time, b"\xff\x51\x03" + round(60e6 / bpm).to_bytes(3, "big")


def metre(time, numerator, denominator):
    return time, bytes((0xFF, 0x58, 4, numerator, denominator.bit_length() - 1, 24, 8))


def control(time, controller, value):
    return time, (0xB0, controller, value)


TABLE = """\
Choral_ID,Event_number,PC1,PC2,PC3,PC4,PC5,PC6,PC7,PC8,PC9,PC10,PC11,PC12,Bass,Meter,Chord
hymn,1,YES,NO,NO,NO,NO,YES,NO,NO,NO,YES,NO,NO,F,5,F_M
hymn,2,NO,NO,YES,NO,NO,YES,NO,NO,NO,NO,YES,NO,D,3,BbM
hymn,3,YES,NO,NO,NO,YES,NO,NO,YES,NO,NO,YES,NO,C,2,C_M7
coda,1,NO,NO,YES,NO,NO,YES,NO,NO,NO,YES,NO,NO,D,5,D:min
"""
