"""Speed and memory, as ratios within one run, on one thread. Run it on a quiet machine.

    python -m benchmarks.speed [PART ...]

Above 1, this package is the faster. To measure another instruction set, tell numba: for AVX2 on
a newer processor, ``NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx2,+fma``. nifty-ls is not
affected.
"""

import argparse
import subprocess
import sys

import numba
from llvmlite import binding
from threadpoolctl import threadpool_limits

from . import batch, folding, growth, modes, scans, searches

PARTS = {
    part.__name__: part
    for part in (
        searches.lightkurve,
        searches.kepler,
        searches.crts,
        searches.uneven,
        searches.dense,
        searches.noise,
        modes.twenty_modes,
        modes.hundred_modes,
        batch.batch,
        scans.adaptive,
        scans.exact,
        scans.fold,
        folding.blur,
        growth.scaling,
        growth.start,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name}: {part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"no part is called {unknown[0]}: choose from {', '.join(PARTS)}")
    if len(names) > 1:
        # A process that has held large arrays allocates faster, so each part gets a new one.
        for name in names:
            subprocess.run([sys.executable, "-m", __package__, name], check=True)
        return
    print("Processor:", numba.config.CPU_NAME or binding.get_host_cpu_name())
    with threadpool_limits(1):
        PARTS[names[0]]()


if __name__ == "__main__":
    main()
