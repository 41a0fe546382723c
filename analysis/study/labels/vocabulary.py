"""What the words in the names of files mean, in the languages that students use most."""

import re
import unicodedata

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
    rf"(?<![\d.,])\d+(?:[.,]\d+)?(?:[ _-]?(?i:(?![a-z](?![a-z]))(?:{'|'.join(QUANTITIES.values())}))|"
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
    r"calf|arm|leg|hand|wrist|elbow|knee|ankle|thumb|index|(?:non-?)?dominant|lento|rapido|fuerte|leve|pesado|with(?:out)?"
)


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
    unit = word.lstrip("0123456789.,_- ").casefold()
    found = (name for name, units in QUANTITIES.items() if re.fullmatch(units, unit))
    return next(found, "") if AMOUNT.fullmatch(word) else ""
