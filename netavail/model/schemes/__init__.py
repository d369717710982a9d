"""The protection schemes. Each file here declares one as `SCHEME`, and needs no registering."""

from importlib import import_module
from pkgutil import iter_modules

from netavail.messages import message
from netavail.model.problem import input_error, remedy_with_suggestion
from netavail.model.schema.columns import normalise_name
from netavail.model.scheme import Scheme

_DECLARED: list[Scheme] = [
    import_module(f"{__name__}.{module.name}").SCHEME for module in iter_modules(__path__)
]
# The schemes by name, from the simplest to the most elaborate.
SCHEMES = {scheme.name: scheme for scheme in sorted(_DECLARED, key=lambda scheme: scheme.rank)}
_NAME_BY_SPELLING = {
    normalise_name(spelling): scheme.name
    for scheme in _DECLARED
    for spelling in (scheme.name, *scheme.spellings)
}


def find_scheme(text: str) -> str | None:
    """Return the name of the scheme that a text spells, such as 1+1 for SNCP, or else None."""
    return _NAME_BY_SPELLING.get(normalise_name(text))


def scheme_remedy(text: str) -> str:
    """Return the remedy for a text that spells no scheme: the closest name, and all names."""
    return remedy_with_suggestion(text, SCHEMES, message("schemes.choices", schemes=list(SCHEMES)))


def scheme_named(text: str) -> Scheme:
    """Return the scheme that a text spells, or raise an InputError."""
    name = find_scheme(text)
    if name is None:
        raise input_error(message("schemes.unknown", name=text), scheme_remedy(text))
    return SCHEMES[name]
