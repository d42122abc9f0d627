import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from sitecover.library.prediction.features import Features


def test_features_on_disk_are_the_same_private_and_gone_with_their_owner():
    values = np.array([[30, 90, np.nan]], np.float32)
    kept = Features(["age"], {}, values).on_disk()
    path, sent = kept.stored, pickle.loads(pickle.dumps(kept))
    np.testing.assert_array_equal(sent.values, values)
    assert path.stat().st_mode & 0o077 == 0
    del sent
    assert path.exists()
    del kept
    assert not path.exists()


def test_a_killed_process_leaves_no_features(tmp_path):
    script = """
import numpy, time
from sitecover.library.prediction.features import Features
kept = Features(["age"], {}, numpy.ones((1, 3))).on_disk()
print(kept.stored, flush=True)
time.sleep(60)
"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, env=environment) as owner:
        path = Path(owner.stdout.readline().strip())
        assert path.is_file() and path.is_relative_to(tmp_path)
        owner.kill()
    deadline = time.monotonic() + 30
    while any(tmp_path.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert list(tmp_path.iterdir()) == []
