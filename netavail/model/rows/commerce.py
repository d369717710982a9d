"""The rows of the sheets Credits, Offers and Candidates: what outages and upgrades cost."""

from dataclasses import dataclass

from netavail.model.notation.target import Target
from netavail.model.rows.network import Link
from netavail.model.schema.columns import Row, column
from netavail.model.schema.uses import FOR_CREDITS, FOR_IMPROVE


@dataclass(frozen=True)
class CreditTier(Row):
    """What a contract pays back for a period whose availability is in a certain range.

    A `Target` is an unavailability, so as numbers `down_to` is greater than `below`.
    """

    below: Target = column(
        "target",
        "The tier applies to a period whose availability is below this.",
        required=True,
        use=FOR_CREDITS,
    )
    down_to: Target | None = column(
        "target",
        "Where the tier ends. Default: where the next begins.",
        "at least",
        use=FOR_CREDITS,
    )
    credit: float = column(
        "probability",
        "The share of the period's charge that is paid back.",
        required=True,
        use=FOR_CREDITS,
    )
    customer: str | None = column(
        "name",
        "The customer to whom the tier applies. Empty: all who have no tiers of their own.",
        use=FOR_CREDITS,
    )


@dataclass(frozen=True)
class Offer(Row):
    """An upgrade that `improve` may buy for an item: a replacement, or a shorter down time."""

    item: str = column(
        "name", "An item in use.", required=True, refers_to="Catalog", use=FOR_IMPROVE
    )
    replacement: str | None = column(
        "name",
        "Another item that may stand in for it, site by site, at its catalog price.",
        refers_to="Catalog",
        use=FOR_IMPROVE,
    )
    mdt_h: float | None = column(
        "number",
        "A shorter MDT for the item everywhere, in place of a replacement.",
        "mdt",
        unit="h",
        positive=True,
        use=FOR_IMPROVE,
    )
    cost: float | None = column(
        "number", "What that shorter MDT costs in all.", "price", use=FOR_IMPROVE
    )


@dataclass(frozen=True)
class Candidate(Link):
    """A link that `improve` may build."""

    cost: float | None = column(
        "number",
        "The cost of building it. Default: from cost_per_km or the catalog's prices.",
        "price",
        use=FOR_IMPROVE,
    )
