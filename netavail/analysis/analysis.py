"""The results for some services of a study, with the network and the solvers behind them."""

from collections.abc import Sequence
from functools import cached_property

from netavail.analysis.options import DEFAULTS, Options
from netavail.analysis.results.outcome import Outcome, outcome_of
from netavail.analysis.selection import elements_down
from netavail.analysis.solving.solvers import Solvers
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.contingency.state import FailureState
from netavail.equipment.bom import Equipment
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.protection.routed_network import RoutedNetwork


class Analysis:
    """What the questions start from. Code that needs only routes takes a `RoutedNetwork`.

    `services` are the study's, or variants of them under the same names. With `must_fit`, a link
    that cannot hold its circuits while nothing has failed is an error.
    """

    def __init__(
        self,
        study: Study,
        services: Sequence[Service] | None = None,
        options: Options = DEFAULTS,
        *,
        must_fit: bool = True,
    ) -> None:
        self.routed = RoutedNetwork(study, services, options.progress)
        self.study = self.routed.study
        self.services = self.routed.services
        self.options = options
        self.sharing = CapacitySharing(self.routed)
        self.state = FailureState(self.sharing, elements_down(self.routed.network, options.down))
        self.solvers = Solvers(self.state, self.sharing, options)
        # Routes are always chosen on the exact figures, whatever the method.
        first_order = options.method == "first-order"
        self.equipment = (
            Equipment(self.study, first_order=True) if first_order else self.routed.equipment
        )
        if must_fit:
            self.sharing.refuse_overloads()

    @cached_property
    def outcome(self) -> Outcome:
        """Each service's down time and outages."""
        return outcome_of(self.state, self.solvers, self.equipment)

    @property
    def congested_at_rest(self) -> dict[int, int]:
        """By row, a link that a service is short of before anything more has failed."""
        return self.state.full_links
