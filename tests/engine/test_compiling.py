"""The cache of kernels, and the process that fills it."""

import json
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

from boresight import background, compiled, kernel_cache, progress
from support import DIPOLE, ROOT, saved


def _double(x):
    return 2 * x


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, with no background process."""
    folder = tmp_path / "kernels" / ("0" * 16)
    folder.mkdir(parents=True)
    monkeypatch.setattr(kernel_cache, "folder", lambda: folder)
    monkeypatch.setattr(background, "compiler", type(background.compiler)())
    monkeypatch.setattr(compiled, "KERNELS", {})
    return folder


def had_to_compile():
    """Call a kernel as a new process would."""
    kernel = compiled.kernel(_double)
    assert kernel(1.5) == 3.0
    return not kernel.stats.cache_hits


def stored_kernels(folder):
    return [path for path in folder.glob("*_double-*") if path.suffix != background.REQUEST_SUFFIX]


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:900] + bytes(50) + whole[950:],
    ],
    ids=["empty", "cut short", "overwritten"],
)
def test_a_damaged_kernel_is_compiled_again_once(cache, damage):
    assert had_to_compile()
    assert not had_to_compile()
    (file,) = stored_kernels(cache)
    file.write_bytes(damage(file.read_bytes()))
    assert had_to_compile()
    assert not had_to_compile()


def test_a_kernel_that_cannot_be_loaded_is_compiled_again(cache):
    had_to_compile()
    kernel_cache.write(stored_kernels(cache)[0].name, b"whole, but not a kernel")
    assert had_to_compile()


def test_kernels_work_where_the_cache_cannot_be_written(cache, monkeypatch):
    monkeypatch.delenv(background.SWITCH, raising=False)
    cache.rmdir()
    cache.write_text("a file is in the way")
    background.compiler.start_if_needed([sys.executable, "-c", "input()"])
    assert not background.compiler.running()
    assert had_to_compile()


def test_only_caches_that_nothing_has_used_lately_are_pruned(cache):
    long_ago, now = time.time() - (kernel_cache.KEPT_DAYS + 1) * 86400, time.time()
    times = {  # when the folder was touched, and when its file was read
        "a" * 16: (long_ago, long_ago),
        "b" * 16: (now, long_ago),
        "c" * 16: (long_ago, now),
        "not-one-of-ours": (long_ago, long_ago),
    }
    for name, (touched, read) in times.items():
        file = cache.parent / name / "fields" / "kernel"
        file.parent.mkdir(parents=True)
        file.write_text("")
        os.utime(file, (read, long_ago))
        os.utime(cache.parent / name, (touched, touched))
    os.utime(cache, (long_ago, long_ago))
    kernel_cache.prune()
    assert {path.name for path in cache.parent.iterdir()} == {cache.name, *times} - {"a" * 16}


def test_a_wait_for_another_process_is_announced_and_can_be_cancelled(cache):
    kernel, stages = compiled.kernel(_double), []
    with (
        background.turn_to_compile(),
        progress.watching(lambda stage, _: stages.append(stage), lambda: bool(stages)),
        pytest.raises(progress.Cancelled),
    ):
        kernel(1.5)
    assert stages == [progress.COMPILING]
    assert not kernel.signatures
    assert len(list(cache.glob(f"*{background.REQUEST_SUFFIX}"))) == 1
    assert kernel(1.5) == 3.0


def test_a_wait_holds_up_no_kernel_that_is_cached(cache):
    had_to_compile()
    announced, answers = threading.Event(), []

    def wait():
        with progress.watching(lambda *_: announced.set()):
            answers.append(compiled.kernel(_double)(2))

    waiter = threading.Thread(target=wait)
    with background.turn_to_compile():
        waiter.start()
        announced.wait()
        assert not had_to_compile()
        assert not answers
    waiter.join()  # the lock is free again, as if its holder had crashed
    assert answers == [4]


def test_a_background_process_that_fails_is_given_up(cache, monkeypatch):
    monkeypatch.delenv(background.SWITCH, raising=False)
    starts = cache / "starts"
    command = [sys.executable, "-c", f"open({str(starts)!r}, 'a').write('x')"]
    background.compiler.start_if_needed(command)
    assert had_to_compile()
    tried = starts.read_text()
    assert compiled.kernel(_double)(2) == 4
    assert starts.read_text() == tried


def test_nothing_is_started_once_all_is_compiled_or_if_it_is_switched_off(cache, monkeypatch):
    command = [sys.executable, "-c", ""]
    monkeypatch.setenv(background.SWITCH, "0")
    background.compiler.start_if_needed(command)
    assert not background.compiler.running()
    monkeypatch.delenv(background.SWITCH)
    background.note_all_compiled()
    background.compiler.start_if_needed(command)
    assert not background.compiler.running()


_WARM_THEN_SOLVE = """
import json, sys
import boresight
from boresight import compiled
from boresight.analysis.warm_up import compile_all

