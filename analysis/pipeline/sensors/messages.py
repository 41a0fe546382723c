"""The findings on a force or an angle: the evidence of each, and its remedy."""

from analysis.messages import Wording

FINDING = Wording("sensor.finding", "{evidence} {remedy}")
FROM_REST = {"force.zero": "rest"}

OFFSET = Wording("sensor.offset", "The force rests at {level}, and its mean and extremes include that.")
OFFSET_REMEDY = Wording(
    "sensor.offset-remedy",
    "Unless that is a real load, count it from its rest, or zero it on the Chart.",
    fix=FROM_REST,
)
INVERTED = Wording("sensor.inverted", "An effort makes the force fall, so its maximum is its rest.")
INVERTED_REMEDY = Wording(
    "sensor.inverted-remedy", "Count it from its rest, or calibrate it on the Chart.", fix=FROM_REST
)
DRIFT = Wording("sensor.drift", "The resting level moves by {change} from the start to the end.")
DRIFT_REMEDY = Wording(
    "sensor.drift-remedy", "Later values are off by up to that much. Let the sensor warm up, and zero it again."
)
SPIKES = Wording("sensor.spikes", "{count} spike(s) leave the signal's course, the first at {first_s:.2f} s.")
SPIKES_REMEDY = Wording(
    "sensor.spikes-remedy", "They can set its extremes. Unless they are real, measure a stretch without them."
)
SATURATED = Wording("sensor.saturated", "The sensor stays at {limit} for {seconds:.2g} s, as if that were its limit.")
SATURATED_REMEDY = Wording(
    "sensor.saturated-remedy",
    "Whatever lies beyond is cut off, which falsifies means, slopes and times. Leave those efforts out, or record "
    "again with a wider range.",
)
SLOW = Wording("sensor.slow", "The sensor gives a new value only every {every_ms:.0f} ms.")
SLOW_REMEDY = Wording(
    "sensor.slow-remedy", "Onsets and delays can be off by that much. For those, record it at 200 Hz or more."
)
NOISY = Wording("sensor.noisy", "Noise or hum is {share:.0%} of the signal's range.")
NOISY_REMEDY = Wording(
    "sensor.noisy-remedy", "It widens the extremes and blurs onsets. Use means, and check the cable and the gain."
)
DROPOUTS = Wording("sensor.dropouts", "The sensor drops out for {seconds:.2g} s, first at {first_s:.2f} s.")
GAPS = Wording("sensor.gaps", "{seconds:.2g} s of the signal are missing, first at {first_s:.2f} s.")
GAPS_REMEDY = Wording("sensor.gaps-remedy", "Measure a stretch without that, and check the cable or the wireless link.")
WRAPS = Wording("sensor.wraps", "The angle jumps by a whole turn {count} time(s), first at {first_s:.2f} s.")
WRAPS_REMEDY = Wording(
    "sensor.wraps-remedy", "A mean or an extreme across a jump means nothing. Measure between them, or move its zero."
)
OVERFLOWS = Wording(
    "sensor.overflows", "The reading runs over its range and starts again from the other end, first at {first_s:.2f} s."
)
LEAKS = Wording(
    "sensor.leaks",
    "The force sags in a hold and swings past its rest on release, as through a high-pass of {seconds:.1f} s.",
)
LEAKS_REMEDY = Wording(
    "sensor.leaks-remedy", "Means, slopes and times are then wrong. Record it again with DC coupling, and no high-pass."
)
FLAT = Wording("sensor.flat", "The sensor's reading never changes.")
FLAT_REMEDY = Wording("sensor.flat-remedy", "Check that it was connected and switched on.")

COUNTED_FROM_REST = Wording(
    "sensor.counted-from-rest",
    "The force is counted from its resting level, with efforts as positive.",
    fix={"force.zero": "recorded"},
)
HALF_FROM_REST = Wording("sensor.half-from-rest", "The time to half is counted from the resting level, and not from 0.")
NO_REST = Wording(
    "sensor.no-rest",
    "The force is never seen at rest, so it is counted from 0. If it was not zeroed, calibrate it on the Chart.",
)
