"""What a page says of a link that it cannot follow to the letter."""

from analysis.messages import DATA_PAGE, Wording

NO_SUCH_PAGE = Wording("link-no-such-page", "There is no page at this address. Pick one above.")
NO_PLOT = Wording("page-has-no-plot", "The {page} page has no plot to export. Open another page.")
NO_SUCH_PRESET = Wording("link-no-such-preset", "There is no preset “{name}”, so Standard is used.")
BAD_VALUE = Wording("link-bad-value", "{cause} The preset's value is used.")
NOT_A_SETTING = Wording("link-not-a-setting", "The link's “{key}” is not a setting, and is ignored.")
BAD_ZOOM = Wording("link-bad-zoom", "The link's zoom “{zoom}” is not two rising numbers, and is ignored.")
EXAMPLE_INSTEAD = Wording("example-instead", "{cause} A simulated example is shown instead.")
WHOLE_INSTEAD = Wording("whole-recordings-instead", "Whole recordings are shown. {cause}")
TAB_INSTEAD = Wording("tab-instead", "This page has no tab “{wanted}”, so {instead} is selected.")
RECORDING_INSTEAD = Wording("recording-instead", "There is no {wanted} here, so {instead} is selected.")
CHANNEL_INSTEAD = Wording("channel-instead", "This recording has no channel “{wanted}”, so {instead} is selected.")
NO_RECORDING = Wording(
    "no-recording-to-select", "This study has no recording. Add files on the Data page.", place=DATA_PAGE
)
NO_MUSCLE = Wording(
    "no-muscle-to-select",
    "This recording has no EMG channel. If one is mislabelled, set its kind on the Data page.",
    place=DATA_PAGE,
)
ONLY_THE_FIRST = Wording("only-the-first-drawn", "Only the first {most:,} of {count:,} {what} are drawn.{remedy}")
