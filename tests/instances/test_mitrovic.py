"""The dynamic courier files, and the time at which a request becomes known."""

import hashlib

import pytest

from ridebench.instances import InputError, Request, Stop, read, write
from ridebench.instances.datasets.catalog import files_named
from tests.support.data import SHARED, needs_shared
from tests.support.samples import saved

TEXT = """
/some/folder/two.txt
Number of requests is 2

Req no. Time-in Pickup location                  Delivery location
                Ser.t.   (x,     y)    Time win. Ser.t.   (x,     y)    Time win.
   0       3      0      23.0    34.0    5  100    2      -1.5    30.0   20  120
   1       7      0      10.0    10.0    7  196    0      35.0    12.0   46  241
"""


def test_all_are_required_and_vans_drive_home(tmp_path):
    instance = read(saved(tmp_path, TEXT))
    first = Request("0", Stop(1, (5, 100)), Stop(2, (20, 120), 2), required=True, known_at=3)
    assert instance.requests[0] == first
    assert [(each.start, each.end, each.capacity) for each in instance.vehicles] == [(0, 0, 2)] * 2
    assert instance.legs(0, 1) == (5, 5)
    write(instance, tmp_path / "again.json")
    assert read(tmp_path / "again.json") == instance


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("is 2", "is 3", "line 3: it says 3 requests, but 2 rows follow"),
        ("   20  120", "   20", "line 7"),
        ("0       3", "0       6", "line 7.*known_at.*no later than the pickup window opens, at 5"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, TEXT.replace(old, new)))


@needs_shared
def test_the_published_files_are_those_that_download_fetches():
    pinned = {file.file: file.sha256 for file in files_named("mitrovic-500")}
    files = sorted((SHARED / "data/mitrovic/instances").glob("*_500_*"))
    assert (len(pinned), len(files)) == (30, 10)
    assert all(hashlib.sha256(file.read_bytes()).hexdigest() == pinned[file.name] for file in files)
    assert len(read(files[0]).requests) == 500
