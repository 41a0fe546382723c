"""Each clause of the C3D specification (c3d.org) that a reader can get wrong, in files written byte by byte."""

import struct

import ezc3d
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError, read_recording
from analysis.formats.readers import c3d
from tests.support import real

INTEL, DEC, MIPS = 84, 85, 86
COUNTS = np.random.default_rng(0).integers(-2000, 2000, (400, 2))


def packed(values, floating, processor):
    order = ">" if processor == MIPS else "<"
    if not floating:
        return (np.asarray(values).astype(int) % 65536).astype(order + "u2").tobytes()
    if processor == DEC:
        return (4 * np.ravel(values)).astype("<f4").view("<u2").reshape(-1, 2)[:, ::-1].tobytes()
    return np.asarray(values, order + "f4").tobytes()


def parameter_section(parameters, processor):
    groups = list(dict.fromkeys(key.split(":")[0] for key in parameters))
    entries = [(name, -number, b"\0") for number, name in enumerate(groups, 1)]
    for key, value in parameters.items():
        values = np.asarray(value)
        if values.dtype.kind == "S":
            width = values.itemsize
            body = bytes([255, 2, width, values.size]) + b"".join(each.ljust(width) for each in values.ravel())
        else:
            floating = values.dtype.kind == "f"
            body = bytes([4 if floating else 2, values.ndim, *values.shape[::-1]]) + packed(values, floating, processor)
        entries.append((key.split(":")[1], groups.index(key.split(":")[0]) + 1, body + b"\0"))
    return bytes([1, 80, 4, processor]) + b"".join(
        struct.pack("bb", len(name), group) + name.encode() + packed([len(body) + 2], False, processor) + body
        for name, group, body in entries
    )


def written(path, stored=COUNTS, *, each=10, hz=100.0, first=1, floating=False, processor=INTEL, points=None, **stated):
    """`stated` has the parameters, as GROUP_NAME; None leaves one out."""
    frames, count = len(stored) // each, stored.shape[1]
    points = np.zeros((frames, 0, 4)) if points is None else points
    scale = -0.5 if floating else 0.5
    usual = {"POINT_SCALE": scale, "POINT_RATE": hz, "ANALOG_USED": count, "ANALOG_RATE": hz * each}
    parameters = {key.replace("_", ":", 1): value for key, value in (usual | stated).items() if value is not None}
    words = [points.shape[1], count * each, min(first, 65535), min(first + frames - 1, 65535), 0]
    pieces = ((words, False), ([scale], True), ([6, each], False), ([hz], True))
    header = b"\2P" + b"".join(packed(values, kind, processor) for values, kind in pieces)
    data = packed(np.c_[points.reshape(frames, points.shape[1] * 4), stored.reshape(frames, -1)], floating, processor)
    section = parameter_section(parameters, processor)
    path.write_bytes(header.ljust(512, b"\0") + section.ljust(2048, b"\0") + data + bytes(-len(data) % 512))
    return path


@pytest.fixture
def read(tmp_path):
    return lambda *stored, **stated: c3d.read(written(tmp_path / "a.c3d", *stored, **stated))[0]


def samples(recording):
    return np.column_stack([each.samples for each in recording.channels])


@given(
    st.sampled_from([INTEL, DEC, MIPS]),
    st.booleans(),
    st.sampled_from([1, 4, 20]),
    st.sampled_from([29.97, 59.94, 100.0, 119.88]),
    st.integers(-3000, 3000),
)
def test_a_value_is_sample_less_offset_times_scale_times_gen_scale(tmp_path, processor, floating, each, hz, offset):
    stated = {"ANALOG_OFFSET": [offset, 0], "ANALOG_SCALE": [0.25, -2.0], "ANALOG_GEN_SCALE": 0.5}
    path = written(tmp_path / "a.c3d", each=each, hz=hz, floating=floating, processor=processor, **stated)
    (recording,) = c3d.read(path)
    np.testing.assert_array_equal(samples(recording), (COUNTS - [offset, 0]) * [0.125, -1])
    assert (recording.channels[0].rate_hz, recording.notes) == (pytest.approx(hz * each), ())


@pytest.mark.parametrize("absent", ["ANALOG_RATE", "ANALOG_USED", "POINT_RATE"])
def test_the_header_alone_lays_out_the_frames(read, absent):
    recording = read(**{absent: None})
    np.testing.assert_array_equal(samples(recording), COUNTS)
    assert recording.channels[0].rate_hz == 1000


