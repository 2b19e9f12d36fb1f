"""All that can be set for `solve_hga`: which parts run, and every number that was tuned.

Each field is a keyword of `solve_hga`, and so can be swept: ``--sweep cooling=3,5,15``. The
defaults hold across all kinds of service. Numbers elsewhere in this package are limits on memory,
tolerances, or the exchange rates between other work and iterations.

| unit | meaning |
|---|---|
| iteration | one step of ruin and recreate |
| trip | the cost of driving a typical request directly |
| cost scale | the larger of that and a typical fare |
| heat | 1 at the start temperature, and 0 at the end of cooling |
"""

from dataclasses import dataclass, fields
from typing import Annotated, Any

from ...instances.support import validation as valid


def _below_one(value: object) -> float:
    if valid.fraction(value) == 1:
        raise valid.unexpected("a number from 0 to less than 1", value)
    return valid.fraction(value)


def _at_least_one(value: object) -> float:
    if valid.number(value) < 1:
        raise valid.unexpected("a number of at least 1", value)
    return valid.number(value)


Switch = Annotated[bool, valid.flag]
Count = Annotated[int, valid.count]
Share = Annotated[float, valid.fraction]
ProperShare = Annotated[float, _below_one]
Amount = Annotated[float, valid.non_negative]
Positive = Annotated[float, valid.positive]
Factor = Annotated[float, _at_least_one]


@dataclass(frozen=True, kw_only=True)
class RuinAndRecreate:
    """One iteration. A *rate* is a chance; ``_if_required`` holds where no rider is optional."""

    # The most riders to take out, and the most stops in one string of them.
    most_removed: Count = 7
    longest_string: Count = 4
    # A string spares some stops in its middle.
    split_rate: Share = 0.1
    # Two of the routes exchange their ends.
    tail_swaps: Switch = True
    tail_swap_rate: Share = 0.3
    tail_swap_rate_if_required: Share = 0.15
    # The partner of a swap is the second nearest route, and not the third.
    nearest_partner_rate: Share = 0.7
    # A cut moves to where the vehicle is emptiest, and the partner's is chosen to match it.
    emptiest_cut_rate: Share = 0.8
    matching_cut_rate: Share = 0.7
    # Room is made near a required rider who has no place yet.
    near_missing_rate: Share = 0.6
    # What a unit of time between two windows counts, against a unit of driving, for nearness.
    time_weight: Amount = 1.5
    time_weight_if_required: Amount = 0.3
    # What the drive between the other ends of two trips counts. It tells stops at one place apart.
    trip_weight: Amount = 0.05

    # Unserved riders who get another chance, and how far down each list of neighbours they may be.
    most_offered: Count = 20
    offer_depth: Count = 40
    # Unchanged routes that a rider tries, and among how many near stops they are sought.
    routes_for_optional: Count = 3
    routes_for_required: Count = 3
    stops_looked_at: Count = 40
    # An inserted rider stays aboard for at most so many stops.
    most_stops_aboard: Count = 150
    # The chance of overlooking a position: as a rule, and in a share of the iterations.
    blink: Share = 0.02
    heavy_blink: Share = 0.3
    heavy_blink_rate: Share = 0.1

    # The order of insertion is the first of these that is drawn: by what leaving a rider out costs
    # (if riders are missing; if some are optional), by fare and length, at random, or else by time
    # or place. Noise stretches each rider's key by up to this share.
    missing_first_rate: Share = 0.7
    fare_first_rate: Share = 0.5
    value_first_rate: Share = 0.76
    value_first_rate_if_required: Share = 0.3
    random_order_rate: Share = 0.55
    order_noise: Amount = 0.8

    # Forced insertions: a rider is taken at a loss, and after that one another.
    forcing_rate: ProperShare = 0.22
    further_forcing_rate: ProperShare = 0.45
    # The rider at the centre of the ruin goes first.
    promotion_rate: Share = 0.2
    # For such a rider, a vehicle gives up a route of at most so many stops.
    redeployment_rate: Share = 0.15
    longest_redeployed: Count = 30
    # The first rider must take an unused vehicle.
    opening_rate: Share = 0.07
    # Scales those rates where no rider depends on others: fares are at least so many trips.
    forcing_if_lone_rides_pay: Share = 0.3
    ample_fare: Amount = 1.8


