"""What a header means."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from problems.errors import InputError

PLANE, GEOGRAPHIC = ("x", "y"), ("longitude", "latitude")
COORDINATES = (*PLANE, *GEOGRAPHIC)

# Columns of yes and no, which fill `required_sites` and `excluded_sites`.
SITE_FLAGS = ("required", "excluded")

# Fields that tables often hold even for a model without them.
USUAL_FIELDS = {"customers": ["demand"], "sites": ["fixed_cost", "capacity"]}

# Stands for a long table's column of costs, whatever the model calls that field.
COST = "cost"

_SYNONYMS = {
    "demand": "weight, population, pop, quantity, qty, volume, orders, units, requirement, "
    "demands, demanda, demande, nachfrage, bedarf",
    "fixed_cost": "fixed, fixed costs, fixed charge, fix cost, opening cost, open cost, "
    "setup cost, set up cost, build cost, construction cost, fixkosten",
    "capacity": "cap, capacities, supply, throughput",
    "failure_probability": "failure prob, fail prob, disruption probability",
    "x": "easting, xcoord",
    "y": "northing, ycoord",
    "longitude": "lon, long, lng",
    "latitude": "lat",
    COST: "distance, dist, costs, unit cost, transport cost, shipping cost, travel cost, time, "
    "travel time, drive time, duration, length, miles, km, minutes, value",
}


def word_set(text: str) -> set[str]:
    """The words of `text`, for a vocabulary that is easier to read as prose."""
    return set(text.split())


# Words that leave a header's meaning as it is, as in "Annual demand 2024".
_QUALIFIERS = word_set(
    "annual yearly monthly weekly daily total estimated est expected forecast max maximum per "
    "year yr month week day in unit units kg t tons tonnes pallets usd eur gbp km mi miles m "
    "meters metres min minutes s seconds hours coord coordinate deg degrees road driving"
)

_KINDS = {
    "customers": word_set(
        "customer customers client clients cust demand retailer retailers market markets"
    ),
    "sites": word_set(
        "site sites facility facilities warehouse warehouses depot depots dc plant plants "
        "candidate candidates hub hubs"
    ),
}
_PLACES = word_set("label city town location place node point store zone region area")
_CODES = word_set("id objectid fid geoid code zip zipcode postcode index no number nr plz fips")
_FLAGS = {
    "required": word_set(
        "required open opened existing exists keep forced mandatory predefined status"
    ),
    "excluded": word_set("excluded exclude closed forbidden banned"),
}
# What tables say about a place, which no place is called.
_ATTRIBUTES = word_set(
    "remark remarks note notes comment comments description bemerkung bemerkungen zone region "
    "area district county state country province tract lsoa msoa taz node label group cluster "
    "type category class segment rank priority year date unit units address geometry wkt rent "
    "revenue sales income price households visits patients elevation size lat lon lng latitude "
    "longitude rownames"
).union(*_FLAGS.values())
_ORIGINS = {"from", "origin", "source"}
_DESTINATIONS = {"to", "destination", "dest", "target"}


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """A header's words in lower case, without a unit in brackets."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", header).strip() or header
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def key(header: str) -> str:
    """A header in any case or spacing."""
    return re.sub(r"[\W_]", "", header.casefold()) or header


def kind_of(header: str) -> str | None:
    """Whether a header speaks of "customers" or of "sites". In "a / b", the first counts."""
    return next((kind for word in words(header) for kind in _KINDS if word in _KINDS[kind]), None)


def is_end(header: str) -> bool:
    """Whether a header names one end of a journey."""
    return is_origin(header) or bool(_DESTINATIONS.intersection(words(header)))


def is_origin(header: str) -> bool:
    """Whether a header names the start of a journey."""
    return bool(_ORIGINS.intersection(words(header)))


def is_code(header: str) -> bool:
    """Whether a header speaks of an id. "Store number" does, and "number of stores" does not."""
    return bool(_CODES.intersection(words(header)[-1:]))


