"""Reads parcels as the browser does."""

import json
import struct
import zlib

import numpy as np


def content_of(parcel):
    """A parcel's JSON. Its arrays stay references."""
    whole = zlib.decompress(parcel)
    return json.loads(whole[16 : 16 + struct.unpack_from("<I", whole)[0]])


def unpacked(parcel):
    """A parcel's JSON with its arrays."""
    whole = zlib.decompress(parcel)
    text, exact, count = struct.unpack_from("<3I", whole)
    planes = np.frombuffer(whole[16 + text + exact :], np.uint8).reshape(4, count)
    folded = sum(plane.astype(np.int64) << (8 * k) for k, plane in enumerate(planes))
    parts = np.cumsum(np.where(folded % 2, -(folded + 1) // 2, folded // 2))

    def array(place):
        if "$" not in place:
            return place
        start = 16 + text + place["at"]
        if place["$"] == "image":
            return np.frombuffer(whole, np.uint8, np.prod(place["shape"]), start)
        if place["$"] == "exact":
            return np.frombuffer(whole, "<f8", place["size"], start)
        some = parts[place["at"] : place["at"] + place["size"]]
        return np.where(some == -(2**30), np.nan, place["origin"] + place["unit"] * some)

    return json.loads(whole[16 : 16 + text], object_hook=array)
