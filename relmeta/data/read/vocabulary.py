"""The words people use in headers and status columns."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise


def _words(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


UNITS = _words(
    "h hr hrs hour hours d day days week weeks month months year years s sec seconds min minutes "
    "betriebsstunden cycle cycles km miles revolutions stunden tage heures jours horas dias "
    "kilocycles kcycles megacycles kilometers kilometres yrs revs"
)
OTHER_UNITS = frozenset({"%", "$", "€", "£", "usd", "eur", "kg", "g", "lb", "l", "m3", "w", "kw"})
GAPS = _words("gap gaps tbf between interarrival interfailure last previous")
TIME = _words(
    "time times age ages duration life lifetime lifetimes ttf runtime uptime mileage odometer "
    "zeit dauer lebensdauer laufzeit temps duree tiempo tempo"
)
# Words for the two ends of a pair of columns. A start may begin an interval, or a watch.
LOWER, UPPER = _words("lower left l xl lo low"), _words("upper right u r xr hi high")
OPENING = _words("start tstart begin from time0 time1 t0 t1 von")
CLOSING = _words("end stop tstop exit to time1 time2 t1 t2 bis")
# A header made of these words alone is surely a life.
BESIDE_TIME = _words(
    "t at in of on or de vie failure fail event service operating operation running run test "
    "survival fatigue state suspension million millions thousand thousands column 1 2"
)
PLAIN_TIME = UNITS | TIME | UPPER | CLOSING | BESIDE_TIME
DOWNTIME = _words(
    "downtime down_time outage labor labour ttr repair_hours repair_time breakdown_dur "
    "breakdown_duration"
)
PERIODS = _words("day week month quarter year period interval")
CUMULATIVE = _words("cumulative cum cumul accumulated running")

# Statuses that have one meaning.
FAILED = _words(
    "failed failure fail fails f event observed dead death died broken exact uncensored "
    "breakdown corrective ausfall ausgefallen defaillance panne fallo"
)
CENSORED = _words(
    "censored c s suspended suspension susp survived surviving running working right alive + "
    "operating no_failure runout run_out rc right_censored r_censored still_running "
    "still_working not_failed unfailed in_service zensiert censure"
)
END = _words("end ended e stop end_of_observation end_of_test end_of_history ende fin")
START = _words(
    "start started begin beginning entry start_of_observation beginn anfang debut inicio"
)
OF_UNITS = {
    **dict.fromkeys(FAILED, "failed"),
    **dict.fromkeys(CENSORED, "censored"),
    **dict.fromkeys(_words("left left_censored l_censored lc"), "left"),
    **dict.fromkeys(_words("interval interval_censored ic"), "interval"),
}
OF_SYSTEMS = dict.fromkeys(START, "start") | dict.fromkeys(END, "end")
NEW = _words("installed commissioned")  # a start in a log of dates; beside an age, a survivor
# These have a usual meaning, but a replacement may be planned, and a unit retired for a fault.
PRESUMED = dict.fromkeys(_words("repair repaired replacement replaced"), "failed")
PRESUMED["retired"] = "censored"
NUMBERED = {"2": "left", "-1": "left", "3": "interval"}  # as R's Surv and others number them
TRUE, FALSE = _words("1 true t yes y"), _words("0 false f no n")

# As a failure mode, these say that nothing failed, and those say nothing clear.
NO_FAULT = _words("none ok good no_fault no_fault_found nff intact active")
NO_FAULT |= (CENSORED | END) - _words("c s right e")
NO_MODE = _words("0 s c - na n_a") | {""}
TOTALS = _words("total totals subtotal sum mean average avg median mttf mtbf summe")
# Phrases that hint that some units have not failed: strongly, then faintly.
SUSPENSIONS = _words("censored suspended suspension suspensions")
SURVIVAL = SUSPENSIONS | _words(
    "survived survivors runout running ok none not_fail not_failed no_failure in_service"
)
PLANNED = _words("planned scheduled preventive preventative pm inspection routine vorbeugend")
UNFAILED = SURVIVAL | END - {"e"} | NO_FAULT | PLANNED
UNFAILED |= _words(
    "still withdrawn lost spare installed pass passed stopped terminated sold upgrade cens "
    "survivor operational reading"
)
EARLIER = _words("left lcens l_cens before interval")

# Headers that say what a 1 means, and those that do not.
ONE_IS_CENSORED = _words("censored is_censored right_censored suspended suspension survived")
ONE_IS_FAILED = _words("failed is_failed failure fail event observed event_observed uncensored")
FLAGS = ONE_IS_CENSORED | ONE_IS_FAILED
STATUS = _words(
    "status state censor censoring cens flag outcome result indicator f_s f_or_s s_f event_type "
    "delta zustand etat estado"
)
COUNT = _words(
    "count counts qty quantity frequency freq number_of_units no_of_units number_of_items "
    "unit_count number_in_state anzahl"
)
SYSTEM = _words(
    "system unit machine engine asset equipment vehicle device serial item id anlage vin"
)
ENTRY = _words(
    "entry entered entry_age entry_time age_at_entry ageentry age_entry late_entry tl "
    "left_truncation left_truncated truncation_age eintritt eintrittsalter"
)
LAST_SEEN = _words(
    "after last_inspected last_inspection last_inspection_time previous_inspection last_ok "
    "last_good last_checked last_seen_working"
)
INSTALLED = _words(
    "installed install installation commissioned start started service fitted on sold"
)
REMOVED = _words("removed removal failed failure end ended stop returned off replaced event last")
MODE = _words("mode modes cause reason mechanism ursache")

# Words in a header that hint at a role.
FAILURES = _words("failure failures failed fail faults defects deaths breakdowns")
KINDS = _words("type reason action finding")
INSPECTION = _words("inspection inspected")
COUNTING = FAILURES | _words("n no number count units items qty quantity frequency")
TESTED = _words("inspected tested total exposed")
HINTS = {
    "count": COUNTING | _words("weight weights w wt replicates"),
    "after": _words("inspection inspected checked previous lower"),
    "entry": _words("entry entered initial purchase acquisition"),
    "total": TESTED,
    "survivors": SURVIVAL | {"censor"},
}

# Headers of columns that hold no age and no count: names, asides, traits and stresses.
NUMBERING = _words("no number nr name id tag code")
SPECIMENS = _words("specimen sample sn tag patient subject")
NAMED = SPECIMENS | _words("row rownames index unnamed 0 wo work order ticket obs")
ASIDES = _words(
    "remark remarks remarque comment comments note notes description bemerkung cost price "
    "inspector technician"
)
LOTS = _words("serial part lot batch order")
TRAITS = _words(
    "part lot batch supplier manufacturer model year site location plant line shift operator "
    "colour color sex gender"
)
STRESSES = _words(
    "group treatment stress temperature temp celsius voltage volt volts kv load pressure humidity "
    "speed"
)


@lru_cache(maxsize=4096, typed=True)
def plain(text: object) -> str:
    """Reduce a cell to lower-case words, without accents, punctuation or a note in brackets."""
    if isinstance(text, float):
        return f"{text:.15g}"
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", str(text).strip())
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0*)?", spaced):
        return number[1]
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", unicodedata.normalize("NFKD", spaced).casefold())
    letters = "".join(c for c in bare if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters)) or spaced


def has_phrase(text: str, phrases: frozenset[str]) -> bool:
    """Whether a plain text holds one of these words, or pairs of words."""
    said = text.split()
    return not phrases.isdisjoint([*said, *map(" ".join, pairwise(said))])


def unit_of(header: object) -> str:
    """Return the unit of time that a header names, if it names one."""
    named = [word for word in re.findall(r"[^\W\d_]+", str(header).casefold()) if word in UNITS]
    return named[-1] if named else ""
