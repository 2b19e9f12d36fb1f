"""Distances against the taximeter, for docs/streets.md.

``python -m tests.instances.measure_streets TRIPS [ROADS]``, where TRIPS is a table of yellow-cab
trips with coordinates, and ROADS a file of streets or the address of an OSRM server.
"""

import sys
import warnings

import numpy as np
import pandas as pd

from ridebench.instances import import_trips
from ridebench.instances.roads.tags import KM_PER_MILE

# The matrix for all trips at once would be too large.
ROWS_AT_ONCE = 500


def distances(trips, **options):
    """The direct km of each trip that was imported, by its label in `trips`."""
    km = {}
    for first in range(0, len(trips), ROWS_AT_ONCE):
        rows = trips[first : first + ROWS_AT_ONCE].reset_index(names="id")
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            instance = import_trips(rows, **options).instance
        stops = np.array([(r.pickup.location, r.dropoff.location) for r in instance.requests])
        km |= zip((int(r.id) for r in instance.requests), instance.legs(*stops.T)[0], strict=True)
    return pd.Series(km)


def errors(trips, **streets):
    """For each metered trip on the streets, the share by which each way of measuring it is off."""
    trips = trips[trips.trip_distance > 0]
    km = pd.DataFrame({"streets": distances(trips, **streets), "straight": distances(trips)})
    km = km.dropna()
    return abs(km.div(trips.trip_distance[km.index] * KM_PER_MILE, axis=0) - 1)


if __name__ == "__main__":
    table, roads, *_ = *sys.argv[1:], "nyc-streets"
    found = errors(pd.read_csv(table), **{"osrm" if "://" in roads else "roads": roads})
    print(f"{len(found):,} trips; median error:", found.median().map("{:.2%}".format).to_dict())