def is_blank(header: str) -> bool:
    """Whether a header is empty, or is what pandas, R or a person writes above row numbers."""
    return bool(re.fullmatch(r"|#|Unnamed: \d+(\.\d+)?|\.\.\.\d+|level_\d", header))


def is_attribute(header: str) -> bool:
    """Whether a header such as "Remarks" or "Zone" says something about places, and is none."""
    parts = set(words(header)) - {"is", "must", "loc"}
    return bool(parts) and parts <= _ATTRIBUTES


def flag_of(header: str) -> str | None:
    """Whether a header such as "open" may mark "required" or "excluded" sites."""
    parts = set(words(header)) - {"is", "must", "be", "stay", "already", "loc"} - _KINDS["sites"]
    return next((flag for flag, known in _FLAGS.items() if parts and parts <= known), None)


def is_among_codes(label: str, labels: Sequence[str]) -> bool:
    """Whether a label is one of a list of short codes, as Idaho's ID is among the states."""
    if not (label.isupper() and len(label) <= 3):
        return False
    alike = sum(
        other.isalpha() and other.isupper() and len(other) == len(label) for other in labels
    )
    return alike > 2 and alike > len(labels) / 2


def name_rank(header: str) -> int | None:
    """How well a header suits a column of names: 0 is best, and None is not at all."""
    parts = set(words(header))
    nouns = _KINDS["customers"] | _KINDS["sites"]
    tests = [
        key(header) == "name",
        "name" in parts and bool(parts & nouns),
        bool(parts) and parts <= nouns,
        bool(parts & {"name", "names"}),
        bool(parts) and parts <= nouns | _PLACES,
        is_code(header) or is_end(header),
    ]
    return tests.index(True) if any(tests) else None


def match(
    headers: Sequence[str], fields: Iterable[str], chosen: Mapping[str, str]
) -> dict[str, int]:
    """The column of each field that has one. No column serves two fields, unless `chosen` to.

    The user's choice comes first, then the field's own name, then that name with words such as
    "annual", then a synonym. Two columns that fit equally well are an error.
    """
    found: dict[str, int] = {}
    for field in (fields := list(fields)):
        if field in chosen:
            same = [i for i, header in enumerate(headers) if header == chosen[field]]
            alike = [i for i, header in enumerate(headers) if key(header) == key(chosen[field])]
            found |= _only(field, same or alike, headers)
    tests: list[Callable[[str, str], bool]] = [_is_named, _is_qualified, _is_synonym]
    for fits in tests:
        for field in [field for field in fields if field not in found]:
            free = (i for i in range(len(headers)) if i not in found.values())
            found |= _only(field, [i for i in free if fits(headers[i], field)], headers)
    return found


@lru_cache(maxsize=65536)
def means(header: str, field: str) -> bool:
    """Whether a column with this header could hold `field`."""
    return _is_qualified(header, field) or _is_synonym(header, field)


def _only(field: str, columns: list[int], headers: Sequence[str]) -> dict[str, int]:
    if len(columns) > 1:
        first, second = (headers[column] for column in columns[:2])
        advice = (
            "rename one, or leave it out with --range"
            if first == second
            else f"choose with --column {field}=HEADER"
        )
        raise InputError(f"{field} could be the column {first!r} or {second!r}; {advice}")
    return {field: columns[0]} if columns else {}


def _is_named(header: str, field: str) -> bool:
    return key(header) == key(field)


def _is_qualified(header: str, phrase: str) -> bool:
    parts, wanted = words(header), key(phrase)
    for start in range(len(parts)):
        for end in range(start + 1, len(parts) + 1):
            if "".join(parts[start:end]) == wanted:
                return all(map(_is_harmless, parts[:start] + parts[end:]))
    return False


def _is_harmless(word: str) -> bool:
    return word in _QUALIFIERS or word.isdigit() or (word != "demand" and bool(kind_of(word)))


def _is_synonym(header: str, field: str) -> bool:
    phrases = _SYNONYMS[field].split(", ") if field in _SYNONYMS else []
    # In the customers' own table, "order cost" is the customer's.
    return any(_is_qualified(header, p) for p in [*phrases, field.removeprefix("customer_")])
