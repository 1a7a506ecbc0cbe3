"""Run `python tests/benchmarks [PART...]` from the project's root. It prints Markdown tables."""

import argparse
import importlib
import os
import platform

os.environ["BORESIGHT_BACKGROUND_COMPILE"] = "0"  # it would take a core from what is timed

PARTS = ("peers", "routes", "scale", "start", "interaction")

parser = argparse.ArgumentParser("python tests/benchmarks", description=__doc__)
parser.add_argument(
    "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default"
)
chosen = parser.parse_args().parts or PARTS
if unknown := set(chosen) - set(PARTS):
    parser.error(f"there is no part {min(unknown)}")
print(
    f"{platform.system()} {platform.machine()}, {os.cpu_count()}"
    f" cores, Python {platform.python_version()}"
)
for part in chosen:
    print(f"\n## {part.capitalize()}\n", flush=True)
    importlib.import_module(part).main()
