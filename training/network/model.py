"""The network of chordfit.neural.layers in PyTorch, and its loss."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from chordfit.neural.inputs import CHANNELS
from chordfit.neural.layers import BASS, OUTPUTS, Shape
from training.network import targets

BASS_WEIGHT = 0.5


def _random(*shape: int, gain: float = 1) -> nn.Parameter:
    fan_in = torch.Size(shape[:-1]).numel()
    return nn.Parameter(torch.randn(shape) * gain / fan_in**0.5)


def _delayed(delay: int) -> tuple[slice, slice]:
    """The rows that a tap writes, and those that it reads."""
    return slice(max(delay, 0), min(delay, 0) or None), slice(
        max(-delay, 0), min(-delay, 0) or None
    )


class _Block(torch.autograd.Function):
    """One block on rows of (time, excerpt, pitch class). By hand it needs half the time."""

    @staticmethod
    def forward(
        context: Any, state: Tensor, delays: tuple[int, ...], kept: Tensor, *weights: Tensor
    ) -> Tensor:
        taps, mixing, bias, out = weights
        shared = state[:, : len(mixing) // 12].reshape(-1, len(mixing))
        hidden = torch.addmm(bias, shared, mixing).view_as(state)
        for (written, read), tap in zip(map(_delayed, delays), taps, strict=True):
            hidden[written].addmm_(state[read], tap)
        hidden.view(-1, len(kept)).mul_(kept)
        context.delays = delays
        context.save_for_backward(state, shared, hidden.relu_(), taps, mixing, out)
        return torch.addmm(state, hidden, out)

    @staticmethod
    def backward(context: Any, of_result: Tensor) -> tuple[Tensor | None, ...]:
        state, shared, hidden, taps, mixing, out = context.saved_tensors
        of_hidden = torch.ops.aten.threshold_backward(of_result @ out.T, hidden, 0)
        of_state, of_taps = of_result.clone(), []
        for (written, read), tap in zip(map(_delayed, context.delays), taps, strict=True):
            of_state[read].addmm_(of_hidden[written], tap.T)
            of_taps.append(state[read].T @ of_hidden[written])
        of_mixed = of_hidden.view(len(shared), -1)
        of_state[:, : len(mixing) // 12] += (of_mixed @ mixing.T).view(len(state), -1)
        of_out = hidden.T @ of_result
        of_weights = torch.stack(of_taps), shared.T @ of_mixed, of_mixed.sum(0), of_out
        return of_state, None, None, *of_weights


class Network(nn.Module):
    def __init__(self, shape: Shape, width: int, mixed: int, dropout: float) -> None:
        super().__init__()
        self.shape, self.width, self.mixed, self.dropout = shape, width, mixed, dropout
        blocks = range(len(shape.dilations))
        self.stem = _random(12, shape.window * CHANNELS, width)
        self.stem_bias = nn.Parameter(torch.zeros(width))
        self.taps = nn.ParameterList(_random(3 * width, width) for _ in blocks)
        self.mixing = nn.ParameterList(_random(12, mixed, width) for _ in blocks)
        self.bias = nn.ParameterList(torch.zeros(width) for _ in blocks)
        self.out = nn.ParameterList(_random(width, width, gain=0.2) for _ in blocks)
        self.head = _random(width, shape.stride * OUTPUTS, gain=0.2)
        self.head_bias = nn.Parameter(torch.zeros(shape.stride * OUTPUTS))
        intervals = (torch.arange(12)[:, None] - torch.arange(12)) % 12
        self.register_buffer("intervals", functional.one_hot(intervals).float(), persistent=False)

    def forward(self, frames: Tensor) -> Tensor:
        """From (2 * (steps - 1) + window, batch, 48) to (steps * stride, batch, OUTPUTS, 12)."""
        windows = frames.bfloat16().unfold(0, self.shape.window, 2).transpose(2, 3).flatten(2)
        steps, batch = windows.shape[:2]
        stem = torch.einsum("pqk,kic->ipqc", self.intervals, self.stem).reshape(-1, 12 * self.width)
        bias = self.stem_bias.repeat(12).bfloat16()
        state = torch.addmm(bias, windows.flatten(0, 1), stem.bfloat16()).relu_()
        state = state.view(-1, self.width)
        for i, dilation in enumerate(self.shape.dilations):
            gap = 12 * batch * dilation
            mixing = torch.einsum("pqk,kic->piqc", self.intervals, self.mixing[i])
            weights = (
                self.taps[i].view(3, self.width, -1),
                mixing.reshape(12 * self.mixed, -1),
                self.bias[i].repeat(12),
                self.out[i] / (1 - self.dropout),
            )
            # Each excerpt does without some channels, at all times and pitch classes.
            kept = (torch.rand(batch, self.width) >= self.dropout).repeat(1, 12).flatten()
            delays = (2 * gap, gap, 0) if self.shape.causal else (gap, 0, -gap)
            state = _Block.apply(state, delays, *(part.bfloat16() for part in (kept, *weights)))
        outputs = (state @ self.head.bfloat16()).float() + self.head_bias
        outputs = outputs.view(steps, batch, 12, -1, OUTPUTS)
        return outputs.permute(0, 3, 1, 4, 2).flatten(0, 1)


def loss(
    outputs: Tensor, root: Tensor, kind: Tensor, qualities: Tensor, bass: Tensor, change: Tensor
) -> Tensor:
    """Cross-entropy of the root, its quality, the bass and the changes; see `batches.Batch`."""
    chords, basses, no_chord, changes = outputs.split([BASS, 1, 1, 1], dim=2)
    logs = torch.cat([chords.flatten(2), no_chord.mean(3)], 2).log_softmax(2)
    on_root = logs.gather(2, root[..., None] + 12 * torch.arange(BASS))
    of_chord = on_root.logsumexp(2) + (on_root.log_softmax(2) * qualities).sum(2)
    of_bass = basses[:, :, 0].log_softmax(2).gather(2, bass[..., None])[..., 0]
    likelihood = (kind >= 0) * (of_chord + BASS_WEIGHT * of_bass)
    likelihood += (kind == targets.NO_CHORD) * logs[..., -1]
    change_loss = (change != targets.UNKNOWN) * functional.binary_cross_entropy_with_logits(
        changes.mean((2, 3)), (change == 1).float(), reduction="none"
    )
    return (change_loss - likelihood).mean()
