"""Regression problems to experiment on. Each loader returns ``A, b``."""

from .dataset import Dataset
from .real import flights, photos
from .synthetic import sparse_regression, synthetic1, synthetic2
from .uci import buzz, year

__all__ = [
    "synthetic1",
    "synthetic2",
    "sparse_regression",
    "photos",
    "flights",
    "year",
    "buzz",
    "Dataset",
]
