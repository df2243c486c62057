"""Counts vector and scalar arithmetic in the inner loops of the costliest kernels, on x86-64."""

import os
import platform
import re
import sys
import tempfile

from timing import report

# A loop with no branch inside: a label, straight code, and a jump back to that label.
INNER_LOOP = re.compile(r"^(\.?LBB\d+_\d+):\n((?:\t.*\n)*?)\tj\w+\t\1\n", re.MULTILINE)
ARITHMETIC = r"\tv?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)"


def main() -> None:
    from cointsim.dgp import _random_walks
    from cointsim.dgp._streams import Streams, stream_key
    from cointsim.nulls._gaussian import Inputs
    from cointsim.statistics.cointegration import _gregory_hansen, _guw
    from cointsim.statistics.limits import _functionals

    walks = _random_walks.RandomWalks(units=2, periods=60)
    panels = walks.draw(Streams.start(stream_key(0), 0, 1))
    for statistic in (_functionals.WesterlundLimit(), _guw.Guw(), _gregory_hansen.GregoryHansenUnit()):
        statistic.evaluator(walks.design, Inputs())(panels)
    kernels = {
        "random walks": _random_walks._gaussian_kernel,
        "Brownian functionals": _functionals._ecm_kernel,
        "error-correction regression": _guw._unit_kernel,
        "break search": _gregory_hansen._unit_kernel,
    }
    for name, kernel in kernels.items():
        (assembly,) = kernel.dispatcher.inspect_asm().values()
        loops = "".join(body for _, body in INNER_LOOP.findall(assembly))
        vector, scalar = (len(re.findall(f"{ARITHMETIC}{kind}d\t", loops)) for kind in "ps")
        report(
            f"Inner loops, {name}",
            f"{vector} vector, {scalar} scalar, {loops.count('NRT_')} allocation calls",
        )


if __name__ == "__main__":
    if platform.machine().lower() not in ("x86_64", "amd64"):
        sys.exit(0)
    with tempfile.TemporaryDirectory() as cache:  # a cached kernel has no assembly to inspect
        os.environ["COINTSIM_CACHE"] = cache
        main()
