import fcntl

import pytest
from checkout import Checkout


@pytest.fixture(scope="session")
def tiny(tmp_path_factory, worker_id):
    """A finished run of DCAF on eight simulated nights. All tests share it, so they copy it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "tiny"
    folder.mkdir(exist_ok=True)
    checkout = Checkout.create(folder)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (checkout.out / "report.html").exists():
            checkout.run()
    return checkout
