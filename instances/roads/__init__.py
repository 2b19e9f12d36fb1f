"""Travel on real streets (docs/streets.md).

streets      the network as data, which an instance keeps for its maps
osm, osmnx   read OpenStreetMap extracts and OSMnx graphs into links
tags         what OpenStreetMap's tags allow a car
links        from links to a connected network
snapping     moving points onto the nearest street
routing      fastest ways through the network
planner      what an import asks of a source of routes, and the source that is a file
osrm         the source that is the user's OSRM server
drawing      what maps need
"""
