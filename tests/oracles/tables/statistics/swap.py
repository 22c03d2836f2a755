"""Writes a big-endian SPSS file whose header does not count its rows. No program at hand writes either."""

import pathlib
import struct


def integers(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)


def number(value: float) -> bytes:
    return struct.pack(">d", value)


def variable(name: str, width: int = 0, missing: tuple[float, ...] = ()) -> bytes:
    shown = 0x010800 if width else 0x050802
    return integers(2, width, 0, len(missing), shown, shown) + name.ljust(8).encode() + b"".join(map(number, missing))


def labels(index: int, by_code: dict[int, str]) -> bytes:
    pairs = b"".join(number(code) + bytes([len(text)]) + text.ljust(7).encode() for code, text in by_code.items())
    return integers(3, len(by_code)) + pairs + integers(4, 1, index)


HEADER = b"$FL2" + b"@(#) SPSS DATA FILE".ljust(60) + integers(2, 4, 1, 0, -1) + number(100) + b"01 Jan 2400:00:00".ljust(84)
DICTIONARY = variable("id") + variable("yy", missing=(9,)) + variable("arm") + variable("town", 8) + labels(3, {2: "drug", 1: "none"})
ROWS = [
    bytes([101, 253, 102, 253, 101, 109, 101, 254]) + number(1.5) + b"Bern    ",
    bytes([102, 97, 255, 253, 102, 104, 102, 253]) + b"Graz    " + b"Bern    ",
    bytes([252, 0, 0, 0, 0, 0, 0, 0]),
]
pathlib.Path(__file__).with_name("swapped.sav").write_bytes(HEADER + DICTIONARY + integers(999, 0) + b"".join(ROWS))
