"""What the words in the names of files mean, in the languages that students use most."""

import re
import unicodedata

from analysis.study.numeric_levels import NUMBER_WORDS

_EDGE = r"(?<![^\W_])"  # no letter or digit before it
_PERSON = (
    r"sub(?:je[ck]t|j)?|participante?|pati[eë]nte?|pa[cz]iente|volunt(?:eer|[aá]ri[oa])|person[ae]?|student|user|"
    r"usu[aá]rio|suj(?:et[oa]?|eito)?|soggetto|proband(?:in)?|teilnehmer(?:in)?|proefpersoon|deelnemer|pessoa|"
    r"indiv[ií]duo|alumn[oa]|alun[oa]|denek|badany|osoba|subjek|испытуемый|пациент|被试|受试者|被験者|피험자"
)
SUBJECT = re.compile(
    rf"{_EDGE}(?:(?:{_PERSON}|pp|vp|id|s|p)[-_ ]?\d+|(?:{_PERSON})[-_ ][a-z](?![^\W_])|(?:fe)?male\d+(?![^\W_]))",
    re.IGNORECASE,
)
REPEAT = re.compile(
    r"(?<![^\W\d_])(?:trial|rep(?:eat|etition|etici[oó]n|eti[cç][aã]o)?|take|attempt|intento|ensayo|prueba|toma|essai|"
    r"versuch|prova|tentativa|poging|round|ronda|runde|t|r)[-_ ]?\d+(?![^\W_])|\(\d+\)",
    re.IGNORECASE,
)
# What a program adds when it saves: the sheet, the word for a copy, the date and the time.
ADDED_ON_SAVING = re.compile(
    r" - (?:(?:sheet|hoja|feuille?|tabelle|foglio|planilha|página|blad) ?\d+|cop(?:y|ia|ie)|kopie)(?![^\W_])|"
    r"(?<!\d)(?:20\d\d([-_.])[01]\d\1[0-3]\d|20\d\d(?:0[1-9]|1[0-2])[0-3]\d|[0-3]\d([-.])[0-3]\d\2(?:20\d\d))"
    r"(?:[-_ T]+[0-2]\d[-_.:h]?[0-5]\d(?:[-_.:m]?[0-5]\d)?)?(?!\d)",
    re.IGNORECASE,
)
QUANTITIES = {
    "load": r"kgs?|g|lbs?|n|nm|kilos?|grams?|pounds?|newtons?|(?:text)?books?|plates?|bottles?|bricks?|libros?|livres?",
    "effort": r"%(?: ?mvi?c)?|pct|percent",
    "length": r"mm|cm|m",
    "speed": r"km/?h|kph|mph|mps|rpm|bpm",
    "angle": r"°|deg(?:rees)?|grados|graus",
    "duration": r"ms|s|secs?|min",
    "stimulus": r"ma|hz",
}
# A capital N or M after a number is as often a part of a subject's code, so only round forces count.
AMOUNT = re.compile(
    rf"−?(?<![\d.,])\d+(?:[.,]\d+)?(?:[ _-]?(?i:(?![a-z](?![a-z]))(?:{'|'.join(QUANTITIES.values())}))|"
    r" ?[gms]| N|(?<=[05])N)(?![^\W\d_])"
)
# A repeat, unless it is the task.
RUN = re.compile(rf"(?<![^\W\d_])(?i:run)[-_ ]?(?!{AMOUNT.pattern})\d+(?![^\W_])")
SIDES = {
    **dict.fromkeys(
        re.findall(r"\w+", "left l lt izquierda izquierdo izq gauche links esquerda esquerdo sinistra"), "left"
    ),
    **dict.fromkeys(
        re.findall(r"\w+", "right r rt derecha derecho der droit droite rechts direita direito destra"), "right"
    ),
}
MVC = re.compile(r"(?:mvi?c|cvmi?|civm|mcv)\d*")
# The number after one of these is a level, and no repeat.
NUMBERED = re.compile(
    r"cond(?:ition|icion)?|level|nivel|load|carga|weight|peso|speed|task|tarea|gest(?:ure|o)?|ex(?:ercise)?|ejercicio|"
    r"pos(?:ition|ture)?|day|dia|week|ses(?:s?ion)?|visit|stage|phase|angle|mov(?:ement)?|class|group|grupo"
)
# Nobody is called by one of these.
TASK = re.compile(
    r"(?:base ?line|basal|rest|relax|repos|ruhe|fatig|walk|gait|march|camin|jog|sprint|jump|salto|squat|sentad|lunge|"
    r"stair|stand|sitt|seated|lift|curl|flex|exten|abduc|adduc|prona|supina|contrac|isom|isot|concen|eccen|dynam|"
    r"static|grip|grasp|pinch|clench|chew|bicep|tricep|forearm|quad|hamstr|delt|tibial|gastro|soleus|vastus|trapez)\w*|"
    r"run(?:ning)?|sit|hold|push|pull|press|fist|open|closed?|up|down|fast|slow|normal|heavy|light|medium|big|small|"
    r"large|high|low|max|min|weak|strong|hard|soft|full|half|pre|post|before|after|antes|despues|control|noise|test|"
    r"calf|arm|leg|hand|wrist|elbow|knee|ankle|thumb|index|(?:non-?)?dominant|lento|rapido|fuerte|leve|pesado|with(?:out)?|"
    r"foam|floor|firm|barefoot|shod|shoes?|heels?|toes?|incline|decline|uphill|downhill|flat|front|back|eyes|caffeine"
)

