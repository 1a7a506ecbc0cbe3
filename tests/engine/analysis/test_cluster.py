"""Work on other machines, and faults that are not the design's. Schedulers are on loopback."""

import pickle
import pickletools
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import PureWindowsPath

import pytest

import boresight
from boresight import execution, limits
from boresight.analysis import cluster
from boresight.analysis.cluster import executor_at
from boresight.analysis.goals import Goal
from boresight.analysis.optimiser import optimise
from boresight.analysis.sweeps import Design, parameter_sweep
from boresight.problems import DeckError, ProblemKind
from support import deck, saved

distributed = pytest.importorskip("distributed")
parcels = pytest.importorskip("boresight.analysis.parcels")

pytestmark = pytest.mark.filterwarnings("ignore")  # Dask warns of whatever is killed

REFLECTOR = "GW 1 11 -.2 0 -.26 -.2 0 .26 .001; GE 0; FR 0 1 0 0 300 0; WG mast; EN"
DRIVEN = "SY h=.2; GF mast; GW 2 11 0 0 -h 0 0 h .001; GE 0; EX 0 2 6 0 1 0; XQ"
PLAIN = "SY h=.2; GW 2 11 0 0 -h 0 0 h .001; GE 0; EX 0 2 6 0 1 0; XQ"


@pytest.fixture
def driven(tmp_path, monkeypatch):
    """A deck that reads a stored structure, opened by a relative path."""
    boresight.run(boresight.load(saved(tmp_path, "mast.nec", REFLECTOR)))
    monkeypatch.chdir(tmp_path)
    return boresight.load(saved(tmp_path, "driven.nec", DRIVEN).name)


def search(model, **options):
    return optimise(model, {"h": (0.2, 0.3)}, [Goal("swr")], "global", evaluations=40, **options)


@contextmanager
def local_cluster(workers):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=workers, threads_per_worker=1, **options) as started:
        yield started.scheduler_address


def test_a_worker_in_another_folder_finds_the_same_design(tmp_path_factory, monkeypatch, driven):
    home = driven.path.absolute().parent
    monkeypatch.chdir(tmp_path_factory.mktemp("worker"))
    with local_cluster(1) as address, executor_at(address) as executor:
        monkeypatch.chdir(home)
        assert search(driven, executor=executor).best == search(driven).best
        with pytest.raises(DeckError, match=r"a worker of .* failed \(ModuleNotFoundError"):
            executor.submit(import_module, "a_module_that_is_not_installed").result()


def test_packed_work_needs_none_of_this_computers_files(driven, tmp_path):
    design, run = Design.of(driven), driven.runs[0]
    expected = execution.solve(run).impedance_ohm
    packed = parcels.pack((design, run))
    (tmp_path / "mast.bgf").unlink()
    design, run = pickle.loads(packed)
    assert execution.solve(run).impedance_ohm == pytest.approx(expected, rel=1e-6)
    assert execution.solve(design.deck({}).runs[0]).impedance_ohm == pytest.approx(expected)
    folder = design.path.parent
    del design
    assert not folder.exists()


def test_no_path_travels_in_the_form_of_one_system(driven):
    plain = Design.of(deck(PLAIN, "plain.nec"))
    packed = parcels.pack((plain, Design.of(driven), driven.runs, PureWindowsPath("C:/a/b.nec")))
    names = {argument for _, argument, _ in pickletools.genops(packed) if isinstance(argument, str)}
    assert "Path" in names
    assert not names & {"PosixPath", "WindowsPath", "PureWindowsPath"}


def test_a_worker_with_another_version_refuses():
    with pytest.raises(RuntimeError, match=r"this computer has 0\.1"):
        parcels.carry_out("0.1", parcels.pack(int), parcels.pack(((), {})))


def test_a_file_that_is_lost_ends_the_search_and_its_best_is_told(driven, tmp_path):
    with pytest.raises(DeckError, match=r"mast\.bgf is not in(.|\n)*until then had h = 0\.2"):
        search(driven, improved=lambda _: (tmp_path / "mast.bgf").unlink())
    with pytest.raises(DeckError, match=r"mast\.bgf is not in"):
        list(parameter_sweep(driven, "h", [0.2, 0.25]))


def test_a_full_memory_is_not_scored_as_a_bad_design(monkeypatch):
    def fill_memory(_):
        monkeypatch.setattr(limits, "fits_in_memory", lambda size: False)

    with pytest.raises(DeckError) as raised:
        search(deck(PLAIN), improved=fill_memory)
    assert raised.value.problems[0].kind == ProblemKind.COMPUTER


def test_a_scheduler_with_no_workers_is_reported(monkeypatch):
    with local_cluster(0) as address, executor_at(address) as executor:
        monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.8)
        with pytest.raises(DeckError, match="has no workers"):
            search(deck(PLAIN), executor=executor)


_SCHEDULER = """
import asyncio, distributed
async def serve():
    options = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Scheduler(**options) as own:
        print(own.address, flush=True)
        while not own.tasks:
            await asyncio.sleep(0.05)
        print("working", flush=True)
        await asyncio.sleep(300)
asyncio.run(serve())
"""


def test_a_scheduler_that_dies_gives_one_line(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _SCHEDULER], **pipes) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            path = saved(tmp_path, "a.nec", PLAIN.replace("XQ", "FR 0 4 0 0 280 10; XQ"))
            command = [sys.executable, "-m", "boresight_app", "run", path, "--scheduler", address]
            client = subprocess.Popen(command, **pipes)
            scheduler.stdout.readline()
        finally:
            scheduler.kill()
    said = client.communicate(timeout=120)[1]
    assert client.returncode == 2
    assert said.splitlines() == [f"{path}:1: the connection to the scheduler at {address} was lost"]
