"""The frames of src/server/stdio/frames.ts, on unbuffered pipes."""

from __future__ import annotations

import json
from io import FileIO
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pulser.json.abstract_repr.serializer import AbstractReprEncoder

from rydkit._errors import RydkitError

GREETING = b"rydkit-stdio 1\n"


class Binary:
    """Marks an array that travels as raw float64. A complex entry is its real and its imaginary part."""

    def __init__(self, array: NDArray[Any]) -> None:
        kind = "<c16" if np.iscomplexobj(array) else "<f8"
        self.numbers = np.ascontiguousarray(array, dtype=kind).reshape(-1).view("<f8")


def to_json(value: Any, arrays: list[NDArray[Any]] | None = None) -> str:
    """Writes Pulser's and NumPy's objects too. Each `Binary` is moved to `arrays`."""

    def default(item: Any) -> Any:
        if isinstance(item, Binary) and arrays is not None:
            arrays.append(item.numbers)
            return {"$array": len(arrays) - 1}
        return item.item() if isinstance(item, np.generic) else AbstractReprEncoder().default(item)

    try:
        return json.dumps(value, default=default, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise RydkitError(
            f"Only finite numbers, texts and lists can be sent to the engine: {error}."
        ) from None


def encode_frame(message: Any) -> list[memoryview]:
    arrays: list[NDArray[Any]] = []
    text = to_json(message, arrays)
    head = f'{{"message":{text},"lengths":{[len(array) for array in arrays]}}}'.encode()
    return [memoryview(len(head).to_bytes(4, "little") + head), *(a.view(np.uint8).data for a in arrays)]


def write_frame(pipe: FileIO, frame: list[memoryview]) -> None:
    for rest in frame:
        while rest:
            rest = rest[pipe.write(rest) :]


def read_bytes(pipe: FileIO, size: int) -> NDArray[np.uint8]:
    data = np.empty(size, np.uint8)
    rest = data.data
    while rest:
        count = pipe.readinto(rest)
        if not count:
            raise EOFError
        rest = rest[count:]
    return data


def read_frame(pipe: FileIO) -> Any:
    text = read_bytes(pipe, int.from_bytes(read_bytes(pipe, 4).tobytes(), "little")).tobytes()
    head = json.loads(text)
    arrays = [read_bytes(pipe, 8 * length).view("<f8") for length in head["lengths"]]
    if arrays:
        head = json.loads(text, object_hook=lambda item: arrays[item["$array"]] if "$array" in item else item)
    return head["message"]
