"""Checks on offers and credit tiers."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from netavail.model.problem import Problem
from netavail.model.rows.commerce import CreditTier, Offer
from netavail.model.study import Study


def check_offer(study: Study, offer: Offer) -> Iterator[Problem]:
    error, item = offer.origin.error, study.item[offer.item]
    if (offer.replacement is None) == (offer.mdt_h is None):
        yield error("item", "An offer is a replacement or a shorter MDT.", "Give exactly one.")
    elif offer.replacement and study.item[offer.replacement].per_km != item.per_km:
        message = "A cable and a piece cannot replace each other."
        yield error("replacement", message, "Offer an item of the same unit.")
    elif offer.replacement and offer.cost is not None:
        yield error("cost", "A replacement costs its catalog price.", "Put the price there.")
    elif offer.mdt_h and offer.mdt_h >= item.whole_mdt_h > 0:
        message = f"'{item.item}' already has an MDT of {item.whole_mdt_h:g} h."
        yield offer.origin.warning("mdt_h", message, "Offer a shorter one.")


def check_tiers(tiers: list[CreditTier]) -> Iterator[Problem]:
    by_customer = defaultdict(list)
    for tier in sorted(tiers, key=lambda tier: tier.below):
        by_customer[tier.customer].append(tier)
        if tier.down_to is not None and tier.down_to <= tier.below:
            remedy = "Make down_to the lower availability."
            yield tier.origin.error("down_to", "The tier ends before it begins.", remedy)
    for own in by_customer.values():
        if odd := [tier for tier in own if tier.below.period != own[0].below.period]:
            message = (
                f"This tier and that in row {own[0].origin.row} are not written in the same "
                "period. If they are judged in different ones, both can be paid."
            )
            yield odd[0].origin.warning("below", message, "Write all with one period, or none.")
        for tier, following in pairwise(own):
            if following.below == tier.below or following.below < (tier.down_to or 0):
                message = f"This tier overlaps the one in row {tier.origin.row}."
                yield following.origin.error("below", message, "Begin it where that one ends.")
            elif tier.down_to and tier.down_to < following.below * (1 - 1e-9):
                gap = f"between {_percent(tier.down_to)} and {_percent(following.below)}"
                remedy = "Clear down_to, so that the tier ends where the next begins."
                yield tier.origin.warning("down_to", f"No credit is paid {gap}.", remedy)
        if own[-1].down_to and own[-1].below < own[-1].down_to < 0.99:
            message = f"No credit is paid below {_percent(own[-1].down_to)}."
            yield own[-1].origin.warning("down_to", message, "Clear down_to, or add a tier.")


def _percent(unavailability: float) -> str:
    return f"{100 * (1 - unavailability):.9g} %"
