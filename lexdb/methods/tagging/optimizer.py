"""Adam, with weight decay and a schedule for its rate. It knows nothing of the network whose weights it moves."""

import numpy as np

from lexdb.base.arrays import Array

_PEAK_RATE = 0.004
# The rate rises over these first steps, while the running means rest on few gradients. The means are not corrected for
# having begun at 0.
_WARM_UP_STEPS = 30
_MEAN_DECAY = 0.9  # Adam's β₁: the share of the mean gradient that a step keeps
_SQUARE_DECAY = 0.99  # Adam's β₂: the same for the mean squared gradient
_EPSILON = 1e-7  # keeps a weight whose gradients are all 0 from a division by 0
_WEIGHT_DECAY = 0.05  # a step draws each weight toward 0 by this share of it, times the rate


def learning_rate(step: int, steps: int) -> float:
    """Return the rate of a step, counted from 0. It warms up, and falls in a straight line toward 0 at the end."""
    warmth = min(1, (step + 1) / _WARM_UP_STEPS)
    return _PEAK_RATE * warmth * (1 - step / steps)


class Adam:
    """An optimizer that changes named arrays of weights in place."""

    def __init__(self, weights: dict[str, Array]) -> None:
        self._weights = weights
        self._means = {name: np.zeros_like(weight) for name, weight in weights.items()}
        self._squares = {name: np.zeros_like(weight) for name, weight in weights.items()}

    def step(self, gradients: dict[str, Array], gradient_rows: dict[str, Array], rate: float) -> None:
        """Move the weights against their gradients.

        Where `gradient_rows` has a weight's name, its gradient is for those rows alone, and the others do not move.
        """
        for name, gradient in gradients.items():
            rows = gradient_rows.get(name, slice(None))
            mean = _MEAN_DECAY * self._means[name][rows] + (1 - _MEAN_DECAY) * gradient
            square = _SQUARE_DECAY * self._squares[name][rows] + (1 - _SQUARE_DECAY) * gradient**2
            self._means[name][rows] = mean
            self._squares[name][rows] = square
            weight = self._weights[name]
            direction = mean / (np.sqrt(square) + _EPSILON)
            weight[rows] -= rate * (direction + _WEIGHT_DECAY * weight[rows])
