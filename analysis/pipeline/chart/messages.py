"""The notes and refusals about segments, marks, summaries and relations."""

from analysis.messages import DATA_PAGE, Wording

# Finding segments
NO_SUCH_RULE_CHANNEL = Wording(
    "chart.no-such-rule-channel",
    "There is no channel “{name}” to find segments in. Choose another.",
    fix={"segments.channel": ""},
)
NO_RULE_CHANNEL = Wording(
    "chart.no-rule-channel", "There is no {what} to find segments in. Choose a channel, or another rule."
)
NOT_A_LABEL_COLUMN = Wording(
    "chart.not-a-label-column",
    "“{name}” changes too often to be a label column. Choose another channel.",
    fix={"segments.channel": ""},
)
ZERO_IS_UNLABELLED = Wording(
    "chart.zero-is-unlabelled",
    "Where “{name}” is 0, it counts as unlabelled. To keep that too, list it under “Only these labels”.",
)
PHASES_IN_EMG = Wording(
    "chart.phases-in-emg",
    "Phases are found in an angle or a force, not in EMG. Choose one.",
    fix={"segments.channel": ""},
)
SHORTER_THAN_WINDOW = Wording(
    "chart.shorter-than-window", "It lasts under {seconds:g} s, the length of the window. Shorten the window."
)
WINDOWS_OVERLAP = Wording(
    "chart.windows-overlap", "The first and the last window overlap, so they differ too little. Shorten them."
)
TOO_MANY_SEGMENTS = Wording(
    "chart.too-many-segments", "That gives over {most} segments. Choose fewer, or another rule."
)
SEGMENTS_OUTSIDE = Wording(
    "chart.segments-outside", "{count} segment(s) of {recording} are empty or lie outside it, and are left out."
)
RULE_FINDS_NOTHING = Wording(
    "chart.rule-finds-nothing",
    "This rule finds no segment here. Choose another, or mark them on the Chart page.",
    fix={"segments.from": "marked"},
)
ONLY_MVC = Wording(
    "chart.only-mvc",
    "Every recording here is labelled MVC, and no rule cuts a reference. Give it another condition on the Data page, "
    "or mark its segments by hand.",
    fix={"segments.from": "marked"},
    place=DATA_PAGE,
)
MVC_BY_BURSTS = Wording(
    "chart.mvc-by-bursts", "The MVC has a row for each of its bursts, so that its rest is left out as the others' is."
)
MVC_WITH_REST = Wording(
    "chart.mvc-with-rest",
    "The MVC is measured whole, with any rest that it holds, so its row may read low beside the segments. Mark its "
    "effort as a segment on the Chart tab.",
)
UNCUT_COUNT_WHOLE = Wording(
    "chart.uncut-count-whole", "{count} recording(s), such as {example}, have no segment and count as a whole."
)
UNCUT_LEFT_OUT = Wording(
    "chart.uncut-left-out", "{count} recording(s), such as {example}, have no segment and are left out."
)
STRETCH_OUTSIDE = Wording(
    "chart.stretch-outside",
    "The measured stretch lies outside this recording.",
    fix={"chart.start": None, "chart.end": None},
)

# A rule's checks of its result
NAMES_DO_NOT_FIT = Wording(
    "chart.names-do-not-fit",
    "The rule finds {segments} segment{segments:plural} for {names} names, which are given in turn, so they may be on "
    "the wrong ones. Check them on the Chart tab, and give each a name, such as “practice” for an extra one.",
)
NAMES_REPEAT = Wording("chart.names-repeat", "The {names} names are repeated in turn over {segments} segments.")
WINDOW_OUTSIDE_ACTIVITY = Wording(
    "chart.window-outside-activity",
    "The muscle rests for much of {windows:list}. Rest lowers an amplitude, and its frequencies are those of the "
    "noise. Take the windows from the activity.",
    fix={"segments.within": "activity"},
)
WINDOW_IN_A_PAUSE = Wording(
    "chart.window-in-a-pause",
    "The muscle pauses for much of {windows:list}. Rest lowers an amplitude, and its frequencies are those of the "
    "noise. Move the segment on the Chart tab, or take the bursts.",
    fix={"segments.from": "bursts"},
)
PHASES_UNEVEN = Wording(
    "chart.phases-uneven",
    "The rule finds {rising} rising and {falling} falling phase(s), so some are missed or split. Check them on the "
    "Chart tab, and change “Moving above”.",
)
BURSTS_SET_ASIDE = Wording(
    "chart.bursts-set-aside",
    "{count} brief or faint burst(s), such as at {example_s:.1f} s, are set aside and make no segment. If they were "
    "meant, count every burst.",
    fix={"onsets.count": "all"},
)
UNLIKE_REPETITIONS = Wording(
    "chart.unlike-repetitions",
    "The segments called “{label}” in {recording} differ widely in their length or their muscles' activity, so "
    "their mean is like none of them. Give each exercise its own name, under “Name them” or on the Chart tab.",
)

