"""The models written plainly with NumPy and SciPy, for tests and benchmarks to compare against."""

import json
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

DATA = Path(__file__).parent / "data"
FISHERY_CASE = json.loads((DATA / "fishery_case.json").read_text())


def beddington_orbits(r, alpha, epsilon, transient, keep):
    H, P = np.ones((2, len(epsilon)))
    kept, growth = np.empty((keep, 2, len(epsilon))), r + epsilon
    for t in range(-transient, keep):
        attack = -alpha * P
        H, P = H * np.exp(growth - r * H + attack), -H * np.expm1(attack)
        if t >= 0:
            kept[t, 0], kept[t, 1] = H, P
    return kept.transpose(2, 0, 1)


def landscape_step(habitable, migration, boundary, lam=3.0, gamma=6.0):
    def around(a):
        total = np.zeros_like(a)
        total[1:] += a[:-1]
        total[:-1] += a[1:]
        total[:, 1:] += a[:, :-1]
        total[:, :-1] += a[:, 1:]
        if boundary == "periodic":
            total[[0, -1]] += a[[-1, 0]]
            total[:, [0, -1]] += a[:, [-1, 0]]
        return total

    exits = around(habitable * 1.0) if boundary == "reflecting" else 4
    stay, arrive = 1 - migration / 4 * exits, migration / 4 * habitable

    def step(h, p):
        fed = np.minimum(h, 1)
        h, p = lam * fed * np.exp(-p), -gamma * fed * np.expm1(-p)
        return stay * h + arrive * around(h), stay * p + arrive * around(p)

    return step


def fish_day_by_day(web, start, target, bycatch, esc_target, years=5):
    """Returns the daily biomass, and the season and the target's yield for each year."""
    eats, x, producer = web.eats * 1.0, web.metabolic_rate, web.producer
    appetite, efficiency = x * np.where(web.fish, 4, 8), np.where(producer, 0.45, 0.85)

    def slope(t, y, omega, m):
        B = np.maximum(y[:-1], 0)
        power = B**1.2
        food = eats @ power
        hunger = appetite * B * omega / (0.2**1.2 + omega * food)
        own = np.where(producer, (1 - B @ producer) * B, 0.4 * hunger * food - (0.4 * x + m) * B)
        return np.append(own - hunger @ eats * power / efficiency, m[target] * B[target])

    skills, cost = np.linspace(0.7, 0.9, 5), 0.25 * 0.002 * start[target]
    series, seasons, yields = [start], np.zeros(years, int), np.zeros(years)
    for year in range(years):
        active = np.ones(5, bool)
        for _ in range(365):
            B, m = series[-1], np.zeros(len(start))
            active &= (skills * 0.002 * B[target] > cost) & (B[target] > esc_target * start[target])
            m[target], m[bycatch] = 0.002 * skills @ active, 0.002 * (1 - skills) @ active
            omega = 1 / np.maximum(eats @ (B > 0), 1)
            end = solve_ivp(slope, (0, 1), [*B, 0], args=(omega, m), rtol=1e-8, atol=1e-12).y[:, -1]
            series.append(np.where(end[:-1] < 1e-6, 0, end[:-1]))
            seasons[year] += active.any()
            yields[year] += end[-1] / 5
    return np.array(series), seasons, yields
