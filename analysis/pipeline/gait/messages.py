"""The notes and refusals about gait cycles and synergies."""

from analysis.messages import DATA_PAGE, Wording

# Synergies
FEW_MUSCLES = Wording(
    "gait.few-muscles",
    "With {muscles} muscles, the number of synergies cannot be concluded: few muscles give few, however they are "
    "controlled. The weights show only which of these act together. Record {enough} or more.",
)
TOO_FEW_CYCLES = Wording(
    "gait.too-few-cycles",
    "With fewer than {few} {what}s, muscles that share a drive cannot be told from muscles that happen to be on "
    "together, and the fit is flattered. Record {enough} or more.",
)
FEW_CYCLES = Wording(
    "gait.few-cycles", "With fewer than {enough} {what}s, the count and the small weights are uncertain."
)
SYNERGIES_BY_CHANCE = Wording(
    "gait.synergies-by-chance",
    "The same muscles, shifted at random in time, are fitted about as well. These synergies are no evidence that the "
    "muscles are coordinated.",
)
STEADY_MUSCLES = Wording(
    "gait.steady-muscles",
    "{muscles:list}: hardly any change over the {what}. Every muscle is scaled to its own maximum, so mere noise would "
    "count as much as an active muscle.",
)
TOO_MANY_SYNERGIES = Wording(
    "gait.too-many-synergies", "{muscles} muscles allow at most {most} synergies.", fix={"synergies.count": None}
)
VAF_NOT_REACHED = Wording(
    "gait.vaf-not-reached", "No number of synergies reaches a VAF of {vaf:g} %, so the largest is used."
)
POORLY_FITTED = Wording("gait.poorly-fitted", "The synergies account for under {percent:g} % of {muscles:list}.")

# Gait events
SOURCE_GIVES_NO_CYCLE = Wording(
    "gait.source-gives-no-cycle",
    "“{source}” gives no whole cycle in this recording. Choose another source.",
    fix={"cycles.source": "auto"},
)
NO_CYCLES = Wording(
    "gait.no-cycles",
    "This recording has no gait cycles: no foot-strike events, foot switch, foot markers or force plate. You can list "
    "the strikes in a file NAME_events.csv, and add it together with the recording. For other repetitions, mark "
    "segments on the Chart page.",
)
STARTS_IN_SWING = Wording(
    "gait.starts-in-swing",
    "These cycles start when one foot passes the other: in mid-swing, at about 80 % of the usual heel-strike cycle.",
    fix={"cycles.source": "markers"},
)
SWITCH_INVERTED = Wording(
    "gait.switch-inverted",
    "The foot switch is taken as inverted, with swing high, since stance is the longer part in walking. In running it "
    "is not.",
    fix={"cycles.swing": "lowest"},
)
HEEL_ONLY = Wording(
    "gait.heel-only",
    "The switch is under the heel alone, so “stance” ends when the heel lifts. True stance lasts until the toes leave "
    "the ground, and is longer.",
)
SHORT_FOR_STRIDES = Wording(
    "gait.short-for-strides", "These cycles are short for strides. If the events are of both feet, give each its side."
)
NO_CYCLE_OF_FOOT = Wording(
    "gait.no-cycle-of-foot", "This recording has no whole cycle of the {side} foot.", fix={"cycles.side": "auto"}
)
NO_CYCLE_OF_OWN_FOOT = Wording(
    "gait.no-cycle-of-own-foot", "This recording has no whole cycle of the {side} foot, which this muscle belongs to."
)
SIDE_UNKNOWN = Wording(
    "gait.side-unknown",
    "The muscle's side is not known, so the {side} foot cuts it. Set its side on the Data page.",
    place=DATA_PAGE,
)
DRAG_ACROSS_ARTEFACT = Wording(
    "gait.drag-across-artefact", "Drag across the stretch that the artefact covers. To lose it all, drop the channel."
)
NO_SUCH_CYCLE = Wording("gait.no-such-cycle", "There is no cycle {number:g}. They are numbered from 1 to {count}.")

# Why a cycle is left out, as the `cycles` table says it
DROPPED_BY_HAND = Wording("gait.dropped-by-hand", "dropped by hand")
UNUSUAL_DURATION = Wording("gait.unusual-duration", "it lasts {ratio:.1f} times the usual")
TOO_LONG = Wording("gait.too-long", "it lasts over {longest_s} s")
MARKERS_HIDDEN = Wording("gait.markers-hidden", "the markers are hidden in it")

