"""The notes and refusals about designs and their tests."""

from collections.abc import Sequence

from analysis.messages import DATA_PAGE, Wording
from analysis.study.labels.crossing import SIDE

_SPOKEN = {"channel": "muscle", SIDE: "side"}
_NO_LEVELS = {"test.first": "", "test.second": ""}
_EVERY_FACTOR = {"test.factor": "", **_NO_LEVELS}

# What there is to test
NO_SUCH_SUBJECT = Wording(
    "test.no-such-subject", "The study has no subject “{subject}”. Choose another.", fix={"test.subject": ""}
)
ONLY_MVC = Wording("test.only-mvc", "The study holds only MVC trials. Add the trials that you want to compare.")
NO_RECORDING = Wording("test.no-recording", "The study holds no recording. Add the trials that you want to compare.")
SAME_DATA = Wording(
    "test.same-data",
    "“{first}” and “{second}” hold the same data, which counts twice. Remove one on the Data page.",
    place=DATA_PAGE,
)
NO_VALUES = Wording(
    "test.no-values",
    "No recording has a value of “{measure}”. Choose another measure, or lower the detector's threshold.",
)
MIXED_UNITS = Wording(
    "test.mixed-units",
    "These recordings are in different units. If one is missing or wrong, correct it on the Data page. That converts "
    "no values.",
    place=DATA_PAGE,
)
NO_WHOLE_CURVE = Wording(
    "test.no-whole-curve", "No point of the curve has a value in every recording. Leave out those with long gaps."
)

# Factors and levels
ONE_CONDITION = Wording(
    "test.one-condition",
    "A test needs two conditions, and this study has one. Label the recordings on the Data page.",
    place=DATA_PAGE,
)
ONE_CONDITION_OF_MUSCLES = Wording(
    "test.one-condition-of-muscles",
    "A test needs two conditions, and this study has one. Label the recordings on the Data page, or compare the "
    "muscles.",
    fix={"test.factor": "muscle"},
    place=DATA_PAGE,
)
ONE_LEVEL = Wording(
    "test.one-level",
    "A test needs two levels of {factor}, and the data has {count}. Check the labels on the Data page.",
    place=DATA_PAGE,
)
NO_BOTH_SIDES = Wording(
    "test.no-both-sides",
    "No muscle was recorded on both sides, so side cannot be a factor.",
    fix={"test.beside": "none"},
)
ONE_MUSCLE = Wording(
    "test.one-muscle", "Only one muscle was recorded, so muscle cannot be a factor.", fix={"test.beside": "none"}
)
TOO_MANY_LEVELS = Wording(
    "test.too-many-levels", "{factor} has over {most} levels. Name the two that you want to compare."
)
NO_FACTOR_WITH_LEVELS = Wording(
    "test.no-factor-with-levels",
    "No factor has the level{count:plural} {levels}. Choose the factor first, and then its levels.",
    fix=_NO_LEVELS,
)
NO_SUCH_LEVEL = Wording(
    "test.no-such-level", "No recording has the {factor} “{level}”. Choose among: {present:list}.", fix=_NO_LEVELS
)
MUSCLE_LACKS_LEVEL = Wording("test.muscle-lacks-level", "{channel} has no value in “{level}”, so it is not tested.")
RARE_LEVELS = Wording(
    "test.rare-levels", "Most subjects have no {levels}, which is left out.", fix={"test.rare_levels": True}
)
UNLABELLED = Wording(
    "test.unlabelled", "Recordings without a {factor} are left out. Label them on the Data page.", place=DATA_PAGE
)
MEASURED_ONCE = Wording(
    "test.measured-once",
    "{levels} was measured once, so it is compared with each level of {repeated}, and is in no other test.",
)

# Terms that are not tested
OTHER_FACTORS = Wording("test.other-factors", "Only {factor} is tested, and not {others}.", fix=_EVERY_FACTOR)
COMBINED_FACTORS = Wording(
    "test.combined-factors",
    "The condition combines {factors}, which are not tested apart here, nor is their interaction.",
    fix=_EVERY_FACTOR,
)
HIDDEN_INTERACTION = Wording(
    "test.hidden-interaction",
    "The effect of {factor} depends on {others}, which this average hides. Test the factors together.",
    fix=_EVERY_FACTOR,
)
MISSING_COMBINATION = Wording(
    "test.missing-combination", "Nothing is “{cell:list}”, so the interaction {term} cannot be tested."
)
NO_REPEATS = Wording("test.no-repeats", "The interaction {term} cannot be tested without repeats of its combinations.")
INCOMPLETE_SUBJECTS = Wording(
    "test.incomplete-subjects", "The interaction {term} cannot be tested, since too few have all of its combinations."
)
TOO_MANY_COMBINATIONS = Wording(
    "test.too-many-combinations", "The interaction {term} has over {most} combinations, and is not tested."
)
UNLIKE_UNITS = Wording(
    "test.unlike-units",
    "The interaction {term} is not tested, since too few subjects have every level of one of its factors.",
)

