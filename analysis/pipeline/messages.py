"""What a run says of its choice of recordings and channels."""

from analysis.messages import DATA_PAGE, Wording

METHOD = Wording("method", "{sentence}")
LEADING_METHOD = Wording("leading-method", "{sentence}")  # it opens the methods paragraph
LEFT_OUT = Wording("left-out", "Left out: {cause}")
NO_EMG = Wording(
    "no-emg", "Left out: No channel is taken for EMG. If one is, set its kind on the Data page.", place=DATA_PAGE
)
NO_EMG_AT_ALL = Wording(
    "no-emg-at-all",
    "There is no EMG channel here. If one is mislabelled, set its kind on the Data page{or_flag}.",
    place=DATA_PAGE,
    flag="--channel",
)
NO_SUCH_RECORDING = Wording("no-such-recording", "There is no recording “{name}”. Choose one of: {names:list}.")
NO_SUCH_TABLE = Wording("no-such-table", "There is no table “{name}”. Choose one of: {names:list}.")
TWO_SPELLINGS = Wording(
    "two-spellings",
    "“{first}” and “{second}” count as two muscles. If they are one, rename it on the Data page.",
    place=DATA_PAGE,
)
CHANNEL_NOT_IN_ALL = Wording("channel-not-in-all", "“{channel}” is not in {count} recording(s), such as {example}.")
DROPPED_LEFT_OUT = Wording("dropped-left-out", "What was left out by hand does not count.")
ALL_DROPPED = Wording("all-dropped", "All of this was left out by hand. Take some of it back to see a result.")
SIMULATED = Wording("simulated", "The data is simulated.")
