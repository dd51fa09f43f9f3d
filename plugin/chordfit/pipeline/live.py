"""Analysis frame by frame, with a bounded look-ahead."""

from collections import deque

import numpy as np

from chordfit.chroma.front_end import Chromagram, FrontEnd
from chordfit.chroma.tuning import estimate_tuning, from_hertz, tuned_chroma
from chordfit.parameters import Settings
from chordfit.pipeline.framing import Frames
from chordfit.pipeline.silence import LiveGate
from chordfit.recognizers.recognizer import Decisions, Recognizer

_TUNING_MEMORY_SECONDS = 30.0
_SETTLING_SECONDS = 5.0


class Follower:
    def __init__(self, front_end: FrontEnd, recognizer: Recognizer, settings: Settings) -> None:
        self.lag = front_end.context + recognizer.lag
        """Frames that come in before a frame's chord goes out."""
        self._by_hand = settings["tuning"] is not None
        self.tuning = from_hertz(settings["tuning"]) if self._by_hand else 0.0
        self._front_end = front_end
        self._recognizer = recognizer
        self._gate = LiveGate(settings["silence"], front_end.frame_rate)
        self._fade = float(np.exp(-1 / (front_end.frame_rate * _TUNING_MEMORY_SECONDS)))
        self._phasor = 0j
        self._frames_tuned = 0
        self._recent: deque[Frames] = deque(maxlen=2 * front_end.context + 1)
        self._undecided: deque[Chromagram] = deque()
        self._folded = 0

    def push(self, frame: Frames) -> tuple[Chromagram, Decisions] | None:
        """Take one frame, and return the one from `lag` frames ago with its chord."""
        self._track_tuning(frame)
        self._recent.append(frame)
        if len(self._recent) <= self._front_end.context:
            return None
        self._undecided.append(self._fold())
        decisions = self._recognizer.follow(self._undecided[-1])
        if len(self._undecided) <= self._recognizer.lag:
            return None
        return self._undecided.popleft(), decisions

    def _track_tuning(self, frame: Frames) -> None:
        if self._by_hand:
            return
        phasor = complex(self._front_end.tuning_phasors(frame.spectra)[0])
        self._phasor = self._phasor * self._fade + phasor
        self._frames_tuned += phasor != 0
        # The first estimates are too rough to decide which side of a quarter tone to stay on.
        settled = self._frames_tuned > _SETTLING_SECONDS * self._front_end.frame_rate
        self.tuning = estimate_tuning(self._phasor, self.tuning if settled else 0.0)

    def _fold(self) -> Chromagram:
        spectra = np.concatenate([frame.spectra for frame in self._recent])
        chroma, bass = tuned_chroma(self._front_end, spectra, self.tuning)
        centre = len(spectra) - 1 - self._front_end.context
        silent = self._gate.is_silent(float(self._recent[centre].levels[0]))
        self._folded += 1
        return Chromagram(
            chroma[centre : centre + 1],
            None if bass is None else bass[centre : centre + 1],
            np.array([silent]),
            np.array([(self._folded - 1) / self._front_end.frame_rate]),
        )
