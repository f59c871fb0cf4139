"""A result down to its last bit, for comparing."""

import dataclasses

import numpy as np


def bits_of(result):
    if isinstance(result, np.ndarray):
        if result.dtype.kind == "f":  # a NaN's sign means nothing
            result = np.where(np.isnan(result), np.nan, result)
        return result.shape, result.tobytes()
    if dataclasses.is_dataclass(result):
        return [bits_of(getattr(result, field.name)) for field in dataclasses.fields(result)]
    if isinstance(result, dict):
        return {key: bits_of(value) for key, value in result.items()}
    return [*map(bits_of, result)] if isinstance(result, list | tuple) else repr(result)
