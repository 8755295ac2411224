"""What a formula costs beyond numpy itself. Run: python benchmarks/overhead.py"""

import platform
import subprocess
import sys
import timeit
from collections.abc import Callable

import numpy as np

import credxl


def best(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=9))


def in_new_process(script: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, "-c", script], check=True)


def main() -> None:
    generator = np.random.default_rng(0)
    ratios, weights = (generator.gamma(5, 20, (100_000, 10)).tolist() for _ in range(2))
    comparisons = {
        "First CRED_BS_PREMIUM in a new process, against import numpy": (
            in_new_process("import credxl; credxl.call('CRED_BS_PREMIUM', [[1, 3], [5, 7]])"),
            in_new_process("import numpy"),
        ),
        "CRED_BS_PREMIUM on 100,000 x 10 cells, against numpy.array on both lists": (
            lambda: credxl.call("CRED_BS_PREMIUM", ratios, weights),
            lambda: (np.array(ratios), np.array(weights)),
        ),
    }
    print(f"{platform.machine()}, Python {platform.python_version()}, numpy {np.__version__}; best of 9")
    for title, (ours, peer) in comparisons.items():
        own_time, peer_time = best(ours), best(peer)
        print(f"{title}: {own_time:.3f} s / {peer_time:.3f} s = {own_time / peer_time:.1f}")


if __name__ == "__main__":
    main()