# Marking and calibrating
SEGMENT_GONE = Wording("chart.segment-gone", "That segment is no longer here, so nothing was changed. Try again.")
FACTOR_TAKEN = Wording("chart.factor-taken", "There is already a factor “{name}”. Choose another name.")
DRAG_ACROSS_SEGMENT = Wording("chart.drag-across-segment", "Drag across the stretch that the segment covers.")
NAME_THE_SEGMENT = Wording("chart.name-the-segment", "Type a name for the segment, such as “2 books”.")
NAME_THE_EVENT = Wording("chart.name-the-event", "Type a name for the event.")
TYPE_A_READING = Wording(
    "chart.type-a-reading", "Type what the channel should read there, such as 0 or 20 kg; or a gain, such as ×50 N."
)
AMBIGUOUS_COMMA = Wording(
    "chart.ambiguous-comma", "“{text}” could mean two numbers. Type it without the comma, or with a point."
)
ZERO_GAIN = Wording("chart.zero-gain", "A gain of 0 would erase the channel. Type another, such as ×50 N.")
DRAG_ACROSS_STEADY = Wording("chart.drag-across-steady", "Drag across a steady stretch of that channel.")
UNSTEADY = Wording(
    "chart.unsteady", "{name} is unsteady there, or at its zero. Drag across a stretch where the load is steady."
)
ZEROED = Wording("chart.zeroed", "{name} is zeroed in this recording.")
CALIBRATED = Wording("chart.calibrated", "In every recording, {name} is now in {unit}, {how}.")
WITH_GAIN = Wording("chart.with-gain", "with a gain of {gain:g}")
THROUGH_TWO_POINTS = Wording("chart.through-two-points", "through your last two points")
FROM_ITS_ZERO = Wording("chart.from-its-zero", "from its zero")
ZERO_ASSUMED = Wording("chart.zero-assumed", "taking 0 as its zero. If it is not, give a second point")
LESS_ITSELF = Wording("chart.less-itself", "A channel less itself is zero. Choose two different ones.")

# What Summary and Relation measure
NO_SUCH_SENSOR = Wording(
    "chart.no-such-sensor", "There is no force, angle or other channel “{name}”. Choose one of: {names:list}."
)
NO_SUCH_SENSOR_OR_ANY = Wording(
    "chart.no-such-sensor-or-any",
    "There is no force, angle or other channel “{name}”. This study has none, so choose a measure of EMG.",
)
NO_SENSOR = Wording(
    "chart.no-sensor",
    "This measure is for a force or an angle, and there is no such channel. Choose a measure of EMG, or set a "
    "channel's kind on the Data page.",
    place=DATA_PAGE,
)
NO_FORCE_OR_ANGLE = Wording(
    "chart.no-force-or-angle",
    "There is no force or angle channel. Name another channel, or set its kind on the Data page.",
    place=DATA_PAGE,
)
NO_SUCH_SUBJECT = Wording("chart.no-such-subject", "The study has no subject “{name}”. Choose another.")
MVC_NOT_DRAWN = Wording("chart.mvc-not-drawn", "The MVC is the reference, so it is not drawn.")
NOTHING_MEASURED = Wording("chart.nothing-measured", "Nothing here has a value of “{measure}”. Choose another measure.")
NOTHING_MEASURED_BECAUSE = Wording("chart.nothing-measured-because", "Nothing here has a value of “{measure}”. {cause}")
NOTHING_HALVES = Wording(
    "chart.nothing-halves", "Nothing here has a value of “{measure}”. Mark a segment that holds the whole fall."
)
UNITS_DIFFER = Wording(
    "chart.units-differ",
    "“{channel}” is in “{unit}” in {recording}, and “{other_channel}” is in “{other_unit}” in {other_recording}. If "
    "one is mislabelled, correct its unit on the Data page. That converts no values, so give it a gain there too if "
    "its scale differs.",
    place=DATA_PAGE,
)
NOT_CALIBRATED = Wording(
    "chart.not-calibrated",
    "“{calibrated}” is in {unit}, but “{channel}” is not calibrated. Open {recording} on the Chart tab, press "
    "Calibrate, and give the value of “{channel}” in {unit} under a known load.",
)
NOTHING_LABELLED = Wording(
    "chart.nothing-labelled",
    "Nothing here is labelled with a {factors}. Add that on the Data page.",
    fix={"summary.by": "", "summary.groups": ""},
    place=DATA_PAGE,
)
UNLABELLED_LEFT_OUT = Wording("chart.unlabelled-left-out", "What has no {factors} is left out.")

