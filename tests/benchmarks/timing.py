import json
import subprocess
import sys
from pathlib import Path
from time import perf_counter

HERE = Path(__file__).parent
DECKS = HERE / "decks"


def best(work, repeats=7, seconds=10):
    """The least time of some repeats, or of as many as fit in `seconds`."""
    times = []
    while len(times) < repeats and sum(times) < seconds:
        started = perf_counter()
        work()
        times.append(perf_counter() - started)
    return min(times)


def warm(work, repeats=9):
    work()
    return best(work, repeats)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def in_new_process(module, call):
    """The value of a call in a process of its own, whose peak memory is then its own too."""
    code = f"import json, {module}; print(json.dumps({module}.{call}))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=HERE, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def peak_megabytes():
    import psutil

    if peak := getattr(psutil.Process().memory_info(), "peak_wset", 0):
        return peak / 1e6
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would count the parent's peak too
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
