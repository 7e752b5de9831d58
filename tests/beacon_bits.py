"""Builds test messages from bit numbers, with none of the program's code.

Fields are (first bit, last bit, value), and a later one overwrites an earlier one.
"""

from program import records, run

NORMAL = "FFFE2F"
SELF_TEST = "FFFED0"

BAUDOT = dict(zip(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ -/0123456789",
    [0o70, 0o63, 0o56, 0o62, 0o60, 0o66, 0o53, 0o45, 0o54, 0o72, 0o76, 0o51, 0o47, 0o46, 0o43, 0o55,
     0o75, 0o52, 0o64, 0o41, 0o74, 0o57, 0o71, 0o67, 0o65, 0o61, 0o44, 0o30, 0o27, 0o15, 0o35, 0o31,
     0o20, 0o12, 0o01, 0o25, 0o34, 0o14, 0o03]))


def baudot(text, width=6):
    return int("".join(f"{BAUDOT[letter]:06b}"[-width:] for letter in text), 2)


def _fill(length, fields):
    bits = ["0"] * length
    for first, last, value in fields:
        width = last - first + 1
        assert value < 1 << width
        bits[first - 1:last] = f"{value % (1 << width):0{width}b}"
    return "".join(bits)


def _protect(data, generator):
    width = generator.bit_length() - 1
    rest = int(data, 2) << width
    while rest.bit_length() > width:
        rest ^= generator << (rest.bit_length() - generator.bit_length())
    return f"{data}{rest:0{width}b}"


def _hex(bits):
    return f"{int(bits, 2):0{len(bits) // 4}X}"


def fgb(*fields):
    """30 hex digits: long, and from Norway, unless the fields say otherwise."""
    bits = _fill(144, [(25, 25, 1), (27, 36, 257), *fields])
    tail = _protect(bits[106:132], 0b1010100111001) if bits[24] == "1" else bits[106:]
    return _hex(_protect(bits[24:85], 0b1001101101100111100011) + tail)


def sgb(*fields, pad="00"):
    """63 hex digits: a Norwegian EPIRB at 1 N 2 E, unless the fields say otherwise."""
    bits = _fill(202, [(1, 16, 12001), (17, 30, 77), (31, 40, 257), (45, 51, 1), (68, 75, 2),
                       (138, 140, 1), (141, 154, -1), *fields])
    return _hex(pad + _protect(bits, 0b1110001111110101110000101110111110011110010010111))


def flip(text, first_bit, *numbers):
    """Inverts bits of hex whose first bit has the number `first_bit`."""
    last_bit = first_bit + 4 * len(text) - 1
    return f"{int(text, 16) ^ sum(1 << (last_bit - number) for number in numbers):0{len(text)}X}"


def decode(text, *options):
    [record] = records(run("decode", "--json", *options, text).stdout)
    return record


def findings(record, kind):
    return [(finding["code"], finding["first_bit"], finding["last_bit"])
            for finding in record[kind]]


# Sound beacons to start from. Each FGB location protocol is at 10 N 20 E.
USER = [(25, 26, 0b01)]
SERIAL_PLB = [*USER, (37, 43, 0b011_110_1), (44, 63, 4321), (74, 83, 250), (84, 85, 1)]
STANDARD = [(37, 40, 0b0110), (41, 50, 108), (51, 64, 5918), (66, 74, 40), (76, 85, 80),
            (107, 112, 0b110101), (113, 113, 1), (123, 123, 1)]
NATIONAL = [(37, 40, 0b1011), (41, 58, 99999), (60, 66, 10), (73, 80, 20), (107, 112, 0b110111),
            (113, 113, 1), (120, 120, 1)]
_HALF_DEGREES = [(68, 75, 20), (77, 85, 40), (115, 115, 1), (124, 124, 1)]
RLS = [(37, 42, 0b1101_01), (43, 52, 42), (53, 66, 7), (107, 114, 0b11_10_00_01), *_HALF_DEGREES]
ELT_DT = [(37, 40, 0b1001), (43, 66, 0x7100CE), (107, 114, 0b01_0100_11), *_HALF_DEGREES]
ELT_DT_CANCELLATION = [*ELT_DT, (67, 75, 0b1_11111010), (76, 85, 0b1_111111010),
                       (107, 114, 0b00111100), (115, 123, 0b0_1111_0000), (124, 132, 0b0_1111_0000)]
SHIP_SECURITY = [*STANDARD, (37, 40, 0b1100), (41, 60, 80350), (61, 64, 0), (112, 112, 0)]
SGB_CANCELLATION = [(141, 154, 0), (155, 200, -1), (201, 202, 0b10)]