# A relation's points
NO_SUCH_LABEL = Wording(
    "chart.no-such-label", "Nothing here is labelled “{label}”, so that is not left out.", fix={"relation.without": ""}
)
EVERYTHING_LEFT_OUT = Wording(
    "chart.everything-left-out", "“Leave out” names everything that there is. Clear it.", fix={"relation.without": ""}
)
LACKING_CHANNEL = Wording("chart.lacking-channel", "Recordings without “{name}” are left out.")
CHANNEL_HAS_NO_VALUE = Wording(
    "chart.channel-has-no-value", "“{name}” has no value here. Choose another channel under “Against”."
)
LEVELS_NOT_NUMBERS = Wording(
    "chart.levels-not-numbers",
    "The levels of {factor} ({levels:list}) are not two or more numbers in one unit. Name them like “2 kg” and "
    "“5 kg”, or choose something else under “Against”.",
    fix={"relation.x": ""},
)
LEVEL_NOT_A_NUMBER = Wording(
    "chart.level-not-a-number",
    "A relation needs numbers in one unit, and {levels:list} cannot be read as such beside “{example}”. Rename the "
    "segment on the Chart tab or the recording's {factor} on the Data page, or put it under “Leave out”.",
)
WITHOUT_NUMBER = Wording("chart.without-number", "Left out, for want of a number: {levels:list}.")
NO_SUCH_QUANTITY = Wording(
    "chart.no-such-quantity",
    "There is no channel or factor “{name}”. Choose one of: {names:list}.",
    fix={"relation.x": ""},
)
NOTHING_TO_PLOT_AGAINST = Wording(
    "chart.nothing-to-plot-against",
    "A relation needs a number to plot against, and there is no force channel here. Name the segments or conditions "
    "with one, such as “2 kg” and “5 kg”{or_channel}.",
)
OR_A_CHANNEL = Wording("chart.or-a-channel", ", or choose a channel under “Against”")

# A relation's lines
RECORD_MORE_LEVELS = Wording(
    "chart.record-more-levels", "Mark or record more levels, or check the subjects on the Data page.", place=DATA_PAGE
)
MARK_EACH_EFFORT = Wording(
    "chart.mark-each-effort", "A whole recording gives one point, so mark each effort as a segment."
)
HOLDS_NOT_FITTED = Wording(
    "chart.holds-not-fitted",
    "The long holds are not drawn, since a tiring muscle needs more EMG for the same force.",
    fix={"relation.holds": True},
)
NO_LINE = Wording("chart.no-line", "A line needs at least two different values of {x} from one person. {remedy}")
NO_LINE_IN_ANY_LEVEL = Wording(
    "chart.no-line-in-any-level",
    "A line needs at least two different values of {x} from one person, and no {factor} has them.",
    fix={"relation.by": ""},
)
LINES_LEFT_OUT = Wording("chart.lines-left-out", "One value of {x} gives no line, so these are left out: {lines}.")
TWO_POINTS = Wording(
    "chart.two-points", "A line always passes through two points, so it has no interval and no r. {remedy}"
)
THREE_POINTS = Wording(
    "chart.three-points", "With only three points, a high r says little. Judge the slope by its interval."
)
PARTS_OF_ONE_EFFORT = Wording(
    "chart.parts-of-one-effort",
    "Some points are parts of one effort, with no rest between them. Such parts drift together, so the slope is judged "
    "by the number of separate efforts. Its test needs at least {fewest}.",
)
ONE_PERSON = Wording(
    "chart.one-person", "Slopes are tested across people, and one person has a line here. Add more subjects."
)
CALIBRATED_IN_OTHER_UNIT = Wording(
    "chart.calibrated-in-other-unit",
    "“{name}” is calibrated in recordings where it has another unit. Set the units on the Data page, or give this "
    "channel another name there.",
    place=DATA_PAGE,
)
