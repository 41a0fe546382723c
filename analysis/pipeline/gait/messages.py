"""The notes and refusals about gait cycles and synergies."""

from analysis.messages import Wording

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
