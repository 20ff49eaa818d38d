"""Kernels on a charging curve."""

from transit_crew.model.compiled import compiled_inline
from transit_crew.vehicles.electric.problem import ElectricProblem


@compiled_inline
def after_charging(problem: ElectricProblem, kind: int, rate: float, energy: float, time: float) -> float:
    """What a battery of a type holds after so long at a point that gives `rate`."""
    for band in range(problem.rates.shape[1]):
        top, taken = problem.levels[kind, band + 1], min(rate, problem.rates[kind, band])
        if energy < top and time > 0:
            spent = min(time, (top - energy) / taken)
            energy, time = min(energy + spent * taken, top), time - spent
    return energy


@compiled_inline
def before_charging(problem: ElectricProblem, kind: int, rate: float, energy: float, time: float) -> float:
    """The least that it must hold to reach `energy` in that time."""
    for band in range(problem.rates.shape[1] - 1, -1, -1):
        bottom, taken = problem.levels[kind, band], min(rate, problem.rates[kind, band])
        if energy > bottom and time > 0:
            spent = min(time, (energy - bottom) / taken)
            energy, time = max(energy - spent * taken, bottom), time - spent
    return energy


@compiled_inline
def charging_time(problem: ElectricProblem, kind: int, rate: float, energy: float, goal: float) -> float:
    time = max(-energy, 0.0) / min(rate, problem.rates[kind, 0])  # a route with a shortfall can be below 0
    for band in range(problem.rates.shape[1]):
        within = min(goal, problem.levels[kind, band + 1]) - max(energy, problem.levels[kind, band])
        time += max(within, 0.0) / min(rate, problem.rates[kind, band])
    return time
