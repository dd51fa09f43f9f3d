"""What the decoder weighs: a score for each state, and a cost for each change."""

from typing import NamedTuple

import numpy as np

from chordfit.arrays import Floats, Integers
from chordfit.neural import layers
from chordfit.neural.naming import Names, chord_logits, softmax

_RARE_SHARE = 0.01


class Balance(NamedTuple):
    """Chosen on Billboard's validation songs."""

    triad: float
    """The share of a score that is the triad's, so that doubt about a seventh cannot sink it."""
    bass: float
    """The weight of the bass note."""
    inversion: float
    """What an inversion costs, a frame."""
    change: float
    """What a change costs, for each unit of the network's surprise at it."""


class Evidence:
    def __init__(self, outputs: Floats, names: Names, balance: Balance, temperature: float) -> None:
        self._names, self._balance = names, balance
        outputs = outputs / np.float32(temperature * names.cooling)
        self.probabilities: Floats = softmax(chord_logits(outputs)) @ names.pooling
        """(frames, chords)."""
        np.maximum(self.probabilities, 1e-20, out=self.probabilities)
        self._bass = softmax(outputs[:, layers.BASS])
        surprise = np.logaddexp(0, -outputs[:, layers.CHANGE].mean(axis=1))
        self.penalties: Floats = balance.change * surprise

    def likely_states(self) -> Integers:
        """The states of the chords that lead in some frame: few, so decoding is quick."""
        leads = np.zeros(len(self._names.chords), bool)
        leads[self.probabilities.argmax(axis=1)] = True
        return np.flatnonzero(leads[self._names.chord_of])

    def familiarity(self, states: Integers) -> Floats:
        """(states,): the log of how much of the piece has each state's triad, less its mean.

        A piece keeps to few chords, so of two that sound alike, its usual one is the likelier.
        """
        shares = self.probabilities.mean(axis=0)
        logs = np.log((shares @ self._names.to_triads)[self._names.triad_of] + _RARE_SHARE)
        logs -= shares @ logs
        logs[-1] = 0  # no chord
        familiarity: Floats = logs[self._names.chord_of[states]]
        return familiarity

    def of_states(self, states: Integers | slice) -> tuple[Floats, Floats]:
        """The scores and the probabilities of these states, each (frames, states)."""
        names, balance = self._names, self._balance
        chords = names.chord_of[states]
        own = self.probabilities[:, chords]
        triads = (self.probabilities @ names.to_triads)[:, names.triad_of[chords]]
        bass = self._bass @ names.own_basses[:, states] / (self._bass @ names.all_basses[:, states])
        scores = (1 - balance.triad) * np.log(own) + balance.triad * np.log(triads)
        scores += balance.bass * np.log(bass)
        scores -= np.float32(balance.inversion) * names.inverted[states]
        return scores, own * bass