# Who and what is compared
NO_WHOLE_SUBJECTS = Wording(
    "test.no-whole-subjects",
    "Subjects cannot be the unit here: fewer than two have every level of {term}. Use trials, activations or cycles.",
    fix={"test.unit": "trial"},
)
NO_WHOLE_RECORDINGS = Wording(
    "test.no-whole-recordings",
    "Fewer than two recordings have every level of {term}. Test each channel alone.",
    fix={"test.beside": "none"},
)
EMPTY_COMBINATION = Wording(
    "test.empty-combination",
    "No subject is left in one combination of {term}. Check the labels on the Data page.",
    place=DATA_PAGE,
)
LACK_A_LEVEL = Wording("test.lack-a-level", "{noun}s with a measurement missing are left out: {names}.")
IN_SEVERAL_GROUPS = Wording("test.in-several-groups", "{noun}s that are in more than one group are left out: {names}.")
NOTHING_TO_COMPARE_WITH = Wording(
    "test.nothing-to-compare-with",
    "What has nothing to be compared with in its own {block} is left out: {count} {noun}{count:plural}.",
)
SHARED_COMBINATIONS = Wording(
    "test.shared-combinations",
    "The levels of {term} are compared only where all of them were recorded with the same {factors}. That leaves out "
    "values of {levels}.",
)
NO_FINER_UNIT = Wording(
    "test.no-finer-unit",
    "{measure} has no value for each {unit}, so the unit was chosen automatically.",
    fix={"test.unit": "auto"},
)

# What the design cannot tell
CONFOUNDED = Wording(
    "test.confounded",
    "The factors {factors} are confounded: they change together, so no test can tell which of them matters. Record "
    "the missing combinations too.",
)
PARTLY_CONFOUNDED = Wording(
    "test.partly-confounded",
    "Some levels of {first} also differ in {second}, so either may be the cause of a difference between them.",
)
ADJUSTED_MEANS = Wording(
    "test.adjusted-means",
    "The levels of {factors} are unevenly mixed. Their means are adjusted for that in the tests, so a difference may "
    "not be that of the plain means, which Summary and Compare give.",
)
CANNOT_ADJUST = Wording(
    "test.cannot-adjust",
    "The levels of {term} differ in their mix of {factors}, which shuffling and ranking cannot allow for here.",
    fix={"test.method": "auto"},
)

# What a result is about
POOLED = Wording(
    "test.pooled",
    "{noun}s of {people} subjects are pooled as if independent. Where subjects differ in their response, this finds "
    "effects that are not there in the population.",
    fix={"test.unit": "auto", "test.shuffle": "within"},
)
NOT_INDEPENDENT = Wording(
    "test.not-independent",
    "The {unit}s of one trial are not independent, so p is too small. It describes these recordings only.",
    fix={"test.unit": "auto"},
)
OF_THESE_RECORDINGS = Wording(
    "test.of-these-recordings",
    "{noun}s are the unit. Those of one recording are not independent people, so the result holds for these "
    "recordings only.",
)
OF_THIS_SUBJECT = Wording(
    "test.of-this-subject", "{noun}s are the unit, so the result holds for this subject, not for people in general."
)
OF_THESE_SUBJECTS = Wording(
    "test.of-these-subjects",
    "{noun}s are the unit, so the result holds for these {people} subjects, not for people in general.",
)
PARTS_AVERAGED = Wording(
    "test.parts-averaged",
    "The parts of one hold, like the windows of one recording, are not independent, so they count as one value.",
)
SHARED_ERROR = Wording(
    "test.shared-error",
    "With two values of each level, the test must assume that all levels scatter alike. Trust only a p that is well "
    "below the significance level, or record a third.",
)
TOO_FEW = Wording(
    "test.too-few",
    "With so few {noun}s the smallest possible p is {p:.2g}, so no effect could be significant. Record more.",
)
TOO_FEW_TO_SHUFFLE = Wording(
    "test.too-few-to-shuffle",
    "With so few {noun}s the smallest possible p is {p:.2g}, so no effect could be significant. Let the design choose "
    "the test, or record more.",
    fix={"test.method": "auto"},
)
TOO_MANY_TESTS = Wording(
    "test.too-many-tests",
    "Allowing for {count} tests, the smallest possible p is {p:.2g}, so {which} of them could be significant. Let the "
    "design choose the test.",
    fix={"test.method": "auto"},
)
NOT_COMPUTABLE = Wording(
    "test.not-computable",
    "The {test} cannot be computed from so few, or such equal, values.",
    fix={"test.method": "permutation"},
)
FEWER_IN_VARIANTS = Wording(
    "test.fewer-in-variants",
    "Some analyses (reference: {references:list}) have only {fewest} of the {most} {unit}s. Their p may differ for "
    "that reason alone.",
)
NOT_REPEATABLE = Wording("test.not-repeatable", "With these settings, {term} cannot be tested for {channel}.")


def listed(words: Sequence[str], most: int = 6, last: str = "and") -> str:
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} and {len(words) - most + 1} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(levels: Sequence[str], last: str = "and") -> str:
    return listed([f"“{level}”" for level in levels], last=last)


def spoken(factor: str) -> str:
    """Of a factor, or of a term's name."""
    return " × ".join(_SPOKEN.get(each, each) for each in factor.split(" × "))
