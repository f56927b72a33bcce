"""Random streams, addressed by identity.

A draw depends on the seed, its purpose, its source and its replication's block. It never depends
on the thread or on the order of calls, so all plans and scenarios see the same noise, and any
number of workers gives the same result.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

# Replications per stream. Changing this changes every draw.
BLOCK = 1024

SEARCH = "search"
SELECTION = "selection"
SIMULATION = "simulation"
TIMING = "timing"


def final_check(attempt: int) -> str:
    """The purpose of the draws for one attempt of the final check."""
    return f"final check {attempt}"


@dataclass(frozen=True)
class Streams:
    """All streams that serve one purpose in one run."""

    seed: int
    purpose: str

    def generator(self, source: str, block: int = 0) -> np.random.Generator:
        """The stream of one source of noise, for one block of replications."""
        identity = repr((self.seed, self.purpose, source, block)).encode()
        entropy = np.frombuffer(hashlib.blake2b(identity, digest_size=16).digest(), "<u4")
        return np.random.Generator(np.random.SFC64(entropy))
