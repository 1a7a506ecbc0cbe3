import subprocess
import sys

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