def signatures():
    return {f"{name}{types}" for name, k in compiled.KERNELS.items() for types in k.signatures}

assert compile_all()
warmed = signatures()
missed = [name for name, kernel in compiled.KERNELS.items() if not kernel.signatures]
for path in sys.argv[1:]:
    deck = boresight.load(path)
    results = boresight.run(deck, write_files=False)
    boresight.report(results)
    if len(results.runs[0].run.setup.structure) < 30:
        results.verdict
print(json.dumps([len(compiled.KERNELS), missed + sorted(signatures() - warmed)]))
"""


@pytest.fixture(scope="module")
def warmed():
    """How many kernels there are, and what decks of every kind need that warming up missed."""
    decks = sorted((ROOT / "tests" / "decks" / "cards").glob("*.nec"))
    command = [sys.executable, "-c", _WARM_THEN_SOLVE, *map(str, decks)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def test_warming_up_misses_no_kernel_and_no_type_of_argument(warmed):
    count, missed = warmed
    assert count > 15
    assert missed == [], "add a step to analysis/warm_up.py, or pass the usual types"


def test_every_module_that_uses_numba_is_known_to_the_cache():
    package = ROOT / "engine" / "boresight"
    using = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for path in package.rglob("*.py")
        if any(word in path.read_text("utf-8") for word in ("njit", "kernel\ndef ", "@inlined"))
    }
    assert using - set(kernel_cache.kernel_modules()) == {"boresight.compiled"}


def test_a_change_to_a_constant_that_kernels_use_gives_a_new_cache():
    sources = {f"boresight.{name}" for name in ("compiled", "constants", "nec2_numbers")}
    assert sources <= set(kernel_cache.compiled_modules())


def test_the_first_command_leaves_all_compiling_to_a_process_that_outlives_it(warmed, tmp_path):
    """The cache lacks one kernel that the command needs, and one that it does not."""
    folder = tmp_path / "cache é" / "kernels" / kernel_cache.folder().name
    folder.mkdir(parents=True)
    for file in kernel_cache.folder().glob("*-*"):
        if "._combine-" not in file.name and ".mark_inside_wires-" not in file.name:
            (folder / file.name).write_bytes(file.read_bytes())
    code = (
        "import sys; from boresight_app.cli import console; status = console(); "
        "from boresight import background, compiled; "
        "print(background.compiler._process.pid, "
        "sum(len(k.stats.cache_misses) for k in compiled.KERNELS.values())); sys.exit(status)"
    )
    deck = saved(tmp_path, "a.nec", DIPOLE)
    done = subprocess.run(
        [sys.executable, "-c", code, "run", str(deck), "--no-verify"],
        env=os.environ | {background.SWITCH: "1", "NUMBA_CACHE_DIR": str(folder.parent.parent)},
        capture_output=True,
        check=True,
    )
    process, compiled_here = map(int, done.stdout.split()[-2:])
    deadline = time.monotonic() + 300
    while not list(folder.glob("*.complete")) and psutil.pid_exists(process):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert compiled_here == 0
    assert list(folder.glob("*.complete"))
    assert list(folder.glob("*.mark_inside_wires-*"))
