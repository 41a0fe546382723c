"""Synergies from recordings: real, planted, cut by segments, and too poor to conclude from."""

from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.errors import InputError
from analysis.methods.gait.synergies import unit_length
from analysis.model import Channel, Event, Segment
from analysis.pipeline.gait import synergies
from analysis.pipeline.methods_paragraph import methods_paragraph
from analysis.simulate import examples
from analysis.simulate.synergies import planted_weights
from tests.support import emg, real, run_of, said, study, table, trial

EXAMPLE = "example:synergies"


def muscles(starts=(0.1, 0.1, 0.1, 0.4, 0.4, 0.4, 0.7, 0.7, 0.7), cycles=10, seed=0):
    """Each has one burst in each cycle of 1 s."""
    return {
        f"m{at}": emg(cycles + 2, spans=np.arange(cycles + 1)[:, None] + [start, start + 0.25], seed=seed + at)
        for at, start in enumerate(starts)
    }


def strikes(cycles=10, side="", lag=0.0):
    return [Event(1 + at + lag, "Foot Strike", side) for at in range(cycles + 1)]


def extracted(source, settings=None):
    run = run_of(source, settings)[0]
    return synergies.extracted(run), run


def warnings_of(run):
    return " ".join(note.text for note in run.notes if note.level == "warning")


def test_thirteen_real_muscles_have_the_four_known_synergies():
    source = real("gait/13_muscles.csv")
    ranks, weights = table("synergies", source), table("synergy-weights", source)
    assert list(ranks["rank"]) == list(range(1, 11))
    assert list(ranks.vaf[:5]) == pytest.approx([0.559, 0.810, 0.910, 0.946, 0.963], abs=0.001)
    assert (ranks[ranks.chosen]["rank"].item(), ranks[ranks.by_vaf]["rank"].item()) == (4, 3)
    chief = weights.loc[weights.groupby("synergy").weight.idxmax()]
    assert list(chief.peak_percent) == [2, 8, 40, 93]
    groups = ({"TA"}, {"ME", "MA", "FL", "RF", "VM", "VL"}, {"PL", "GM", "GL", "SO"}, {"ST", "BF"})
    assert all(name in group for name, group in zip(chief.channel, groups, strict=True))
    assert not warnings_of(extracted(source)[1])


def test_the_example_gives_back_what_was_planted():
    found, run = extracted(EXAMPLE)
    assert ([each.count for each in found], warnings_of(run)) == ([4, 3] * 6, "")
    for each in found:
        planted = planted_weights(examples()[EXAMPLE], each.of.labels["subject"])
        planted = planted if each.count == 4 else np.array([planted[0] + planted[1], *planted[2:]])
        scaled = unit_length(planted / planted.max(axis=0))  # as each muscle is, by its own maximum
        assert np.sum(scaled * each.fit.weights, axis=1).min() > 0.95
    assert "non-negative matrix factorization" in methods_paragraph([run])


def test_a_study_is_matched_and_tested():
    similar = table("synergy-similarity", EXAMPLE, recordings=[f"S{at} separate" for at in range(1, 7)])
    assert (similar.cosine > np.maximum(similar.chance_limit, 0.95)).all()
    assert list(similar.groupby("synergy").centre_percent.mean()) == pytest.approx([12, 42, 68, 90], abs=3)
    assert set(table("synergy-groups", EXAMPLE).n) == {6}
    count, one = (table("tests", EXAMPLE, {"test.measure": name}) for name in ("synergy-count", "synergy-vaf1"))
    assert (count.difference.item(), count.p.item() < 0.05) == (pytest.approx(-1), True)
    means = table("synergies", EXAMPLE).query("rank == 1").groupby("condition").vaf.mean()
    assert one.difference.item() == pytest.approx(100 * (means["merged"] - means["separate"]))
    narrowed = table("tests", EXAMPLE, {"test.measure": "synergy-count", "synergies.count": 2}, channels=["soleus"])
    assert narrowed.difference.item() == pytest.approx(-1)