def test_an_analog_rate_that_contradicts_the_frames_is_warned_of(read):
    recording = read(ANALOG_RATE=1200.0)
    assert (recording.channels[0].rate_hz, "analog rate of 1200 Hz" in recording.notes[0]) == (1000, True)


@pytest.mark.parametrize("floating", [False, True])
@pytest.mark.parametrize("stated", [b"UNSIGNED", None], ids=["stated", "older than ANALOG:FORMAT"])
@pytest.mark.parametrize("offset", [32767, 32768])
def test_analog_format_unsigned_holds_for_samples_and_offsets(read, floating, stated, offset):
    recording = read(COUNTS + offset, floating=floating, ANALOG_FORMAT=stated, ANALOG_OFFSET=[offset] * 2)
    np.testing.assert_array_equal(samples(recording), COUNTS)


def test_actual_start_field_counts_past_frame_65535(read):
    fields = {"TRIAL_ACTUAL_START_FIELD": [4465, 1], "TRIAL_ACTUAL_END_FIELD": [4504, 1]}
    recording = read(first=70001, EVENT_LABELS=[b"LHS"], EVENT_TIMES=[[11.0, 40.25]], **fields)
    assert (len(samples(recording)), recording.clock_start_s, recording.events[0].time_s) == (400, 700, 0.25)


def test_actual_fields_left_from_before_a_crop_do_not_outrank_the_header(read):
    recording = read(first=101, TRIAL_ACTUAL_START_FIELD=[1, 0], TRIAL_ACTUAL_END_FIELD=[900, 0])
    assert (len(samples(recording)), recording.clock_start_s) == (400, 1)


LONG = [
    {"POINT_LONG_FRAMES": 70000.0},
    {"POINT_FRAMES": 70000.0},
    {"TRIAL_ACTUAL_START_FIELD": [1, 0], "TRIAL_ACTUAL_END_FIELD": [4464, 1]},
    {"POINT_FRAMES": 65535},
]


@pytest.mark.parametrize("stated", LONG, ids=["LONG_FRAMES", "FRAMES as a float", "TRIAL", "not stated"])
def test_more_than_65535_frames_are_all_read_and_a_cut_is_refused(tmp_path, stated):
    path = written(tmp_path / "a.c3d", np.ones((70000, 1)), each=1, **stated)
    assert len(samples(c3d.read(path)[0])) == 70000
    path.write_bytes(path.read_bytes()[:100_000])
    with pytest.raises(InputError, match="cut off"):
        c3d.read(path)


@pytest.mark.parametrize("floating", [False, True])
def test_point_scale_is_for_integers_and_a_negative_residual_hides_a_point(read, floating):
    points = np.tile([2.0, 4, 6, 1], (40, 1, 1))
    points[3, 0, 3] = -1
    (marker,) = read(points=points, floating=floating, POINT_LABELS=[b"Private:LHEE"]).markers
    assert (marker.name, list(marker.positions[0])) == ("LHEE", [2, 4, 6] if floating else [1, 2, 3])
    assert list(np.flatnonzero(np.isnan(marker.positions[:, 0]))) == [3]


def test_lists_continue_in_labels2_and_scale2(read):
    stated = {"ANALOG_LABELS": [b"a"] * 255, "ANALOG_LABELS2": [b"last"], "ANALOG_SCALE": [1.0] * 255}
    last = read(np.ones((20, 256)), ANALOG_SCALE2=[3.0], **stated).channels[-1]
    assert (last.name, last.samples[0]) == ("last", 3)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_accents_in_the_path_the_labels_and_the_units(tmp_path, encoding):
    (folder := tmp_path / "José 筋電").mkdir()
    stated = {"ANALOG_LABELS": ["Sóleo".encode(encoding)], "ANALOG_UNITS": ["µV".encode(encoding)]}
    channel = read_recording(written(folder / "Müller.c3d", **stated)).channels[0]
    assert (channel.name, channel.unit, channel.kind) == ("Sóleo", "uV", "emg")


@pytest.mark.parametrize("name", ["gait/overground.c3d", "gait/no_events.c3d", "walking_speed/2014001_C4_05.c3d"])
def test_real_files_agree_with_ezc3d(name):
    (recording,), other = c3d.read(real(name)), ezc3d.c3d(str(real(name)))
    np.testing.assert_allclose(samples(recording).T, other["data"]["analogs"][0], rtol=1e-6)
    np.testing.assert_allclose(recording.markers[0].positions.T, other["data"]["points"][:3, 0], rtol=1e-6)
