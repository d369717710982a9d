"""Checks on offers and credit tiers.

A tier's bounds are kept as unavailabilities. So a tier runs from `below` up to the greater number
`down_to`, and sorting by `below` puts the mildest tier first.

An *offer* is an upgrade of an item that `improve` may buy. A *credit tier* is the share of the
charge that a contract pays back for a period whose availability is in some range.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from netavail.messages import message
from netavail.model.problem import Problem
from netavail.model.rows.commerce import CreditTier, Offer
from netavail.model.study import Study

_ROUND_OFF = 1e-9
_NEARLY_ALWAYS_DOWN = 0.99  # A last tier that reaches this unavailability leaves no gap under it.


def check_offer(study: Study, offer: Offer) -> Iterator[Problem]:
    """Check that an offer is either a fitting replacement or a shorter mean down time (MDT)."""
    error = offer.origin.error
    item = study.item[offer.item]
    if (offer.replacement is None) == (offer.mdt_h is None):
        yield error("item", message("equipment_checks.offer_of_one_kind"))
    elif offer.replacement and study.item[offer.replacement].per_km != item.per_km:
        yield error("replacement", message("equipment_checks.replacement_of_other_unit"))
    elif offer.replacement and offer.cost is not None:
        yield error("cost", message("equipment_checks.replacement_with_cost"))
    # `whole_mdt_h` includes logistics. It is 0 if the item lacks an MDT, which has its own error.
    elif offer.mdt_h and offer.mdt_h >= item.whole_mdt_h > 0:
        warning = message(
            "equipment_checks.offer_no_quicker", item=item.item, mdt_h=item.whole_mdt_h
        )
        yield offer.origin.warning("mdt_h", warning)


def check_tiers(tiers: list[CreditTier]) -> Iterator[Problem]:
    """Check that each customer's tiers follow one another, with no overlap and no gap."""
    tiers_by_customer = defaultdict(list)
    for tier in sorted(tiers, key=lambda tier: tier.below):
        tiers_by_customer[tier.customer].append(tier)
        if tier.down_to is not None and tier.down_to <= tier.below:
            yield tier.origin.error("down_to", message("checks.tier_is_reversed"))
    for customer_tiers in tiers_by_customer.values():
        yield from _check_one_period(customer_tiers)
        yield from _check_sequence(customer_tiers)


def _check_one_period(tiers: list[CreditTier]) -> Iterator[Problem]:
    """Warn once if one customer's tiers are written for different periods."""
    first = tiers[0]
    for tier in tiers:
        # A bound's `period` is that in which it was written: month for 4 h/month, or else None.
        if tier.below.period != first.below.period:
            warning = message("checks.tiers_in_two_periods", row=first.origin.row)
            yield tier.origin.warning("below", warning)
            return


def _check_sequence(tiers: list[CreditTier]) -> Iterator[Problem]:
    """Report the overlaps and the gaps among one customer's tiers, which come mildest first."""
    for tier, next_tier in pairwise(tiers):
        # A tier with no `down_to` ends where the next begins.
        if next_tier.below == tier.below or next_tier.below < (tier.down_to or 0):
            error = message("checks.tiers_overlap", row=tier.origin.row)
            yield next_tier.origin.error("below", error)
        elif tier.down_to and tier.down_to < next_tier.below * (1 - _ROUND_OFF):
            warning = message(
                "checks.gap_between_tiers",
                upper=_availability_percent(tier.down_to),
                lower=_availability_percent(next_tier.below),
            )
            yield tier.origin.warning("down_to", warning)
    last = tiers[-1]
    if last.down_to and last.below < last.down_to < _NEARLY_ALWAYS_DOWN:
        warning = message("checks.gap_below_tiers", percent=_availability_percent(last.down_to))
        yield last.origin.warning("down_to", warning)


def _availability_percent(unavailability: float) -> float:
    return 100 * (1 - unavailability)
