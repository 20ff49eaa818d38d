"""Times of the service day, as whole seconds from its midnight. They may be negative or pass 24:00."""

import re
from functools import lru_cache

MINUTE = 60
HOUR = 3600
DAY = 86400

_TIME = re.compile(r"(-?)(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)


def parse_time(text: str) -> int:
    """Read `7:05`, `07:05:00`, `25:10`, `-00:10` or `7:05 AM`; raise ValueError on anything else."""
    match = _TIME.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a time such as 07:05 or 25:10:30")
    sign, hours, minutes, secs, half = match.groups()
    hour = int(hours)
    if half:
        if sign or not 1 <= hour <= 12:
            raise ValueError(f"{text!r} is not a time on the 12-hour clock")
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    value = hour * HOUR + int(minutes) * MINUTE + int(secs or 0)
    return -value if sign else value


@lru_cache(maxsize=1 << 14)  # a plan writes each of its times many times over
def format_time(time: int) -> str:
    """Write `HH:MM`, or `HH:MM:SS` where the seconds are not zero."""
    minutes, secs = divmod(abs(int(time)), MINUTE)
    text = f"{'-' if time < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{secs:02d}" if secs else text


def seconds(minutes: float) -> int:
    """Turn a user's minutes into whole seconds."""
    return round(minutes * MINUTE)
