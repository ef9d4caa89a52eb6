"""Times excmg beside its peers, and prints Markdown tables. Progress goes to standard error.

The exit status is 1 if a run fails, or if two sides did not solve the same problem.
"""
import argparse
import os
import re
import sys
from pathlib import Path

import inputs
from cases import Bench
from comparison import ROWS, Match, comparison
from runs import RunFailed, Runner
from studies import STUDIES


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text}")
    return int(text)


def spe10_data(folder: str) -> inputs.Field:
    try:
        return inputs.read_spe10(Path(folder))
    except (OSError, ValueError) as error:
        raise argparse.ArgumentTypeError(
            f"{error}. Give the folder that holds {' and '.join(inputs.SPE10_FILES)}")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"rows of the comparison ({', '.join(ROWS)}) and further tables "
                             f"({', '.join(STUDIES)}). Default: all")
    parser.add_argument("--small", action="store_true", help="tiny sizes, to test the benchmark")
    parser.add_argument("--repeats", type=positive, metavar="N",
                        help="take the best of N runs. Default: 3, or 1 with --small")
    parser.add_argument("--cores", type=positive, default=2, metavar="N",
                        help="the cores that each side gets. Default: 2")
    parser.add_argument("--spe10", type=spe10_data, metavar="FOLDER",
                        help=f"where {' and '.join(inputs.SPE10_FILES)} lie, indexed [x, y, z]. "
                             "Default: generate a field like it")
    parser.add_argument("--scan", type=Path, metavar="FILE",
                        help="a .npy image of 256³ voxels with pores of 0. Default: generate one")
    parser.add_argument("--reuse-peers", action="store_true",
                        help="take the peers' figures from earlier runs, where there are any")
    options = parser.parse_intermixed_args()
    for name in options.names:
        if name not in ROWS and name not in STUDIES:
            parser.error(f"there is no \"{name}\". Choose from {', '.join([*ROWS, *STUDIES])}")
    if options.scan and not options.scan.is_file():
        parser.error(f"--scan: there is no file {options.scan}")
    available = len(os.sched_getaffinity(0))
    if options.cores > available:
        parser.error(f"{options.cores} cores are not available. Give --cores {available}")
    return options


def processor() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return model[1] if model else os.uname().machine


def main() -> int:
    options = parse_options()
    names = list(dict.fromkeys(options.names)) or [*ROWS, *STUDIES]
    runner = Runner(options.cores, options.repeats or (1 if options.small else 3),
                    options.reuse_peers)
    bench = Bench(runner, options.small, options.spe10, options.scan)

    # One failure must not cost the rest of a long run.
    matches: list[Match] = []
    tables: list[str] = []
    failures: list[str] = []
    for name in names:
        try:
            if name in ROWS:
                matches += ROWS[name](bench)
            else:
                tables.append(STUDIES[name](bench))
        except RunFailed as failure:
            failures.append(f"{name}: {failure}")
            print("failed", file=sys.stderr)
    failures += [f"{match.work}, beside {match.peer}: not the same problem, since {reason}."
                 for match in matches for reason in match.disagreements()]

    print(f"{processor()}, cores: {runner.cores}. Each time is the best of {runner.repeats}."
          + " The sizes are too small for the times to mean anything." * options.small
          + " Some of the peers' figures are from an earlier run." * runner.has_reused + "\n")
    print("\n".join(([comparison(matches)] if matches else []) + tables), end="", flush=True)
    for text in failures:
        print(f"\n{text}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