# These say nothing about what was done.
FILLER = re.compile(r"s?emg|data|datos|daten|raw|recording|rec|export|signal|file|copy|lab\d*|untitled|new")
# One person can be a control and then be treated, but cannot be two kinds of person.
_CONTROL = r"controls?|controles?|controll[oi]|ctrl|ctl|kontroll(?:e|gruppe)?|temoins?|placebo|sham"
_TREATED = r"treated|treatment|intervention|experimental|tratamiento"
_REFERENCE_PEOPLE = (
    r"healthy|san[oa]s?|sains?|gesunde?|saudavel|untrained|untrainiert|sedentary|sedentari[oa]s?|novices?|beginners?|"
    r"hc|amateurs?|young(?:er)?|jovenes|joven|jeunes?|jung|child(?:ren)?|non-?athletes?"
)
_OTHER_PEOPLE = (
    r"trained|patients?|pacientes?|patienten|athletes?|atletas?|sportler|experts?|elite|old(?:er)?|elderly|seniors?|"
    r"adults?|mayores|entrenad[oa]s?|trainiert|stroke|amputees?|runners?|swimmers?|cyclists?|dancers?|climbers?"
)
SEX = re.compile(r"(?:fe)?males?|(?:wo)?m[ae]n|hombres?|mujer(?:es)?|hommes?|femmes?|manner|frauen|boys?|girls?")
KIND_OF_PERSON = re.compile(f"{_REFERENCE_PEOPLE}|{_OTHER_PEOPLE}|{SEX.pattern}")
NAMED_GROUP = re.compile(r"(?i)\b(?:group|grupo|gruppe|groupe|gruppo|groep) (?:\d+|[a-z])\b")
# Words that are levels of a well-known factor, by the factor's name and their rank. A level of lower rank comes first,
# and a word that is not listed has rank 0. Each is a pattern for a word in lower case and without accents.
_OCCASION = r"(?:test|teste|fatigue|fatiga|exercise|training|op|stretch|intervention)?"
SCALES: dict[str, dict[float, str]] = {
    "group": {-3: f"{_CONTROL}|{_REFERENCE_PEOPLE}", 0: SEX.pattern, 1: f"{_TREATED}|{_OTHER_PEOPLE}"},
    "time": {
        -3: r"baseline|basal",
        -1: rf"pre{_OCCASION}|before|antes|avant|vor(?:her)?|prima|voor|fresh|unfatigued|"
        r"start|begin(?:ning)?|early|first|initial|inicio|inicial|debut|anfang|morning",
        -0.2: r"during|durante|pendant|wahrend|tijdens|mid(?:dle)?",
        1: rf"post{_OCCASION}|after|despues|depois|apos|pos|apres|nach(?:her)?|dopo|na|fatigued?|fatiga|tired|"
        r"end|late|last|final|fin|ende|evening",
        2: r"recovery|recuperacion|recuperation|erholung|follow(?:up)?|retention|retest",
    },
    "speed": {
        -1: r"slow(?:ly)?|lent[oae]?|despacio|devagar|langsam|langzaam",
        1: r"fast|quick|rapid[oae]?|vite|schnell|veloce|snel",
    },
    "load": {
        -2: r"unloaded|noload|empty|bodyweight",
        -1: r"light|liger[oa]|leve|leger|legere|leicht|legger[oa]|licht",
        1: r"heavy|loaded|pesad[oa]|lourde?|schwer|pesante|zwaar",
    },
    "effort": {
        -3: r"rest(?:ing)?|relax(?:ed)?|repos|reposo|repouso|riposo|ruhe|rust",
        -1: r"weak|soft|gentle|easy|mild|submax(?:imal)?|debil|suave|faible|schwach|frac[oa]|debole|zwak",
        1: r"strong|hard|fuerte|forte?|stark|sterk",
        2: r"max(?:imal|imum|im[oa])?",
    },
    "intensity": {
        -1: r"low|baj[oa]|baix[oa]|bas|basse|bass[oa]|niedrig|laag|minimal|minimum|half",
        1: r"high|alt[oa]|haute?|hoch|hoog|full",
    },
    "size": {
        -1: r"small|short|narrow|pequen[oa]|petite?|klein|piccol[oa]",
        1: r"big|large|long|wide|grande?|gross|groot",
    },
    "limb": {-1: r"dominant|dominante|dom|unaffected", 1: r"nondominant|nondom|affected"},
}
# These have a rank, but belong to no one factor.
_OTHER_RANKS = {
    -2: r"without|none|sin|sans|ohne|senza|sem|zonder",
    -1: r"left|izquierd[oa]|gauche|links|esquerd[oa]|sinistra",
    -0.2: r"normal|medium|moderate|medi[oa]|moderad[oa]|moyen(?:ne)?|mittel|preferred|comfortable",
}
NEGATIONS = frozenset({"no", "non", "not", "nicht", "nao"})
INTENSIFIERS = frozenset({"very", "extra", "muy", "muito", "tres", "sehr", "molto", "zeer"})
_RANKED = [
    (re.compile(words), scale, rank)
    for scale, ranks in (*SCALES.items(), ("", _OTHER_RANKS))
    for rank, words in ranks.items()
]


