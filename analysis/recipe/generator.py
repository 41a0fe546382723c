"""Parameters of the signal generator, `example:generator`."""

from analysis.recipe.fields import Section, integer, number


class Generator(Section):
    """Signal generator"""

    bursts: int = integer(10, "Bursts", "", (0, 100), (0, 30, 1), "Each lasts 0.25 to 1 s.")
    snr: float = number(16, "Signal to noise", "dB", (-10, 60), (-5, 40, 1), "Of a burst, over white noise.")
    mains: float = number(0, "Mains hum", "%", (0, 1000), (0, 200, 5), "At 50 Hz, against a burst's RMS.")
    ecg: float = number(0, "Heartbeat", "%", (0, 2000), (0, 800, 20), "The R wave, against a burst's RMS.")
    movement: float = number(0, "Movement artefact", "%", (0, 2000), (0, 800, 20), "Slow swings at each onset.")
    clipping: float = number(100, "Amplifier range", "%", (1, 100), (5, 100, 5), "Of the largest value; less clips.")
    rate: float = number(1000, "Sampling rate", "Hz", (100, 10000), (100, 4000, 50), "Too slow loses part of the band.")
    seed: int = integer(0, "Random seed", "", (0, 2**31), None, "Another number gives another signal.")
