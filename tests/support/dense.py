"""The linear mixed model with its full covariance matrix: slow, but with nothing in common with credxl's algorithms."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag


def indicators(*labels):
    """One column for each combination of labels."""
    codes = np.unique(np.column_stack(labels), axis=0, return_inverse=True)[1].ravel()
    return np.eye(codes.max() + 1)[codes]


@dataclass
class Dense:
    """`fixed` and `random` give the designs by row and period; `targets` gives both for what is predicted."""

    ratios: np.ndarray
    weights: np.ndarray
    fixed: np.ndarray
    random: np.ndarray
    targets: tuple

    @classmethod
    def of_classes(cls, ratios, weights, terms):
        design, shape = np.hstack(terms), (*ratios.shape, 1)
        return cls(
            ratios, weights, np.ones(shape), np.ones(shape) * design[:, None], (np.ones((len(design), 1)), design)
        )

    @classmethod
    def of_lines(cls, ratios, weights, design, new):
        risks = len(ratios)
        random = np.kron(np.eye(risks), design).reshape(*ratios.shape, -1)
        return cls(
            ratios,
            weights,
            np.tile(design, (risks, 1, 1)),
            random,
            (np.tile(new, (risks, 1)), np.kron(np.eye(risks), new)),
        )

    def _parts(self, between, within, correlation):
        used, periods = self.weights > 0, self.ratios.shape[1]
        band = np.eye(periods) + correlation * (np.eye(periods, k=1) + np.eye(periods, k=-1))
        errors = block_diag(*[band] * len(used))[np.ix_(used.ravel(), used.ravel())]
        root, fixed, random = np.sqrt(self.weights[used]), self.fixed[used], self.random[used]
        covariance = random @ between @ random.T + within * errors / root / root[:, None]
        inverse = np.linalg.inv(covariance)
        information = fixed.T @ inverse @ fixed
        mean = np.linalg.solve(information, fixed.T @ inverse @ self.ratios[used])
        return covariance, inverse, information, mean, self.ratios[used] - fixed @ mean

    def predict(self, between, within, correlation=0):
        """The best linear unbiased predictors and their mean squared errors."""
        _, inverse, information, mean, residuals = self._parts(between, within, correlation)
        (fixed, random), used = self.targets, self.weights > 0
        link = random @ between @ self.random[used].T
        rest = fixed - link @ inverse @ self.fixed[used]
        errors = random @ between @ random.T - link @ inverse @ link.T + rest @ np.linalg.solve(information, rest.T)
        return fixed @ mean + link @ inverse @ residuals, np.diag(errors)

    def log_likelihood(self, between, within, correlation, restricted):
        covariance, inverse, information, mean, residuals = self._parts(between, within, correlation)
        total = (len(residuals) - restricted * len(mean)) * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1]
        return -(total + residuals @ inverse @ residuals + restricted * np.linalg.slogdet(information)[1]) / 2