def test_segments_of_one_name_are_joined_as_repetitions():
    spans = tuple(Segment(1.0 + at, 2.0 + at, "reach" if at < 6 else "pull") for at in range(10))
    source = replace(trial(muscles()), marked=lambda: spans)
    chosen = table("synergies", source).query("chosen")
    assert chosen[["condition", "cycles", "rank"]].to_numpy().tolist() == [["reach", 6, 3], ["pull", 4, 3]]
    assert table("synergies", source, {"synergies.join": "subject"}).query("chosen").cycles.item() == 10


def test_recordings_are_joined_whatever_their_voltage_unit():
    first = trial(muscles(), events=strikes())
    second = trial({name: 1000 * each for name, each in muscles().items()}, unit="uV", events=strikes())
    (both,), (one,) = (extracted(source)[0] for source in (study(first, second), first))
    assert (both.of.envelopes.shape[1], both.fit.vaf) == (20, pytest.approx(one.fit.vaf, abs=1e-4))
    assert len(extracted(study(first, second), {"synergies.join": "recording"})[0]) == 2


def test_each_leg_has_its_own_synergies_unless_one_foot_cuts_both():
    channels = {
        f"{side} {name}": Channel(f"{side} {name}", samples, 1000.0, "mV", "emg", side)
        for side in ("left", "right")
        for name, samples in muscles((0.1, 0.1, 0.6, 0.6), seed=len(side) * 10).items()
    }
    source = trial(channels, events=sorted(strikes(side="left") + strikes(side="right", lag=0.5)))
    found, run = extracted(source)
    assert [each.of.side for each in found] == ["left", "right"]
    assert "With 4 muscles, the number of synergies cannot be concluded" in warnings_of(run)
    assert table("synergy-similarity", source).cosine.min() > 0.95
    assert [len(each.of.signals) for each in extracted(source, {"cycles.side": "left"})[0]] == [8]


def test_flat_channels_gaps_and_noise_are_kept_from_the_weights():
    signals = muscles()
    signals["m0"][3200:3700] = np.nan
    source = trial({**signals, "flat": np.full(12000, 0.3), "noise": emg(12, seed=99)}, events=strikes())
    (found,), run = extracted(source)
    assert (found.of.envelopes.shape, "flat" in found.of.muscles) == ((10, 9, 101), False)
    fix = next(note.fix for note in run.notes if "noise: hardly any change" in note.text)
    (found,), _ = extracted(source, fix)
    assert (found.of.muscles, found.count) == (list(signals), 3)


def test_what_cannot_be_concluded_is_said():
    assert "fewer than 4 cycles" in warnings_of(extracted(trial(muscles(cycles=2), events=strikes(2)))[1])
    spread = trial(muscles(np.random.default_rng(1).random(9)), events=strikes())
    assert "no evidence that the muscles are coordinated" in warnings_of(extracted(spread)[1])
    (found,), run = extracted(spread, {"synergies.count": 12, "synergies.without": "m9"})
    assert (found.count, "at most 7" in said(run), "no muscle “m9”" in said(run)) == (7, True, True)
    with pytest.raises(InputError, match="at least 3 muscles"):
        table("synergies", trial(muscles((0.1, 0.5)), events=strikes()))
    with pytest.raises(InputError, match="two subjects, conditions or legs"):
        table("synergy-groups", spread)


def test_a_subject_who_lacks_a_muscle_does_not_take_it_from_the_others():
    people = [muscles(seed=20 * at) for at in range(3)]
    del people[2]["m4"]
    source = study(*(trial(own, subject=f"S{at}", events=strikes()) for at, own in enumerate(people)))
    with pytest.warns(analysis.ResultWarning, match="lacking a muscle.*S2"):
        groups = table("synergy-groups", source)
    assert (set(groups.n), groups.channel.nunique()) == ({2}, 9)


def test_people_whose_muscles_group_differently_share_no_synergies():
    rng = np.random.default_rng(0)
    people = [muscles(rng.permutation(np.repeat([0.1, 0.4, 0.7], 3)), seed=20 * at) for at in range(4)]
    source = study(*(trial(own, subject=f"S{at}", events=strikes()) for at, own in enumerate(people)))
    with pytest.warns(analysis.ResultWarning, match="no more alike than chance"):
        table("synergy-similarity", source)
