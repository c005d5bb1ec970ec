"""Controls and colours that several sections use."""

from collections.abc import Callable

import numpy as np

from ...chains import Chain, Partition
from ...display import FILLS, Rate, Slider, Typed

Model = Callable[..., Chain]
MODES = ("cool", "warm", "hot")
BLUE, YELLOW = FILLS[5], FILLS[1]
KEY = Typed("group by", ["mode", "n", "n > 1", "(n + mode) % 3", "random"])
COUPLING = Rate("coupling", 0.001, 10)
FEEDBACK = Slider("feedback", 0, 1, 0.1)


def grouped(chain: Chain, key: str, seed: int = 0) -> Partition:
    return Partition.by(
        chain, np.random.default_rng(seed).permutation(len(chain)) % 3 if key.strip() == "random" else key
    )
