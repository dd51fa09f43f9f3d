"""Gradient descent: Muon (Jordan et al. 2024) for the inner matrices, and AdamW for the rest."""

import time
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from chordfit.neural.layers import Shape
from training.network.batches import Pool, batch
from training.network.model import Network, loss


class Recipe(NamedTuple):
    steps: int
    width: int
    mixed: int
    """Channels that pass between pitch classes."""
    rate: float
    dropout: float


WARM_UP = 100
MOMENTUM = 0.95
WEIGHT_DECAY = 0.1


def _orthogonalised(matrices: Tensor) -> Tensor:
    """Newton-Schulz steps that bring the singular values of tall matrices near 1."""
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = matrices.mT @ matrices
        matrices = 3.4445 * matrices + matrices @ (-4.775 * gram + 2.0315 * gram @ gram)
    return matrices


class Muon:
    def __init__(self, groups: list[list[Tensor]]) -> None:
        """The parameters of a group have one shape."""
        self._groups = groups
        self._momenta = [torch.zeros(len(group), *group[0].shape) for group in groups]

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for group, momentum in zip(self._groups, self._momenta, strict=True):
            gradient = torch.stack([parameter.grad for parameter in group])
            direction = gradient.lerp(momentum.lerp_(gradient, 1 - MOMENTUM), MOMENTUM).flatten(
                1, -2
            )
            updates = _orthogonalised(direction) * 0.2 * direction.shape[1] ** 0.5
            for parameter, update in zip(group, updates, strict=True):
                parameter.mul_(1 - rate * WEIGHT_DECAY).sub_(update.view_as(parameter), alpha=rate)


def fit(songs: Pool, clips: Pool, shape: Shape, recipe: Recipe, seed: int) -> dict[str, Any]:
    """The trained arrays, by name."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    random = np.random.default_rng(seed)
    network = Network(shape, recipe.width, recipe.mixed, recipe.dropout)
    inner = [[network.stem], list(network.taps), list(network.mixing), list(network.out)]
    muon = Muon(inner)
    rest = [network.stem_bias, *network.bias, network.head, network.head_bias]
    adam = torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=0.01, fused=True)

    recent = []
    for step in range(1, recipe.steps + 1):
        rate = recipe.rate * min(step / WARM_UP, 1, (1 - step / recipe.steps) / 0.7 + 0.01)
        inputs, *wanted = map(torch.from_numpy, batch(songs, clips, shape, random))
        value = loss(network(inputs), *wanted)
        network.zero_grad()
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        adam.param_groups[0]["lr"] = rate
        adam.step()
        muon.step(rate)
        recent.append(value.item())
        if step % 1000 == 0:
            print(
                f"step {step}: loss {np.mean(recent):.3f}, {time.process_time():.0f} s", flush=True
            )
            recent.clear()
    return {name: array.numpy().astype(np.float16) for name, array in network.state_dict().items()}
