"""Why a lab cannot be read, followed or handed out."""

from analysis.messages import DATA_PAGE, Wording

ON_LINE = Wording("lab-on-line", "line {line}: {cause}")
IN_LAB_LINE = Wording("lab-in-file-line", "{file}, {cause}")
NOT_A_LAB = Wording("lab-not-a-lab", "It is not a lab. A lab's first line is “myoscope lab: {format}”.")
NEWER_FORMAT = Wording("lab-newer-format", "It has format {format}, from a newer Myoscope. Update Myoscope to open it.")
TOO_LONG = Wording("lab-too-long", "It has over {limit:,} characters, which is the limit. Make two labs of it.")
NO_TITLE = Wording("lab-no-title", "It has no title. Add a line such as “title: Grip force” under the first.")
STEP_COUNT = Wording("lab-step-count", "A lab has 1 to {most} steps. Begin each with “## ” and its title.")
NO_STEP_TITLE = Wording("lab-no-step-title", "Each step needs a title of its own. Write one after “## ”.")
NO_SUCH_EXAMPLE = Wording("lab-no-such-example", "There is no example “{name}”. Choose one of: {names:list}.")
NO_SUCH_PAGE = Wording("lab-no-such-page", "“{link}” is not a page of Myoscope. A link leads to one of: {paths:list}.")
NO_SUCH_TAB = Wording("lab-no-such-tab", "{path} has no tab “{tab}”. Choose one of: {tabs:list}.")
KEY_TWICE = Wording("lab-key-twice", "“{key}:” is given twice. Keep one, or begin a new step with “## ” and its title.")
KEY_OF_A_STEP = Wording(
    "lab-key-of-a-step", "“{key}:” belongs to a step. Begin one above it, with “## ” and its title."
)
NO_SUCH_KEY = Wording("lab-no-such-key", "There is no “{key}:”. Did you mean “{close}:”?")
NO_VIEW = Wording("lab-no-view", "“{key}:” is about the step's view. Give the step a “link:”, or take this line out.")
NO_SUCH_CONTROL = Wording(
    "lab-no-such-control", "The tab {tab} has no control “{name}”. Write it as the app does. The nearest: {close:list}."
)
NO_SUCH_TOOL = Wording("lab-no-such-tool", "There is no tool “{name}”. Choose from: {tools:list}.")
NO_SUCH_BUTTON = Wording(
    "lab-no-such-button",
    "The step has no button “{name}”. Name it under “tools:” or “show:” too, or give the words of a link in its text.",
)
NO_SUCH_NEED = Wording(
    "lab-no-such-need", "“{words}” cannot be counted. Write a number, and then one of: {things:list}."
)

UNREADABLE = Wording("lab-unreadable", "{file} cannot be read ({reason}). Check its permissions.")
LAB_GONE = Wording("lab-gone", "That lab is no longer here. Pick another under Labs.")
STEP_GONE = Wording(
    "lab-step-gone", "The lab has changed, and no longer has this step. Copy your answer, and reload the page."
)
STUDY_GONE = Wording("lab-study-gone", "The lab's study is no longer here. Choose your data in the lab's first step.")
NUMBERS_DIFFER = Wording(
    "lab-numbers-differ", "The numbers have changed since this answer was written, so check it. {changes}."
)
NO_FIGURE = Wording(
    "lab-no-figure", "The report has no figure. Tick one in the list, or press “Add to report” above a plot."
)
NOT_STORED = Wording(
    "lab-study-not-stored",
    "Only a stored study can be handed out. Drop its files on the Data page first.",
    place=DATA_PAGE,
)
HOLDS_NO_LAB = Wording(
    "lab-not-in-handout", "{file} holds no lab. If it holds recordings, drop it on the Data page.", place=DATA_PAGE
)
STEP_LACKS = Wording("lab-step-lacks", "The step “{title}” cannot be handed out. {cause} Open it, and choose again.")
DAMAGED_CHOICES = Wording("lab-damaged-choices", "{file} is damaged. Ask your teacher for another copy.")
