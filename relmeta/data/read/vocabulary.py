"""The words people use in headers and status columns."""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


UNITS = _words(
    "h hr hrs hour hours d day days week weeks month months year years s sec seconds min minutes "
    "betriebsstunden cycle cycles km miles revolutions stunden tage heures jours horas dias"
)
OTHER_UNITS = frozenset({"%", "$", "€", "£", "usd", "eur", "kg", "g", "lb", "l", "m3", "w", "kw"})
GAPS = _words("gap gaps tbf between interarrival last previous")
TIME = _words(
    "time times age ages duration life lifetime lifetimes ttf runtime uptime mileage odometer "
    "zeit dauer lebensdauer laufzeit temps duree tiempo tempo"
)
FAILED = _words(
    "failed failure fail fails f event observed dead death broken exact uncensored repair "
    "repaired replacement replaced ausfall ausgefallen defaillance panne fallo"
)
CENSORED = _words(
    "censored c s suspended suspension susp survived surviving running working right alive + "
    "operating no_failure runout run_out retired rc right_censored still_running "
    "still_working not_failed unfailed in_service zensiert censure"
)
END = _words("end ended e stop end_of_observation end_of_test end_of_history ende fin")
START = _words(
    "start started begin beginning entry start_of_observation beginn anfang debut inicio"
)
NO_FAULT = _words("none ok good no_fault no_fault_found nff intact active")  # as a failure mode
LEFT = _words("left left_censored lc")
INTERVAL = _words("interval interval_censored ic")
TRUE, FALSE = _words("1 true t yes y"), _words("0 false f no n")
TOTALS = _words("total totals subtotal sum mean average avg median mttf mtbf summe")
# Words that, in a header or a remark, hint that some units have not failed.
SURVIVAL = _words(
    "censored suspended suspension suspensions survived survivors runout running ok none "
    "not_fail not_failed no_failure in_service"
)

# Headers that say what a 1 means, and those that do not.
ONE_IS_CENSORED = _words("censored is_censored right_censored suspended suspension survived")
ONE_IS_FAILED = _words("failed is_failed failure fail event observed event_observed uncensored")
STATUS = _words(
    "status state censor censoring cens flag outcome result indicator f_s f_or_s s_f event_type "
    "delta zustand etat estado"
)
COUNT = _words(
    "count counts qty quantity frequency freq number_of_units no_of_units number_of_items "
    "unit_count number_in_state anzahl"
)
COUNTING = _words("n no number count units items qty quantity frequency failures failed")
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
# Words for the two ends of a pair of columns. A start may begin an interval, or a watch.
LOWER, UPPER = _words("lower left l xl lo low"), _words("upper right u r xr hi high")
OPENING = _words("start tstart begin from time0 time1 t0 t1 von")
CLOSING = _words("end stop tstop exit to time1 time2 t1 t2 bis")
INSTALLED = _words(
    "installed install installation commissioned start started service fitted on sold"
)
REMOVED = _words("removed removal failed failure end ended stop returned off replaced event last")
MODE = _words("mode modes cause reason mechanism ursache")
GROUP = _words("group stress temperature temp voltage volt load supplier treatment lot batch")
# A column under one of these names holds no ages and counts nothing.
LABELS = _words("serial part lot batch order")
REMARKS = _words("remark remarks remarque comment comments note notes description bemerkung")
NOT_AGES = (
    LABELS
    | REMARKS
    | SYSTEM - {"unit", "item"}
    | GROUP
    | _words(
        "sn tag row rownames index unnamed "
        "operator inspector technician site location plant line shift model year "
        "cost price pressure humidity speed size colour color sex gender name manufacturer"
    )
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


def unit_of(header: object) -> str:
    """Return the unit of time that a header names, if it names one."""
    named = [word for word in re.findall(r"[^\W\d_]+", str(header).casefold()) if word in UNITS]
    return named[-1] if named else ""
