"""The optimiser for the networks' matrices."""

from __future__ import annotations

import torch
from torch import Tensor


class Muon(torch.optim.Optimizer):  # type: ignore[misc]
    """Momentum, orthogonalised. torch's own works in bfloat16, which is slow on most CPUs."""

    def __init__(self, matrices: list[Tensor], rate: float, decay: float) -> None:
        super().__init__(matrices, {"lr": rate, "decay": decay})

    def step(self) -> None:
        (group,) = self.param_groups
        by_shape: dict[tuple[int, ...], list[Tensor]] = {}
        for matrix in group["params"]:
            by_shape.setdefault(matrix.shape, []).append(matrix)
        for (rows, columns), matrices in by_shape.items():
            gradient = torch.stack([matrix.grad for matrix in matrices])
            momentum = self.state[matrices[0]].setdefault("momentum", torch.zeros_like(gradient))
            x = gradient.lerp(momentum.lerp_(gradient, 0.07), 0.93)
            x = x.mT if rows > columns else x
            x = x / (x.norm(dim=(1, 2), keepdim=True) + 1e-9)
            for _ in range(4):  # Newton-Schulz
                gram = x @ x.mT
                x = torch.baddbmm(
                    x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445
                )
            for matrix, update in zip(matrices, x.mT if rows > columns else x, strict=True):
                matrix.data.mul_(1 - group["lr"] * group["decay"]).sub_(update, alpha=group["lr"])