@dataclass(frozen=True, kw_only=True)
class Annealing:
    """The improvement of one individual."""

    # In trips or, where riders compete for seats and that is more, in typical fares.
    start_temperature: Amount = 0.3
    start_temperature_in_fares: Amount = 0.5
    # Where some are optional, it is at least so many trips for each rider that a route has in a
    # period, up to one trip.
    start_temperature_per_rider: Amount = 0.05
    # The thermostat then corrects it, within these factors. At the start temperature, so many
    # iterations per rider should part this share of companions. The gain is the step towards that.
    most_hotter: Factor = 1.25
    most_colder: Factor = 4.0
    parting_iterations: Positive = 10.0
    parting_share: Share = 0.53
    thermostat_gain: Share = 0.3
    # The temperature falls by this factor, and by more above so many riders. With fewer than so
    # many iterations per rider it falls further in proportion, up to a further factor.
    cooling: Factor = 5.0
    riders_at_cooling: Count = 500
    unhurried_iterations: Amount = 200.0
    most_haste: Factor = 3.0
    # It then falls to zero, over so many iterations per rider, within these shares of the stage.
    quench_iterations: Amount = 8.0
    least_quench: Positive = 0.2
    most_quench: Positive = 0.6
    # Above this heat costs are softened. A fixed cost is spread over the riders of up to so many
    # long routes, and fragments are reassigned with up to this discount on idling.
    true_cost_heat: ProperShare = 0.3
    fixed_cost_spread: Amount = 1.5
    idling_discount: Share = 0.3
    # Whether zero-load fragments are reassigned, the pause after that as a multiple of the work
    # that it took, and how many of the next fragments in time may follow one.
    rechaining: Switch = True
    reassignment_pause: Positive = 30.0
    fragment_followers: Count = 64


@dataclass(frozen=True, kw_only=True)
class Breeding:
    """The population. A *share* is one of the budget, and *iterations* are per rider."""

    # The most individuals. With 1, a single plan is annealed for the whole time.
    population: Count = 8
    # It has no effect, and is accepted so that earlier programs keep working.
    diversity: Share = 0.1
    # A *period* holds so many times the riders with whose windows one rider's overlap, counted as
    # at least so many.
    period_in_overlaps: Count = 3
    fewest_overlaps: Count = 20
    # A budget is *short* below so many iterations per pair of riders in a period; more above so
    # many optional riders in one. It never is for a few riders.
    saturation: Amount = 13.0
    riders_at_saturation: Count = 160
    few_riders: Count = 40
    # For the first plan, whose annealing measures the speed, and for all initial individuals.
    probe_share: Positive = 0.04
    initial_share: Share = 0.3
    # The annealing of each kind of individual, which has at least `shortest_stage` in all. A child
    # is what set packing makes of all plans seen.
    initial_iterations: Amount = 100.0
    mutant_iterations: Amount = 100.0
    child_iterations: Amount = 15.0
    shortest_stage: Count = 300
    mutant_heat: Share = 0.65
    child_heat: Share = 0.3
    # Where some riders are optional, mutating all periods once takes at least this share, up to so
    # many iterations per pair of riders in a period.
    mutant_share: Share = 0.25
    longest_mutation: Amount = 20.0
    # There, an initial individual gets at least a share too: as a rule, and of a short budget with
    # pricing, though at least so many iterations. One of priced routes ends by the last share.
    priced_share: Share = 0.2
    priced_share_if_short: Share = 0.45
    priced_iterations_if_short: Amount = 200.0
    last_priced_share: Share = 0.9
    # A rounded plan starts at a heat between these two, as it has few or many iterations to cool.
    # A mutant's heat rises towards the second alike.
    rounded_heat: Share = 0.6
    rounded_heat_if_long: Share = 0.95
    few_rounded_iterations: Amount = 200.0
    many_rounded_iterations: Amount = 800.0


