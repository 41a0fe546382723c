"""What a run says of its choice of recordings and channels."""

from analysis.messages import DATA_PAGE, Wording

LEFT_OUT = Wording("left-out", "Left out: {cause}")
NO_EMG = Wording(
    "no-emg", "Left out: No channel is taken for EMG. If one is, set its kind on the Data page.", place=DATA_PAGE
)
