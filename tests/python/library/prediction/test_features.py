import pickle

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
