"""Making a binary FBX file the same on every run.

Blender's exporter writes the time, the path of our scratch folder, and numbers for its objects that
come from Python's salted hash. The file is a tree of records, each of which gives the offset of its
own end, so the tree is read, changed and written anew.
"""

import os
import struct
from dataclasses import dataclass
from pathlib import Path

_HEADER_BYTES = 27  # which end with the version
_FIRST_WIDE_VERSION = 7500  # from which offsets have 64 bits
_FOOTER_START = 20  # bytes before the footer's padding
_FOOTER_END = 140  # bytes after it
_ALIGNMENT = 16  # bytes, to a multiple of which the footer is padded
_SCALAR_BYTES = {b"Z": 1, b"B": 1, b"C": 1, b"Y": 2, b"I": 4, b"F": 4, b"D": 8, b"L": 8}
_FIRST_NUMBER = 1_000_000  # of an object; 0 is the scene's root
_NUMBERED = (b"Documents", b"Objects", b"Connections")  # whose records hold objects' numbers
_EPOCH = {
    **{b"Year": 1970, b"Month": 1, b"Day": 1},
    **{b"Hour": 0, b"Minute": 0, b"Second": 0, b"Millisecond": 0},
}


@dataclass
class _Record:
    name: bytes
    values: list[bytes]  # as they are stored, each after the letter of its type
    children: list["_Record | None"]  # where None is the empty record that ends a list


def make_repeatable(path: Path) -> None:
    """Rewrite a whole FBX file with a fixed date, objects numbered in order, and relative paths."""
    data = path.read_bytes()
    (version,) = struct.unpack_from("<I", data, _HEADER_BYTES - 4)
    head = struct.Struct("<QQQB" if version >= _FIRST_WIDE_VERSION else "<IIIB")
    records, end = _read_list(data, _HEADER_BYTES, len(data), head)
    numbers = {_integer(b"L", 0): _integer(b"L", 0)}
    folder = os.path.join(path.parent, "").encode(errors="surrogateescape")
    for record in filter(None, records):
        _clean(record, folder)
        for child in filter(None, record.children if record.name in _NUMBERED else ()):
            child.values = [_renumbered(value, numbers) for value in child.values]

    result = bytearray(data[:_HEADER_BYTES])
    _write_list(records, result, head)
    result += data[end : end + _FOOTER_START]
    result += bytes(_ALIGNMENT - len(result) % _ALIGNMENT)
    path.write_bytes(result + data[-_FOOTER_END:])


def _integer(letter: bytes, number: int) -> bytes:
    return letter + number.to_bytes(_SCALAR_BYTES[letter], "little")


def _renumbered(value: bytes, numbers: dict[bytes, bytes]) -> bytes:
    if not value.startswith(b"L"):
        return value
    return numbers.setdefault(value, _integer(b"L", _FIRST_NUMBER + len(numbers)))


def _clean(record: _Record, folder: bytes) -> None:
    """Take the date and the folder out of the record, and out of all below it."""
    for place, value in enumerate(record.values):
        if value.startswith(b"S") and value.startswith(folder, 5):
            text = value[5 + len(folder) :]
            record.values[place] = b"S" + struct.pack("<I", len(text)) + text
    for child in filter(None, record.children):
        if record.name == b"CreationTimeStamp" and child.name in _EPOCH:
            child.values = [_integer(b"I", _EPOCH[child.name])]
        _clean(child, folder)


def _value_end(data: bytes, start: int) -> int:
    letter = data[start : start + 1]
    if letter in _SCALAR_BYTES:
        return start + 1 + _SCALAR_BYTES[letter]
    # Text and raw bytes begin with their length. An array has its count and its encoding first.
    length_at = start + (1 if letter in b"SR" else 9)
    return length_at + 4 + struct.unpack_from("<I", data, length_at)[0]


def _read_list(
    data: bytes, place: int, stop: int, head: struct.Struct
) -> tuple[list[_Record | None], int]:
    """The records from `place` up to an empty one or to `stop`, and where they end."""
    records: list[_Record | None] = []
    while place < stop:
        end, count, _, name_length = head.unpack_from(data, place)
        place += head.size
        if not end:
            return [*records, None], place
        name = data[place : place + name_length]
        place += name_length
        values = []
        for _ in range(count):
            values.append(data[place : _value_end(data, place)])
            place += len(values[-1])
        records.append(_Record(name, values, _read_list(data, place, end, head)[0]))
        place = end
    return records, place


def _write_list(records: list[_Record | None], result: bytearray, head: struct.Struct) -> None:
    for record in records:
        start = len(result)
        result += bytes(head.size)
        if record:
            values = b"".join(record.values)
            result += record.name + values
            _write_list(record.children, result, head)
            sizes = len(result), len(record.values), len(values), len(record.name)
            head.pack_into(result, start, *sizes)
