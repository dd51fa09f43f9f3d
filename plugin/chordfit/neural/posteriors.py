"""From the network's outputs to scores of states, costs of changes, and the best path."""

import numpy as np

from chordfit.arrays import Floats, Integers, softmax
from chordfit.decoding.viterbi import viterbi
from chordfit.neural.outputs import BASS, CHANGE, chord_logits, with_variants
from chordfit.neural.states import StateSpace
from chordfit.neural.weights import Decoding

_RARE_SHARE = 0.01


class Posteriors:
    def __init__(self, outputs: Floats, space: StateSpace, decoding: Decoding) -> None:
        self._space, self._decoding = space, decoding
        temperature = np.float32(decoding.temperature * (1 - decoding.sharpening * space.smallness))
        logits = chord_logits(outputs)
        logits /= temperature
        logits[:, :-1] += np.repeat(decoding.quality_bonuses, 12)
        chords = softmax(logits)
        if space.variants:
            chords = with_variants(chords, outputs / temperature, space.variants)
        if space.pooling is not None:
            chords = chords @ space.pooling
        self.chords: Floats = np.maximum(chords, 1e-20, out=chords)
        """(frames, chords): their probabilities."""
        self._bass = softmax(outputs[:, BASS] / temperature)
        surprise = np.logaddexp(0, -outputs[:, CHANGE].mean(axis=1) / temperature)
        self.penalties: Floats = decoding.change * surprise

    def of_states(self, states: Integers | slice) -> tuple[Floats, Floats]:
        """The scores and the probabilities of these states, each (frames, states)."""
        space, decoding = self._space, self._decoding
        own = self.chords.take(space.chord_of[states], axis=1)
        scores = decoding.triad * np.log(self.chords @ space.triads[:, states])
        scores += (1 - decoding.triad) * np.log(own)
        bass = self._bass @ space.own_basses[:, states]
        bass /= self._bass @ space.all_basses[:, states]
        scores += decoding.bass * np.log(bass)
        scores -= np.float32(decoding.inversion) * space.remoteness[states]
        bass *= own
        return scores, bass

    def best_path(self) -> tuple[Integers, Floats]:
        """Each frame's state, and its probability."""
        leads = np.zeros(len(self._space.chords), bool)
        leads[self.chords.argmax(axis=1)] = True
        states = np.flatnonzero(leads[self._space.chord_of])  # few, so decoding is quick
        scores, probabilities = self.of_states(states)
        scores += self._decoding.usual * self._log_shares()[self._space.chord_of[states]]
        path = viterbi(scores, self.penalties)
        path[0] = path[:2][-1]  # half of the first frame is the silence before the piece
        return states[path], probabilities[np.arange(len(path)), path]

    def _log_shares(self) -> Floats:
        """For each chord, the log of how much of the piece has its triad, less the mean of that.

        A piece keeps to few chords, so of two that sound alike, its usual one is the likelier.
        """
        shares = self.chords.mean(axis=0)
        logs: Floats = np.log(shares @ self._space.same_triad + _RARE_SHARE)
        logs -= shares @ logs
        logs[-1] = 0  # no chord
        return logs
