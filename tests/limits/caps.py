"""The kernel's own caps on this process's memory and CPU time, for the length of a block."""

import contextlib
import math
import re
import resource
import signal
import time
from pathlib import Path

import pytest


def _megabytes(name):
    return int(re.search(rf"{name}:\s*(\d+) kB", Path("/proc/self/status").read_text())[1]) // 1000


def _out_of_time(*_):
    pytest.fail("The cap on CPU time was reached.")  # No Exception, so the product cannot swallow it.


@contextlib.contextmanager
def capped(*, megabytes, seconds):
    """The block may map this much more memory, and use this much CPU time. `pytest -s` shows what it took."""
    start, resident = time.process_time(), _megabytes("VmRSS")
    caps = {
        resource.RLIMIT_AS: (_megabytes("VmSize") + megabytes) * 1024_000,
        resource.RLIMIT_CPU: math.ceil(start + seconds),
    }
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    with contextlib.ExitStack() as stack:
        stack.callback(signal.signal, signal.SIGXCPU, signal.signal(signal.SIGXCPU, _out_of_time))
        for kind, cap in caps.items():
            before = resource.getrlimit(kind)
            stack.callback(resource.setrlimit, kind, before)
            resource.setrlimit(kind, (cap, before[1]))
        yield
    print(f"[{time.process_time() - start:.1f} s, {_megabytes('VmHWM') - resident} MB more]")