@dataclass(frozen=True, kw_only=True)
class FleetReduction:
    """Finding room for required riders, and doing with fewer vehicles."""

    # Whether vehicles are removed first, where each costs so many trips per rider that it carries.
    fleet_reduction: Switch = True
    expensive_vehicle: Amount = 5.0
    # Shares of the budget: for all tries, and the point at which the last must end.
    fleet_share: Share = 0.4
    last_fleet_share: Share = 0.7
    # As a share of the start temperature.
    completion_temperature: Amount = 1 / 3
    # A missing rider's penalty in cost scales, and its growth in each iteration. Gentle ones are
    # slower, but keep routes short meanwhile, which makes room too.
    forceful_penalty: Amount = 100.0
    forceful_growth: Positive = 1.0
    gentle_penalty: Amount = 3.0
    gentle_growth: Positive = 0.1
    patient_penalty: Amount = 0.2
    patient_growth: Positive = 0.0007
    # Unless a vehicle costs so many trips, driving matters too: tries are patient, not forceful.
    overriding_cost: Amount = 100.0
    # Iterations per rider: a first try, a new individual's tries, and the mending of a failed try,
    # which is then annealed from this heat.
    first_try_iterations: Positive = 50.0
    patient_try_iterations: Positive = 100.0
    catch_up_iterations: Amount = 200.0
    refill_iterations: Amount = 10.0
    refill_heat: Share = 0.8
    # A fleet size is given up after so many tries in a row that each leave so many riders out.
    hopeless_tries: Count = 3
    hopeless_riders: Count = 3


@dataclass(frozen=True, kw_only=True)
class SetPacking:
    """Recombining whole routes by linear programming. *Routes* are per rider."""

    set_packing: Switch = True
    # The share of the budget for one packing. The pause between two is in iterations per pair of
    # riders, up to a limit, and grows by a factor whenever one brings nothing.
    packing_share: Share = 0.05
    packing_pause: Positive = 4.0
    longest_packing_pause: Count = 50_000
    packing_back_off: Factor = 1.3
    # Routes: seen ones that are considered, those that the program starts with and keeps, and those
    # among which the depth-first search looks.
    pooled_routes: Count = 50
    first_routes: Count = 3
    kept_routes: Count = 6
    combined_routes: Count = 60
    # In cost scales per rider: what a dive may lose, a gap to the best plan that it may close, and
    # one that is too wide for the depth-first search.
    dive_loss: Amount = 0.005
    dive_reach: Amount = 0.012
    combination_reach: Amount = 0.02
    # Rounds of new routes after a dive has fixed one, and by how much shares are shaken.
    rounds_per_fixing: Count = 3
    share_noise: Share = 0.4

    # Whether a beam search builds the routes that the dual values call for.
    pricing: Switch = True
    # Its first use gets a share of the budget between these, and aims at so many iterations per
    # rider. On a short budget it ends there unless it promises so many cost scales per rider.
    least_pricing_share: Share = 0.15
    most_pricing_share: Share = 0.25
    pricing_iterations: Amount = 50.0
    least_promise: Amount = 0.005
    # It is used again between these shares of the budget.
    repricing_from: Share = 0.5
    repricing_until: Share = 0.9
    # The weight of earlier dual values. The latest alone swing from one extreme to the other.
    smoothing: ProperShare = 0.4
    # Partial routes kept at a stop for each number of riders aboard: at first, at first for a few
    # riders, and at most. Then the pickups that may follow a stop.
    beam_width: Count = 4
    beam_width_if_few: Count = 8
    widest_beam: Count = 32
    beam_successors: Count = 80
    # Every other search expects later riders to pay for this share of the way ahead.
    beam_optimism: ProperShare = 0.9
    # Routes that one search hands in beside its winners: for the pool, and for combining.
    runners_up: Count = 10
    near_misses: Count = 30


@dataclass(frozen=True, kw_only=True)
class Parameters(RuinAndRecreate, Annealing, Breeding, FleetReduction, SetPacking):
    """The keywords of `solve_hga`. The classes that it is made of explain each."""

    def __post_init__(self) -> None:
        kinds: dict[str, Any] = {field.name: field.type for field in fields(self)}
        valid.check_fields(self, **{name: kind.__metadata__[0] for name, kind in kinds.items()})
