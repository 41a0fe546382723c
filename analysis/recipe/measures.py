"""Every measure that can be summed up, related or tested. The settings' choices and the tables derive from this."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto

OWN_UNIT = "{}"  # stands for the unit of the signal, after any normalization


class Analysis(Enum):
    """What computes a measure, and so what the data must hold. `pipeline/compare/measures.py` runs each."""

    SIZE = auto()  # of the band-passed EMG
    SPREAD = auto()  # of the band-passed EMG, over a whole trial only
    UNFILTERED = auto()  # of the EMG as it was recorded
    ENVELOPE = auto()
    SPECTRUM = auto()
    FATIGUE = auto()
    ACTIVATIONS = auto()
    CYCLES = auto()
    SYNERGIES = auto()
    SCALOGRAM = auto()
    COHERENCE = auto()
    SWEEPS = auto()
    SENSOR = auto()  # a force, an angle or another channel, as it was recorded


@dataclass(frozen=True)
class Measure:
    """One number for each trial: the `column` that its `analysis` gives, averaged if that has several rows."""

    key: str  # in links, recipes and the tables' `measure` column
    name: str
    unit: str
    analysis: Analysis
    column: str
    _: KW_ONLY
    needs: Mapping[str, object] = field(default_factory=dict, hash=False)  # settings that it is always computed with
    from_zero: bool = False  # its axis starts at zero, which would only flatten a frequency or an angle
    mean_power: int = 0  # for a mean over time, which rest dilutes: 1 if it averages values, and 2 if their squares
    is_adjective: bool = False  # “Mean force”, as against “Median frequency of biceps”
    heading: str = ""  # a short name, if the Table tab offers it
    segments_column: str = ""  # its column in the `segments` table, if that is not `column`

    @property
    def of_sensor(self) -> bool:
        return self.analysis is Analysis.SENSOR

    @property
    def of_sweeps(self) -> bool:
        return self.analysis is Analysis.SWEEPS

    @property
    def of_all_muscles(self) -> bool:
        return self.analysis is Analysis.SYNERGIES

    @property
    def is_amplitude(self) -> bool:
        """Whether it is a size of EMG, which the electrodes and the normalization change."""
        return OWN_UNIT in self.unit and not self.of_sensor

    def unit_for(self, signal_unit: str) -> str:
        """EMG without a unit is in arbitrary units. A sensor without one is left so, until it is calibrated."""
        return self.unit.format(signal_unit if signal_unit or self.of_sensor else "a.u.")

    def in_words(self, channel: str) -> str:
        """A word that the channel's name already has is not said twice, as in “Integrated EMG of EMG”."""
        words = re.findall(r"[^\W\d_]+", channel.upper())
        if self.name.endswith(" EMG") and "EMG" in words:
            return self.name.removesuffix("EMG") + channel
        if self.is_adjective and words[:1] == [self.name.upper()]:
            return channel
        return f"{self.name} {channel}" if self.is_adjective else f"{self.name} of {channel}"


_DECLARED = (
    Measure("rms", "RMS amplitude", "{}", Analysis.SIZE, "rms", from_zero=True, mean_power=2, heading="RMS"),
    Measure("arv", "Average rectified value", "{}", Analysis.SIZE, "arv", from_zero=True, mean_power=1, heading="ARV"),
    Measure("iemg", "Integrated EMG", "{}·s", Analysis.ENVELOPE, "iemg", from_zero=True, heading="iEMG"),
    Measure(
        "peak",
        "Envelope peak",
        "{}",
        Analysis.ENVELOPE,
        "peak",
        from_zero=True,
        heading="Envelope peak",
        segments_column="max",
    ),
    Measure(
        "peak-to-peak",
        "Peak-to-peak amplitude",
        "{}",
        Analysis.SPREAD,
        "peak_to_peak",
        from_zero=True,
        heading="Peak to peak",
    ),
    Measure(
        "raw-range",
        "Unfiltered maximum − minimum",
        "{}",
        Analysis.UNFILTERED,
        "raw_range",
        from_zero=True,
        heading="Max − min, unfiltered",
    ),
    Measure("peak-height", "Activation peak height", "{}", Analysis.ACTIVATIONS, "peak", from_zero=True),
    Measure("fwhm", "Activation FWHM", "s", Analysis.ACTIVATIONS, "fwhm_s"),
    Measure("duration", "Activation duration", "s", Analysis.ACTIVATIONS, "duration_s"),
    Measure("mdf", "Median frequency", "Hz", Analysis.SPECTRUM, "mdf_hz", mean_power=1, heading="MDF"),
    Measure("mnf", "Mean frequency", "Hz", Analysis.SPECTRUM, "mnf_hz", mean_power=1),
    Measure("mdf-slope", "Fatigue slope of MDF", "Hz/s", Analysis.FATIGUE, "mdf_slope_hz_per_s"),
    Measure("cycle-mean", "Gait cycle mean", "{}", Analysis.CYCLES, "mean", from_zero=True),
    Measure("cycle-peak", "Gait cycle peak", "{}", Analysis.CYCLES, "peak", from_zero=True),
    # A number of synergies that was set by hand would be the same for everyone.
    Measure("synergy-count", "Number of synergies", "", Analysis.SYNERGIES, "count", needs={"synergies.count": None}),
    Measure("synergy-vaf1", "VAF of one synergy", "%", Analysis.SYNERGIES, "vaf1", needs={"synergies.count": None}),
    Measure("wavelet-frequency", "Scalogram mean frequency", "Hz", Analysis.SCALOGRAM, "mean_frequency_hz"),
    Measure("band-coherence", "Band coherence", "", Analysis.COHERENCE, "band_coherence"),
    Measure("latency", "Response latency", "ms", Analysis.SWEEPS, "latency_ms"),
    Measure("response-size", "Response peak to peak", "{}", Analysis.SWEEPS, "peak_to_peak"),
    Measure("response-area", "Response area", "{}·ms", Analysis.SWEEPS, "area"),
    Measure("m-size", "M wave peak to peak", "{}", Analysis.SWEEPS, "m_peak_to_peak"),
    Measure("emd", "Electromechanical delay", "ms", Analysis.SWEEPS, "emd_ms", needs={"response.kind": "voluntary"}),
    Measure("mean", "Mean", "{}", Analysis.SENSOR, "mean", is_adjective=True, heading="Mean"),
    Measure("max", "Maximum", "{}", Analysis.SENSOR, "max", is_adjective=True, heading="Maximum"),
    Measure("min", "Minimum", "{}", Analysis.SENSOR, "min", is_adjective=True, heading="Minimum"),
    Measure(
        "time-to-half",
        "Time to half maximum",
        "s",
        Analysis.SENSOR,
        "time_to_half_s",
        from_zero=True,
        heading="Time to half",
    ),
)
MEASURES = {measure.key: measure for measure in _DECLARED}
SENSOR_MEASURES = tuple(key for key, measure in MEASURES.items() if measure.of_sensor)
CHOICES = {
    key: f"Force or angle: {measure.name.lower()}" if measure.of_sensor else measure.name
    for key, measure in MEASURES.items()
}


def in_segments_table(*, of_sensor: bool) -> dict[str, Measure]:
    """Those that the Table tab offers, by their column in the `segments` table."""
    offered = (measure for measure in _DECLARED if measure.heading and measure.of_sensor == of_sensor)
    return {measure.segments_column or measure.column: measure for measure in offered}
