"""The notes and refusals about tables and their layouts."""

from analysis.messages import DATA_PAGE, Wording

NO_CHOICE = Wording("layout-no-choice", "“{word}” is no choice for {key}. Use one of: {choices:list}.")
NO_RATE = Wording("layout-no-rate", "“{word}” is not a sampling rate. Give samples per second, such as 2000.")
NO_LINE_NUMBER = Wording(
    "layout-no-line-number", "“{word}” is not the number of a line or sheet. Give a whole number, such as 3."
)
NO_KEY = Wording("layout-no-key", "“{word}” is no part of a table's layout. Write KEY=VALUE with any of: {keys:list}.")
ODD_QUOTE = Wording(
    "layout-odd-quote",
    "The layout has a quotation mark too many. Write it like this: names=2 numbers=4 columns=time-ms,emg,skip.",
)
NUMBERS_TOO_HIGH = Wording(
    "layout-numbers-too-high", "The numbers must start below the names and units. Choose a later line for them."
)

NO_TABLE = Wording(
    "no-table",
    "It holds no table of numbers. Export the samples with one row each and a column per channel, or state its layout.",
)
NO_SHEET_TABLE = Wording(
    "no-sheet-table", "No sheet holds a table of numbers. If its cells are formulas, open it in Excel and save it once."
)
NO_SHEET = Wording("no-such-sheet", "It has no sheet {sheet}. Choose one from 1 to {count}.")
NO_NUMBERS = Wording(
    "no-numbers-there", "There are no numbers to read from line {line} on. Check that line and the columns."
)
EMPTY_COLUMN = Wording(
    "empty-column", "Column {column} holds no numbers. Leave it out, or check the separator and decimal mark."
)
NO_SIGNAL = Wording("no-signal-column", "No column is a signal. Say which of them holds the EMG.")
WHICH_UNIT = Wording(
    "which-time-unit", "Column {column} rises by about {step:g} a row. Choose which unit of time that is."
)
NO_CLOCK = Wording("no-clock", "The time column does not rise like a clock. Leave it out, and give the rate instead.")
MIXED_UNITS = Wording("mixed-units", "Column {column} mixes the units {one} and {other}. Export it in one unit.")
TOO_MANY_ROWS = Wording(
    "too-many-rows", "It has over {limit} rows, too many to be channels or sweeps. Take the columns instead."
)
TOO_GARBLED = Wording("too-garbled", "{first}, and {more} more do not fit. Mend them, or export again.")
COMMA_OR_COLUMNS = Wording(
    "comma-or-columns",
    "“{line}” could be one number with a decimal comma, or two columns. Add a header row that names the columns, or "
    "choose under File layout{or_flag}.",
    flag="--layout decimal=comma or --layout decimal=point",
)
COMMAS_TWICE = Wording(
    "commas-twice",
    "Commas stand both between its columns and inside its numbers. Export it with semicolons, or with decimal points.",
)
OTHER_NOTATION = Wording(
    "other-notation",
    "The column “{name}” holds values such as “{value}”, which are not written like the other numbers. Use one "
    "decimal mark throughout, write negative numbers with a minus sign, and put units in the header.",
)

HAS_TEXT = Wording("line-has-text", "Line {line} has “{text}” where a number belongs")
HAS_MORE = Wording("line-has-more", "Line {line} has more numbers than the lines before it")
HAS_FEWER = Wording("line-has-fewer", "Line {line} has fewer numbers than the other lines")
GARBLED = Wording("garbled-lines", "{count} garbled line(s) are treated as gaps. {first}.", doubt=True)
GARBLED_LOG = Wording("garbled-log", "{count} garbled line(s) are treated as gaps, first line {line}.", doubt=True)
COMMENTS = Wording(
    "comments-skipped", "Comments or repeated headers among the numbers were skipped, first at line {line}."
)
CHATTER = Wording("messages-skipped", "{count} line(s) of messages among the numbers were skipped.")
EMPTY_ROWS = Wording(
    "empty-rows", "{count} empty row(s) among the numbers were skipped. Write NaN in a row that is a missing sample."
)
WORDY = Wording("wordy-lines", "{count} line(s) without numbers were passed over.")
OVERLONG = Wording(
    "overlong-lines", "{count} line(s) have more numbers than there are columns. The rest is not read.", doubt=True
)
_UNREAD = "No number was found in {cells} cell(s) and {lines} line(s), so samples may be missing there."
FEW_UNREAD = Wording("few-cells-unread", _UNREAD)
MANY_UNREAD = Wording("many-cells-unread", _UNREAD, doubt=True)
TOTAL = Wording("total-left-out", "The row “{label}” under the table was left out.")
FOOTER = Wording("footer", "{count} line(s) of text after the numbers were left out, from line {line}.")
UNREAD_BLOCK = Wording(
    "block-left-out",
    "{count} lines from line {line} on were left out, though they hold numbers. Check the file's layout.",
    place=DATA_PAGE,
    doubt=True,
)
SUMMARIES = Wording("summaries", "{count} block(s) of under {rows} rows, such as a summary, were left out.")
RESULTS_BESIDE = Wording(
    "results-beside", "Column {column} has only a few numbers at its top, such as a mean, and was left out."
)
UNSUITED_SHEETS = Wording("unsuited-sheets", "The layout does not suit {sheets:list}, left out here.", doubt=True)
LONG_FORMAT = Wording("long-format", "The table is in long format, and was divided into a channel for each label.")
TURNED = Wording("table-turned", "Its few rows are very long, so each row was read as a column.")

# A guess that is in doubt quotes its cause, and prints the flags that settle it.
ASK = Wording(
    "which-reading", "{cause} Settle it on the Data page{or_flag}.", place=DATA_PAGE, flag="{flags}", doubt=True
)
STARTS_AGAIN = Wording(
    "starts-again", "The file's time starts again {count} time(s), and each start begins a recording."
)
THOUSANDS = Wording(
    "comma-or-thousands",
    "Its commas were read as decimal marks, but could as well mark thousands. If they do, the values are 1000 times "
    "too small.",
)
WIDER_THAN_LONG = Wording(
    "wider-than-long", "It was read as {channels} channels of only {rows} samples, but each row may be a channel."
)
ROWS_IN_DOUBT = Wording(
    "rows-in-doubt", "Each of its {count} rows was read as a {one}, but could as well be a {other}."
)
LIKE_CONDITIONS = Wording(
    "columns-like-conditions", "Its columns were read as channels, but are named like conditions or trials."
)
SHEETS_JOINED = Wording(
    "sheets-joined", "The signals of {sheets:list} were taken to be recorded at the same time as the other sheets."
)

IN_TURN = Wording(
    "values-in-turn",
    "Its values repeat a pattern every {count} rows. That is interference, or {count} channels that were logged in "
    "turn and need a column each.",
    doubt=True,
)
REPEATED_BUFFER = Wording(
    "repeated-buffer",
    "Most values of “{name}” are copies of those {rows} rows before, as when a logger writes one buffer again and "
    "again. Its times and spectrum are then not the muscle's.",
    doubt=True,
)
FEATURES = Wording(
    "table-of-features",
    "Its columns are named like features of EMG, with a row for each window. Add the samples instead.",
    doubt=True,
)
