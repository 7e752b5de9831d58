"""Beacon messages built bit by bit from T.001 and T.018, and JSON logs that hold them."""

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

START = datetime(2026, 1, 1, 12, tzinfo=timezone.utc)
KM = 1 / 111.4  # in degrees of latitude, near 60 degrees north


def bits(value, width):
    return format(value, f"0{width}b")


def with_bch(data, generator):
    degree = generator.bit_length() - 1
    rest = int(data, 2) << degree
    while rest.bit_length() > degree:
        rest ^= generator << (rest.bit_length() - degree - 1)
    return data + bits(rest, degree)


def hex_of(text):
    return format(int(text, 2), f"0{len(text) // 4}X")


@dataclass(frozen=True)
class Message:
    hex: str
    hex_id: str
    mode: str = "normal"
    complete: bool = True

    def as_self_test(self):
        return replace(self, mode="self-test")

    def first_field_only(self):
        return replace(self, complete=False)


def fgb(identity, no_position, position, second_field):
    first = with_bch("1" + identity + position, 0x26D9E3)
    return Message(hex_of(first + with_bch(second_field, 0x1539)), hex_of(identity + no_position))


def coordinate(degrees, step_arcsec, width, minute_bits):
    """The coarse part for the first field, and the offset for the second."""
    if degrees is None:
        return "0" + "1" * width, "1" + "0" * minute_bits + "1111"
    steps = round(abs(degrees) * 3600 / step_arcsec)
    offset = 4 * round((abs(degrees) * 3600 - steps * step_arcsec) / 4)
    minutes, seconds = divmod(abs(offset), 60)
    return (bits(degrees < 0, 1) + bits(steps, width),
            bits(offset >= 0, 1) + bits(minutes, minute_bits) + bits(seconds // 4, 4))


def standard_location(code, number, latitude, longitude):
    north, north_offset = coordinate(latitude, 900, 9, 5)
    east, east_offset = coordinate(longitude, 900, 10, 5)
    return fgb("0" + bits(257, 10) + code + bits(number, 24), "0" + "1" * 9 + "0" + "1" * 10,
               north + east, "110111" + north_offset + east_offset)


def plb(latitude=None, longitude=None, serial=1):
    return standard_location("0111", 406 << 14 | serial, latitude, longitude)


def coded_for_test(latitude=None, longitude=None, serial=1):
    return standard_location("1110", serial, latitude, longitude)


def elt_dt_fields(position, second_field):
    return fgb("0" + bits(257, 10) + "1001" + "00" + bits(0x47A406, 24),
               "0" + "1" * 8 + "0" + "1" * 9, position, second_field)


def elt_dt(latitude, longitude, with_operator=False):
    """With its operator, SAS, it has no room for the offsets."""
    north, north_offset = coordinate(latitude, 1800, 8, 4)
    east, east_offset = coordinate(longitude, 1800, 9, 4)
    rest = "00" + "000" + "101001100010100" if with_operator else "11" + north_offset + east_offset
    return elt_dt_fields(north + east, "10" + "0111" + rest)


ELT_DT_CANCELLATION = elt_dt_fields("111111010" + "1111111010", "00111100" + "011110000" * 2)

# Rotating fields of an SGB.
OBJECTIVE = ("0000" + bits(3, 6) + bits(10, 11) + bits(30, 10) + "00010001" + "00" + "100" + "10"
             + "00")  # 3 h active, a fix 10 min old, at 80 m
RETURN_LINK = "0010" + "00" + "100000" + "001" + "0" * 33
CANCELLING = "1111" + "1" * 42 + "10"


def sgb(latitude, longitude, rotating=OBJECTIVE):
    position = (bits(latitude < 0, 1) + bits(round(abs(latitude) * 2**15), 22)
                + bits(longitude < 0, 1) + bits(round(abs(longitude) * 2**15), 23))
    tac_and_serial, country, vessel = bits(10406, 16) + bits(7, 14), bits(257, 10), "0" * 47
    spare = "0" * 14 if rotating == CANCELLING else "1" * 14
    data = tac_and_serial + country + "110" + position + vessel + "010" + spare + rotating
    return Message(hex_of("00" + with_bch(data, 0x1C7EB85DF3C97)),
                   hex_of("1" + country + "101" + tac_and_serial + "0" + vessel))


def utc(seconds):
    return (START + timedelta(seconds=seconds)).isoformat(timespec="milliseconds")[:-6] + "Z"


def log(*bursts, **keys):
    """Frame records, from pairs of a time in seconds and a message."""
    return b"".join(
        json.dumps({"type": "frame", "format_version": 1, "time": utc(seconds), "offset_s": seconds,
                    "frequency_hz": 406.031e6, "cn0_dbhz": 42.5, **vars(message), **keys}).encode()
        + b"\n" for seconds, message in bursts)


def every_minute(*messages, **keys):
    return log(*((60 * i, message) for i, message in enumerate(messages)), **keys)


def many_beacons(count, first=1):
    return every_minute(*(plb(60, 10, serial) for serial in range(first, first + count)))
