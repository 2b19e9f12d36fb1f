"""What a column's first cells look like, for where its name does not say enough."""

import re
from collections.abc import Sequence
from itertools import islice

# The first cells of each column.
Sample = Sequence[Sequence[str]]
SAMPLE_ROWS, _JUDGED = 200, 30

# Patterns for a whole cell, in any letter case.
BLANK = r"|-|nan?|n/a|#n/a|nat|null|none|\\n|#(ref|value|div/0|num|null)!|#name\?"
NUMBER = r"[+-]?[\d.,]*\d(e[+-]?\d+)?"
DECIMAL = r"-?\d+[.,]\d{2,}"
INHABITED_LATITUDE = r"(-[0-4]?\d|-5[0-5]|[0-6]?\d|7[01])([.,]\d+)?"
SMALL_COUNT = r"\d{1,2}([.,]0+)?"
CLOCK = r"(.*\D)?\d{1,2}(:|h|时|点)[0-5]\d(\D.*)?"
UNIX_TIME = r"1\d{9}(\d{3}|\.\d+)?"
DAY = r"\d{1,4}[./年-]\d\d?[./月-]\d{1,4}日?( 00:00(:00)?)?|20\d\d[01]\d[0-3]\d"
DATED_CLOCK = f"({DAY})[ T].*[1-9].*"
DATED = f"{DATED_CLOCK}|{UNIX_TIME}"
ANY_TIME = f"|{CLOCK}|{NUMBER}|{DAY}|.*\\d ?[ap]m"
RANGE = "([^-]*[0-9]:[0-5][^-]*?) ?(?:-|\u2013|~|to|bis|至) ?([^-]*[0-9]:[0-5][^-]*)"
POINT = (
    r"(srid=\d+;)?point.*\(.*|.*coordinates.*|[(\[{] ?-?[\d.]+[, ]+-?[\d.]+ ?[)\]}]"
    r"|[(\[]? ?[+-]?\d+[.,]\d+°?[,; \uff0c]+[+-]?\d+[.,]\d+°? ?[)\]]?"
)
PATH = r"(srid=\d+;)?(multi)?linestring.*|.*\[ ?[\[(].*|\[\]|([\d., -]+[;|])+[\d., -]+"
LABEL = f"(?!({CLOCK}|{POINT})$).*"
LEAVE_AT = (
    r"pu|pick ?-?_?up.*|dep(art.*)?|leave.*|origin|start|ab(fahrt)?|abholung|départ|出发.*|上车.*"
)
ARRIVE_BY = (
    r"do|drop ?-?_?off.*|arr(iv.*)?|app(t|ointment).*|dest(ination)?|an(kunft)?|到达.*|下车.*"
)
YES, NO = r"y|yes|true|t|1|是|ja", r"n|no|false|f|0|否|nein"
TICK = "x|✓|✔|oui|s[ií]"
WALKING = (
    r"amb?|ambul\w*|walk(ing|er|s)?|cane|crutch(es)?|rollator|seat(ed)?|no(ne)?|-|步行|无|"
    r"gehf(ä|ae)hig|sitzend"
)
WHEELCHAIR = (
    r"((manual|power(ed)?|electric|motori[sz]ed|standard|wide|large)[ _-]?)?"
    r"(wheel[ _-]?chair|chair|w/?c)([ _-]?(user|\(?(manual|power|electric)\)?))?|wh|wch|"
    r"(mobility )?scooter|(电动)?轮椅|(e-|elektro)?rollstuhl|fauteuil roulant|ufr|silla de ruedas"
)
STRETCHER = "stretcher|str|gurney|担架|liegend|trage|brancard|camilla"
WHEELCHAIR_KIND = f"{WHEELCHAIR}|manual|power|electric"
ANY_MOBILITY = f"{WALKING}|{WHEELCHAIR}|{STRETCHER}"
# Unlike "walk" or "scooter", these mean nothing else in a table of trips.
PLAIN_MOBILITY = "amb|ambulatory|.*wheel ?chair.*|wc|stretcher"
PRIVATE = r"(private|exclusive|solo|alone|privat)( ride| trip)?|not shared|独享|专车|包车"
SHARED = r"(shared?|pool(ed)?|shareable)( ride| trip)?|拼车|合乘"
CANCELLED = (
    r".*(\b(cancel|no[ _-]?show|missed|denied|rejected|refused|void|storn|ann?ul|inactive|retired)"
    r"|_cancel|out of service|取消).*"
)


def is_like(cell: str, pattern: str) -> bool:
    # No pattern needs more than the start of a long cell.
    return re.fullmatch(pattern, cell.strip()[:120], re.IGNORECASE | re.DOTALL) is not None


def has_content(cells: Sequence[str]) -> bool:
    return not all(is_like(cell, BLANK) for cell in cells)


def holds(cells: Sequence[str], pattern: str) -> bool:
    """Whether most filled cells match. An empty column does if an empty cell would."""
    given = list(islice((cell for cell in cells if not is_like(cell, BLANK)), _JUDGED)) or [""]
    return 2 * sum(is_like(cell, pattern) for cell in given) > len(given)
