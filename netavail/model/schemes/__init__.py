"""The protection schemes. Each file here declares one as `SCHEME`, and is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

from netavail.model.problem import input_error, remedy_with_suggestion
from netavail.model.schema.columns import normalise_name
from netavail.model.scheme import Scheme

_DECLARED: list[Scheme] = [
    import_module(f"{__name__}.{module.name}").SCHEME for module in iter_modules(__path__)
]
SCHEMES = {scheme.name: scheme for scheme in sorted(_DECLARED, key=lambda scheme: scheme.rank)}
_BY_SPELLING = {normalise_name(word): s.name for s in _DECLARED for word in (s.name, *s.spellings)}


def find_scheme(text: str) -> str | None:
    return _BY_SPELLING.get(normalise_name(text))


def scheme_remedy(text: str) -> str:
    return remedy_with_suggestion(text, SCHEMES, f"Use one of: {', '.join(SCHEMES)}.")


def scheme_named(text: str) -> Scheme:
    name = find_scheme(text)
    if name is None:
        raise input_error(f"'{text}' is not a protection scheme.", scheme_remedy(text))
    return SCHEMES[name]
