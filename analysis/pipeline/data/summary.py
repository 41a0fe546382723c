"""What a recording holds, as `myoscope info` tells it."""

from typing import Any

from analysis.formats.common.channel_kinds import VOLTS
from analysis.methods.quality import findings
from analysis.methods.stretches import present
from analysis.model import Channel, Recording
from analysis.pipeline.envelope.messages import FORM_IN_DOUBT


def _notes(channel: Channel) -> list[object]:
    volts, rectified = VOLTS.get(channel.unit, 0), channel.form == "envelope"
    doubts = [FORM_IN_DOUBT[channel.form]()] if channel.form_in_doubt else []
    return [*doubts, *findings(channel.samples, channel.rate_hz, volts, rectified=rectified)]


def summary(recording: Recording) -> dict[str, Any]:
    channels = [
        {
            "name": channel.name,
            "kind": channel.kind,
            "unit": channel.unit,
            "rate_hz": channel.rate_hz,
            "n_samples": len(channel.samples),
            "std": float(values.std()) if len(values := present(channel.samples)) else None,
            "side": channel.side,
            **({"form": channel.form} if channel.kind == "emg" else {}),
        }
        for channel in recording.channels
    ]
    return {
        "channels": channels,
        "markers": [marker.name for marker in recording.markers],
        "events": [vars(event) for event in recording.events],
        "layout": recording.layout,
        "notes": [
            *recording.notes,
            *(f"{each.name}: {note}" for each in recording.channels if each.kind == "emg" for note in _notes(each)),
        ],
    }


def summary_text(found: dict[str, Any]) -> str:
    width = max([7, *(len(channel["name"]) for channel in found["channels"])])
    lines = [f"{'channel':{width}}  {'kind':10}  {'rate (Hz)':>9}  {'samples':>9}  {'SD':>9}  unit"]
    lines += [
        f"{each['name']:{width}}  {each['kind']:10}  {each['rate_hz']:9.6g}  {each['n_samples']:9}  "
        f"{each['std'] or 0:9.3g}  {each['unit'] or 'not stated'}"
        for each in found["channels"]
    ]
    lines.append(f"{len(found['markers'])} markers, {len(found['events'])} events")
    return "\n".join([*lines, *(f"note: {note}" for note in found["notes"])])
