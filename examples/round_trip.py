"""From fields to samples to frames through librx406, with NumPy and no files.

    python3 round_trip.py

Put your own processing between synthesise() and receive(), or give receive() your own samples.
"""

import ctypes
import json
import sys
from ctypes import CFUNCTYPE, POINTER, byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
OnFrame = CFUNCTYPE(None, c_void_p, c_void_p)
Error = POINTER(c_char_p)

RX406_CF32, RX406_VIEW_JSON = 3, 2
RATE_HZ, BAND_HZ = 250e3, 406.05e6

rx406 = ctypes.CDLL("librx406.so.0")
PROTOTYPES: dict[str, tuple[object, ...]] = {  # as in rx406.h: the result, and then the parameters
    "message_encode": (c_void_p, c_char_p, Error),
    "message_format": (c_void_p, c_void_p, c_int),
    "message_destroy": (None, c_void_p),
    "synth_create": (c_void_p, c_int, c_double, c_double, c_uint64, Error),
    "synth_add_burst": (c_bool, c_void_p, c_void_p, c_double, c_double, c_double, Error),
    "synth_read": (None, c_void_p, c_void_p, c_size_t),
    "synth_destroy": (None, c_void_p),
    "receiver_create": (c_void_p, c_int, c_double, c_double, c_double, OnFrame, c_void_p, Error),
    "receiver_execute": (None, c_void_p, c_void_p, c_size_t),
    "receiver_flush": (None, c_void_p),
    "receiver_destroy": (None, c_void_p),
    "frame_message": (c_void_p, c_void_p),
    "frame_offset_s": (c_double, c_void_p),
    "frame_frequency_hz": (c_double, c_void_p),
}
for name, (result, *parameters) in PROTOTYPES.items():
    function = getattr(rx406, f"rx406_{name}")
    function.restype, function.argtypes = result, parameters


@dataclass
class Frame:
    offset_s: float
    frequency_hz: float
    message: dict[str, object]  # with the keys of docs/json.md


def checked(name: str, *arguments: object) -> int:
    """Calls a function whose last parameter is for its error."""
    error = c_char_p()
    outcome: int = getattr(rx406, f"rx406_{name}")(*arguments, byref(error))
    if not outcome:
        raise ValueError((error.value or b"").decode())
    return outcome


def synthesise(fields: str, frequency_hz: float, cn0_dbhz: float) -> Samples:
    """Two seconds of noise, with one burst half a second in."""
    message = checked("message_encode", fields.encode())
    synth = checked("synth_create", RX406_CF32, RATE_HZ, BAND_HZ, 1)
    try:
        checked("synth_add_burst", synth, message, 0.5, frequency_hz, cn0_dbhz)
        samples = np.empty(round(2 * RATE_HZ), np.complex64)
        rx406.rx406_synth_read(synth, samples.ctypes.data, len(samples))
        return samples
    finally:
        rx406.rx406_synth_destroy(synth)
        rx406.rx406_message_destroy(message)


def receive(samples: Samples) -> list[Frame]:
    frames = []

    def keep(frame: int, _: int) -> None:
        text = rx406.rx406_message_format(rx406.rx406_frame_message(frame), RX406_VIEW_JSON)
        frames.append(Frame(rx406.rx406_frame_offset_s(frame), rx406.rx406_frame_frequency_hz(frame),
                            json.loads(ctypes.string_at(text))))
        ctypes.CDLL(None).free(c_void_p(text))

    on_frame = OnFrame(keep)  # it must outlive the receiver
    samples = np.ascontiguousarray(samples, np.complex64)
    receiver = checked("receiver_create", RX406_CF32, RATE_HZ, BAND_HZ, BAND_HZ, on_frame, None)
    rx406.rx406_receiver_execute(receiver, samples.ctypes.data, len(samples))
    rx406.rx406_receiver_flush(receiver)
    rx406.rx406_receiver_destroy(receiver)
    return frames


def main() -> int:
    samples = synthesise("protocol=sgb beacon_type=PLB country_code=257 tac=10406 serial_number=7 "
                         "test_coded=true position=59.9,10.7", BAND_HZ, 35)
    # A radio that is tuned 300 Hz low.
    samples *= np.exp(2j * np.pi * 300 * np.arange(len(samples)) / RATE_HZ).astype(np.complex64)
    frames = receive(samples)
    for frame in frames:
        print(f"{frame.offset_s:.3f} s, {frame.frequency_hz - BAND_HZ:+.0f} Hz: {frame.message['hex_id']} "
              f"at {frame.message['latitude']:.3f}, {frame.message['longitude']:.3f}")
    return 0 if [frame.message["serial_number"] for frame in frames] == [7] else 1


if __name__ == "__main__":
    sys.exit(main())
