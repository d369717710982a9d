"""Words that say whether a link or a node is in service, in English, German, French and Spanish.

What is not in service but counts all the same gives routes that do not exist, and so overstates
availability. All patterns are for text in lower case.
"""

import re

# Three statuses of what is not in service: not yet decided or built, about to be, and no longer.
PROPOSED = re.compile(
    r"proposed|future|under ?construction|in construction|projected|on order|ordered|im bau"
    r"|en projet|en construction|previst[oa]s?|en construcción"
)
PLANNED = re.compile(r"planned|provisioning|geplant|in planung|prévue?s?|planificad[oa]s?")
RETIRED = re.compile(
    r"decommission\w*|deprovision\w*|retired|inactive|offline|abandoned|removed|ceased|cancell?ed"
    r"|disconnected|disabled|(out of|not in) service|stillgelegt|ausser betrieb|hors service"
    r"|fuera de servicio"
)
# The title of a column whose cells are statuses.
STATUS_TITLE = re.compile(r"(\w+ )?status|lifecycle|zustand|statut")
# The title of a column whose cells say yes or no, and the ways to say no.
IN_SERVICE_TITLE = re.compile(r"in service|active|enabled|built|in use|aktiv|in betrieb")
NO = re.compile(r"no?|false|0|nein|non|falsch|faux")

_BUILT = re.compile(
    r"active|in service|in use|live|lit|built|existing|installed|operational|operating|connected"
    r"|online|up|ok|ready|yes|true|1|aktiv|in betrieb|bestand|en service|actif"
    r"|operativ[oa]|activ[oa]"
)
_NOT_BUILT = re.compile(rf"\b(?:{PROPOSED.pattern}|{PLANNED.pattern}|{RETIRED.pattern})\b")
_VARIANT = re.compile(r"\b(option|variante?|alternative|scenario|szenario|spares?|ersatzteile)\b")


def is_built(status: str) -> bool:
    """Return whether a status means "in service". An empty status does."""
    return not status or bool(_BUILT.fullmatch(status.casefold()))


def says_not_built(text: str) -> bool:
    """Return whether any word of a text says proposed, planned or retired."""
    return bool(_NOT_BUILT.search(text.casefold()))


def sets_apart(heading: str) -> bool:
    """Return whether the rows under a heading may be no part of the network as it is today.

    Such headings are "Planned", "Option B" and "Spares".
    """
    return says_not_built(heading) or bool(_VARIANT.search(heading.casefold()))