def rank_of(word: str) -> float:
    """For a plain word: below 0 if it usually comes first, as “before” does, and above 0 if it comes last."""
    return next((rank for words, _, rank in _RANKED if words.fullmatch(word)), 0)


def folded(text: str) -> str:
    """The same for all spellings that differ only in case, or in how their letters are encoded."""
    return unicodedata.normalize("NFKC", text).casefold()


def plain(word: str) -> str:
    """In lower case and without accents."""
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", word) if not unicodedata.combining(letter)
    ).casefold()


def quantity_of(word: str) -> str:
    """“load” for “2.5 kg”; empty for what is no amount."""
    unit = word.lstrip("−0123456789.,_- ").casefold()
    found = (name for name, units in QUANTITIES.items() if re.fullmatch(units, unit))
    return next(found, "") if AMOUNT.fullmatch(word) else ""


def scale_of(level: str) -> str:
    """“time” for “before”, and “speed” for “very slow”; empty for a level of no well-known factor."""
    word = plain(level).rpartition(" ")[2].removeprefix("non-")
    return next((scale for words, scale, _ in _RANKED if words.fullmatch(word)), "")


def is_condition(word: str) -> bool:
    """Whether the word is known to say what was done, or how. Nobody is called by such a word."""
    text = plain(word)
    stem = text.rstrip("0123456789 ")
    if quantity_of(word) or scale_of(word) or text in SIDES or text.partition(" ")[0] in (*NEGATIONS, *NUMBER_WORDS):
        return True
    return bool(MVC.fullmatch(text) or TASK.fullmatch(stem) or NUMBERED.fullmatch(stem))
