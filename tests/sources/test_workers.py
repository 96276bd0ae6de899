"""Stopping worker processes."""

import subprocess
import sys

import pytest

# The worker announces a result and sends only its start, which is where a large result spends most of its way.
HALF_A_RESULT = """
import gc, multiprocessing, multiprocessing.queues, os, struct, time
from c7reports.api.catalogs import CatalogRecipe
from c7reports.files.workers import in_workers

multiprocessing.set_start_method("fork")
taken, sent = multiprocessing.Event(), multiprocessing.Event()

def work(is_slow):
    if is_slow:
        taken.wait()
        (queue,) = (each for each in gc.get_objects() if isinstance(each, multiprocessing.queues.SimpleQueue))
        os.write(queue._writer.fileno(), struct.pack("!i", 10_000_000) + bytes(1_000_000))
        sent.set()
        time.sleep(1000)

def job(catalog, settings):
    return work

results = in_workers(job, CatalogRecipe(), None, [False, True], 2)
next(results)
taken.set()
sent.wait()
results.close()
print("stopped")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_worker_that_is_stopped_while_it_sends_a_result_does_not_hold_up_the_end():
    result = subprocess.run([sys.executable, "-c", HALF_A_RESULT], capture_output=True, text=True, timeout=60)
    assert (result.stdout, result.stderr) == ("stopped\n", "")