# Averaging
NONE_KEPT = Wording("gait.none-kept", "Every cycle is left out. Undo a drop, or widen the duration tolerance.")
ONE_OUTLYING = Wording("gait.one-outlying", "Cycle {number} is outlying: {why}.")
SEVERAL_OUTLYING = Wording("gait.several-outlying", "Cycle {number} is outlying: {why}. In all, {count} cycles are.")
OUTLYING_LEFT_OUT = Wording("gait.outlying-left-out", "{which} Outlying cycles are left out.")
OUTLYING_KEPT = Wording("gait.outlying-kept", "{which} Check for an artefact.", fix={"averaging.outliers": "drop"})
NO_PATTERN = Wording(
    "gait.no-pattern",
    "The muscle bursts, but at no fixed place in the cycle, so its mean is a blur. Check that the gait events belong "
    "to this recording, and are on its clock.",
)
RAW_INTERPOLATED = Wording(
    "gait.raw-interpolated",
    "Interpolating raw EMG folds its high frequencies down, and shrinks it.",
    fix={"averaging.resampling": "fourier"},
)
POWER_LOST = Wording(
    "gait.power-lost", "With {points} points a cycle, over {percent:g} % of the power is lost. Use more."
)
ALIGNMENT_INFLATES = Wording(
    "gait.alignment-inflates",
    "Alignment raises the amplitude even with no common waveform. Compare its gain with the surrogate's, under "
    "Correlated.",
)
BAD_BAND_EDGES = Wording(
    "gait.bad-band-edges",
    "The band edges must be two to seven rising numbers, such as 1, 15, 40, 100, 500.",
    fix={"averaging.edges": ""},
)
BAND_FILTERED_OUT = Wording(
    "gait.band-filtered-out", "The high-pass has already removed what lies below {low_hz:g} Hz."
)

# Coordination
ALWAYS_ON = Wording(
    "gait.always-on", "The muscle is on for nearly the whole cycle. If that is background activity, raise “On above”."
)
SCALED_TO_OWN_PEAKS = Wording(
    "gait.scaled-to-own-peaks",
    "Volts of two muscles cannot be compared, so each is scaled to the peak of its own mean cycle.",
)
ONE_SIDE_ONLY = Wording(
    "gait.one-side-only",
    "The recording has {channel} on one side only. Sides and names can be set on the Data page.",
    place=DATA_PAGE,
)
ONE_SIDE_FLAT = Wording("gait.one-side-flat", "One side is flat, or has no cycle left. Choose another muscle.")

# Sets of muscles
NO_SUCH_MUSCLE = Wording(
    "gait.no-such-muscle", "There is no muscle “{name}” to leave out.", fix={"synergies.without": ""}
)
ALL_MUSCLES_LEFT_OUT = Wording(
    "gait.all-muscles-left-out", "Every muscle is left out. Name fewer.", fix={"synergies.without": ""}
)
FLAT_OR_GAPPED = Wording(
    "gait.flat-or-gapped", "The channel is flat, or has a gap in every cycle, so it can be part of no synergy."
)
TOO_FEW_MUSCLES = Wording(
    "gait.too-few-muscles",
    "Synergies need at least {fewest} muscles over the same cycles, and better eight. Here there {verb} {count}.",
)
NOT_IN_ALL_JOINED = Wording(
    "gait.not-in-all-joined",
    "{muscles:list}: not in all of the joined recordings, and so left out of their synergies.",
    fix={"synergies.join": "recording"},
)
NO_WHOLE_CYCLE = Wording(
    "gait.no-whole-cycle", "No cycle is whole in every muscle. Drop the channel that has the most gaps."
)
LEFT_OUT_FOR_ALL = Wording(
    "gait.left-out-for-all",
    "A cycle that has a gap, or is left out, in one muscle is left out of the synergies for all.",
)
CYCLES_THINNED = Wording("gait.cycles-thinned", "Of more than {most} cycles, {most} are taken, evenly spread.")
CROSS_TALK = Wording(
    "gait.cross-talk",
    "{count} pair(s) of channels record much the same raw signal, most of all {first} and {second} (r = {r:.2f}). That "
    "is cross-talk or a shared artefact, which makes muscles seem to act together and lowers the number of synergies. "
    "Leave one of each pair out, or record with electrodes further apart.",
)
DEAD_ELECTRODES = Wording(
    "gait.dead-electrodes",
    "{muscles:list}: the signal lacks the spectrum of EMG, so it is probably noise or movement on a loose electrode. "
    "Scaled to its own maximum, it weighs as much as a muscle. Leave it out.",
)

# Matching synergies
ONE_SET = Wording("gait.one-set", "Matching synergies needs two subjects, conditions or legs, and there is one.")
FEW_SHARED_MUSCLES = Wording(
    "gait.few-shared-muscles",
    "The recordings share too few muscles. Give a muscle one name throughout, on the Data page.",
    place=DATA_PAGE,
)
SETS_LACK_MUSCLE = Wording("gait.sets-lack-muscle", "Left out for lacking a muscle that the others have: {sets}.")
RARE_MUSCLES = Wording("gait.rare-muscles", "Too few recordings have {muscles:list}, so the match does not use it.")
COUNTS_MADE_EQUAL = Wording(
    "gait.counts-made-equal",
    "To be matched, all are given {count} synergies, though {others} of {total} have another number. An extra synergy "
    "splits one in two.",
)
ALIKE_BY_CHANCE = Wording(
    "gait.alike-by-chance",
    "Most of these sets are no more alike than chance allows, so their mean is no evidence of shared synergies.",
)
