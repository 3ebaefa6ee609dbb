"""What a column's title says that it holds. Titles are matched by whole words, in any case or camel case."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from solver_core.formats.tables.cell_values import SHORT_UNITS, UNITS

_VOCABULARY = {
    "x": "x easting eastings east rechtswert",
    "y": "y northing northings north hochwert",
    "z": "z",
    "lat": "lat lats latitude latitudes latitud latitudine lattitude breitengrad enlem широта",
    "lon": "lon lons lng long longitude longitudes longitud longitudine longtitude langengrad boylam долгота",
    "from": "from origin orig source src start von",
    "to": "to destination dest dst target end nach",
    "distance": "distance distances dist cost length weight km kilometres kilometers metres meters miles",
    "name": "name names city town place site stop label location address station port customer",
    "id": "id index idx no nr number num node unnamed",
    "job": "job jobs order orders task part product batch lot auftrag",
    "machine": "machine machines stage operation op workstation maschine",
    "aside": "total sum due duedate deadline termin liefertermin priority weight penalty release quantity qty date",
    "due": "due duedate deadline deadlines termin liefertermin",
    "weight": "weight weights penalty gewicht",
    "minutes": "m min mins minute minutes",
    "seconds": "s sec secs second seconds",
}
_WORDS = {meaning: set(words.split()) for meaning, words in _VOCABULARY.items()}
_FILLERS = {"coord", "coords", "coordinate", "coordinates", "pos", "position", "deg", "degrees", "decimal", "dd", "d"}
_FILLERS |= {"gps", "geo", "wgs", "in", "m", "km", "n", "e", "value", "axis", "rad", "radians"}
_EVERYDAY = {"long", "x", "y", "z", "east", "north", "to", "end", "start"}
_GLUED = re.compile(
    r"(coord|pos|loc)([xyz])|([xyz])(coord|coordinate|pos|loc)|(.+)(latitude|longitude)|(lat)(lon|lng|long)"
    r"|(lon|lng)(lat)|(lat|lon|lng|long)(deg|dd|min|sec|d|m)|(gps|geo|stop)(lat|lon|lng)|(x)(y)"
)
WEAK, FAIR, EXACT = 1, 2, 3


def words(title: str) -> list[str]:
    """Split a title into words, in small letters and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", title[:200]) if not unicodedata.combining(c))
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", plain).lower()
    found = [(word, _GLUED.fullmatch(word)) for word in re.findall(r"[^\W\d_]+", parted)]
    return [part for word, glued in found for part in (glued.groups() if glued else [word]) if part]


def score(title: str, meaning: str) -> int:
    """Rate how clearly a title has this meaning, from 0 to EXACT.

    It is WEAK if the title merely contains an everyday word, as "long stay fee" does.
    """
    found = words(title)
    if not (hits := _WORDS[meaning].intersection(found)):
        return 0
    rest = [word for word in words(re.sub(r"[(\[].*[)\]]", "", title)) if word not in _FILLERS - hits]
    if set(rest) <= hits:
        return EXACT
    return FAIR if hits - _EVERYDAY or rest[-1] in hits else WEAK


def says(titles: Iterable[str], *meanings: str) -> bool:
    """Whether the titles have a word for each of these meanings."""
    found = {word for title in titles for word in words(title)}
    return all(found & _WORDS[meaning] for meaning in meanings)


def axes_in(title: str) -> list[str]:
    """List the coordinates that a title names, in its order."""
    named = [axis for word in words(title) for axis in ("lat", "lon", "x", "y") if word in _WORDS[axis]]
    pair = next((pair for pair in ({"lat", "lon"}, {"x", "y"}) if pair <= set(named)), set())
    return [axis for axis in dict.fromkeys(named) if axis in pair]


def unit_of(title: str) -> str:
    """Return the unit that a title such as "Saw (min)" or "distance_km" ends in, or ""."""
    last = SHORT_UNITS.get(found[-1], found[-1]) if (found := words(title)) and not title[-1].isdigit() else ""
    is_marked = len(last) > 1 or bool(re.search(r"([(\[]|_|\bin )[a-zм][)\]]?$", title))  # "Machine S" has none.
    return last if is_marked and any(last in sizes for sizes in UNITS) else ""


def without_unit(title: str) -> str:
    """Drop the unit from a title such as "Saw (min)"."""
    return re.sub(r"\s*[(\[]\w+[)\]]$", "", title) if unit_of(title) else title


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row's cells name two coordinates, or from and to."""
    return any(says(cells[:100], *pair) for pair in (("lat", "lon"), ("x", "y"), ("from", "to")))
