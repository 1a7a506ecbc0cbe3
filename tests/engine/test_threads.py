import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from threadpoolctl import threadpool_info

from boresight.parallel import CORES, blas

# In a process of its own, since a deadlock would take the pool from every later test.
SIDE_BY_SIDE = """
import threading, boresight
model = "GW 1 21 0 0 1 0 9 3 .001\\nGE\\nGN 2 0 0 0 13 .005\\nEX 0 1 11\\nFR 1 {} 0 0 7 1.2"
def solve(frequencies, times):
    for _ in range(times):
        boresight.run(boresight.parse(model.format(frequencies)))
sweeps = threading.Thread(target=solve, args=(8, 10))
sweeps.start()
solve(1, 40)
sweeps.join()
print("finished")
"""


def test_a_solve_and_a_sweep_over_soil_share_the_cores():
    done = subprocess.run([sys.executable, "-c", SIDE_BY_SIDE], capture_output=True, timeout=120)
    assert done.stdout.strip() == b"finished"


def blas_threads():
    blas.libraries()
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_any_thread_can_hold_blas_back_and_any_other_can_let_it_go():
    before = blas_threads()
    with blas.single():
        assert blas_threads() <= {1}
    with ThreadPoolExecutor(1) as other, ExitStack() as blocks:
        other.submit(blocks.enter_context, blas.single()).result()
        assert blas_threads() <= {1}
        with blas.threaded(True):
            assert blas_threads() <= {CORES}
        assert blas_threads() <= {1}
        blocks.close()
        assert blas_threads() == before
