"""What an event or a trip of TODS is. Their types are free text, so places and ids count before words."""

import re

from transit_crew.adapters.tables.cells import plain_words
from transit_crew.adapters.tables.table import Row

_RIDING = re.compile(
    r"^(travel+(ing)?|walk(ing)?|rid(e|ing))\b(?! (share|on|trip|service))|\bcushion|\bas (a )?passenger\b"
    r"|^passenger$|\b(relief|crew|car|taxi|bus) travel\b"
)
_STANDING = re.compile(
    r"\b(sign(ing)?( ?(on|off|in|out|up))?|report(ing)?|breaks?|meal( ?break)?|lunch|wait(ing)?|layover"
    r"|charg(e|ing)|inspect(ion)?|p(re|ost) ?trip)\b"
)
_MOVING_ON_FOOT = re.compile(r"\b(travel+(ing)?|walk(ing)?|rid(e|ing))\b")
_EMPTY = re.compile(
    r"\b(pull(s| ?(in|out|back|on|off))?|dead( ?(head|run)\w*)?|non ?rev\w*|(not in|out of) service)\b"
)
_IN_SERVICE = re.compile(r"\b(revenue|service|extra|school|charter|regular|passenger)\b")


def is_off_the_bus(event: Row) -> bool:
    """Whoever goes from one place to another on a trip drives it, unless the event says that they ride."""
    words = plain_words(event["event_type"])
    if _RIDING.search(words):
        return True
    if not event["trip_id"]:
        return bool(_STANDING.search(words) or _MOVING_ON_FOOT.search(words))
    stays = event["start_location"] == event["end_location"]
    return stays and bool(_STANDING.search(words)) and "relief" not in words


def says_empty(text: str) -> bool:
    return bool(_EMPTY.search(plain_words(text)))


def says_in_service(text: str) -> bool:
    return bool(_IN_SERVICE.search(plain_words(text))) and not says_empty(text)
