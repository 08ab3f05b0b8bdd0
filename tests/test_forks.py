"""A child that is forked while a thread is in `detect` can call `detect` itself."""

import os
import subprocess
import sys

import pytest

from .support import music
from .support.tools import ROOT, encode

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

# Each case makes the thread dwell at one place where it holds a lock, and sets `inside` there.
PROGRAM = """
import io, os, signal, sys, threading, time, warnings
import beatscale
warnings.simplefilter("ignore", DeprecationWarning)  # of forking with threads, since Python 3.12
data, parent = sys.stdin.buffer.read(), os.getpid()
inside, forked = threading.Event(), threading.Event()
source = lambda: data

def dwell(seconds):
    if os.getpid() == parent and not inside.is_set():
        inside.set()
        forked.wait(seconds)
{case}
thread = threading.Thread(target=lambda: beatscale.detect(source()))
thread.start()
assert inside.wait(60)
if not (child := os.fork()):
    signal.alarm(20)
    # A new thread would hang if the child had kept the lock on all imports.
    (other := threading.Thread(target=__import__, args=["colorsys"])).start()
    other.join()
    os._exit(round(beatscale.detect(source()).tempo))
assert sys.argv[1] != "soundfile" or thread.is_alive()
forked.set()
thread.join()
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
CASES = {
    "soundfile": """
class File(io.BytesIO):
    def read(self, size):
        frame = sys._getframe()
        while frame := frame.f_back:
            if frame.f_code.co_name == "vio_read":
                dwell(60)
        return super().read(size)
source = lambda: File(data)
""",
    "import": """
sys.addaudithook(lambda event, args: event == "import" and args[0] == "_soundfile" and dwell(0.3))
""",
    "tempfile": """
import tempfile, types
find = tempfile._get_default_tempdir
tempfile._get_default_tempdir = lambda: dwell(0.3) or find()
source = lambda: types.SimpleNamespace(read=io.BytesIO(data + bytes(5 << 20)).read)
""",
}


@pytest.mark.parametrize("lock", CASES)
def test_a_child_does_not_wait_for_a_lock_of_its_parent(lock):
    wav = encode(music.band(123, 8, 22050).samples, 22050, "ffmpeg", ".wav")
    command = [sys.executable, "-c", PROGRAM.format(case=CASES[lock]), lock]
    done = subprocess.run(command, input=wav, cwd=ROOT, capture_output=True, timeout=120)
    assert (done.stdout, done.stderr) == (b"123\n", b"")
