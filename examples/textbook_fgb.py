"""A plain FGB decoder, to try the bench on: hard decisions, and codes that check but do not correct.

    python3 textbook_fgb.py CAPTURE

The capture holds one burst, as cu8 at 48 kS/s. It prints the message's hex.
"""

import sys

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 48_000
DECIMATION = 10  # which leaves 12 samples in a bit
SAMPLES_PER_BIT = RATE_HZ / DECIMATION / 400
SYNC = np.array([2 * int(bit) - 1 for bit in f"{0xFFFE2F:024b}"])
BITS = 144
# T.001 Annex B: each field's first and last bit, and its generator.
CODES = ((25, 106, 0b1001101101100111100011), (107, 144, 0b1010100111001))


def phase_of(samples: NDArray[np.complex128]) -> NDArray[np.float64]:
    """What lies a quarter turn from the carrier, which is the strongest line in the spectrum."""
    size = 4 * len(samples)
    turns = np.abs(np.fft.fft(samples, size)).argmax() / size
    mixed = samples * np.exp(-2j * np.pi * turns * np.arange(len(samples)))
    narrow = mixed[:len(mixed) // DECIMATION * DECIMATION].reshape(-1, DECIMATION).sum(axis=1)
    carrier = np.convolve(narrow, np.hanning(round(60 * SAMPLES_PER_BIT)), "same")
    return np.asarray((narrow * carrier.conj()).imag)


def read_bits(phase: NDArray[np.float64]) -> str:
    """Tries every start and bit rate, for the best match of the sync word and the strongest bits."""
    sums = np.concatenate([[0], np.cumsum(phase)])
    best, best_score = np.zeros(BITS), -np.inf
    for bit_length in SAMPLES_PER_BIT * np.linspace(0.99, 1.01, 21):
        edges = np.round(np.arange(2 * BITS + 1) * bit_length / 2).astype(int)
        halves = np.diff(sums[np.arange(len(sums) - edges[-1])[:, None] + edges])
        soft = halves[:, ::2] - halves[:, 1::2]
        scores = soft[:, :len(SYNC)] @ SYNC + np.abs(soft[:, len(SYNC):]).sum(axis=1)
        if scores.max() > best_score:
            best, best_score = soft[scores.argmax()], scores.max()
    return "".join("1" if value > 0 else "0" for value in best)


def remainder(word: int, generator: int) -> int:
    while word.bit_length() >= generator.bit_length():
        word ^= generator << (word.bit_length() - generator.bit_length())
    return word


def main(path: str) -> None:
    values = np.fromfile(path, np.uint8) - 127.5
    bits = read_bits(phase_of(values.view(np.complex128)))
    if all(remainder(int(bits[first - 1:last], 2), generator) == 0 for first, last, generator in CODES):
        print(f"{int(bits[len(SYNC):], 2):030X}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
