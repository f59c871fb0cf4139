"""The models written plainly with NumPy and SciPy, for tests and benchmarks to compare against."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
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


def seasonal_year(model, start, tolerance=1e-12):
    """Integrates the four sets of equations directly, in logarithms."""
    m, y = model, [*np.log(start), 0.0]
    edges = {(t - m.tau_c) % 1 for t in (m.tau_f, m.tau_f_end, m.tau_c_end)} | {0, 1}
    for first, last in itertools.pairwise(sorted(edges)):
        now = (m.tau_c + (first + last) / 2) % 1
        growing, hunting = m.tau_f < now < m.tau_f_end, m.tau_c < now < m.tau_c_end
        rates = m.rho * growing, m.alpha * (growing and hunting), m.gamma_f * (not growing)

        def slopes(t, y, rho, alpha, loss, deaths):
            f, c = math.exp(min(y[0], 50)), math.exp(y[1])
            return rho * (1 - f) - alpha * c - loss, -deaths, alpha * f

        args = (*rates, m.mu if hunting else m.gamma_c)
        y = solve_ivp(
            slopes, (first, last), y, "DOP853", args=args, rtol=tolerance, atol=tolerance
        ).y[:, -1]
    return np.exp(y[0]), np.exp(y[1]) * (1 + y[2])


def revilla_year(model, start):
    Tf, Tc, sigma, m, d, r, h, a, q = model.values().values()

    def slopes(t, y):
        F, C, Jf, Jc = y
        nf, nc = np.exp(-((t - np.array([Tf, Tc])) ** 2) / (2 * sigma**2)) * start
        scale = sigma * math.sqrt(2 * math.pi)
        adults = nf / scale - m * F - a * F * C, nc / scale - m * C
        return *adults, r * F / (1 + h * F) - d * Jf, q * a * F * C - d * Jc

    return solve_ivp(slopes, (0, 365), [0] * 4, "LSODA", rtol=1e-10, atol=1e-14, max_step=2).y[
        2:, -1
    ]


def habitat_by_fft(model, generations, step):
    """One shared habitat and the Laplace kernel, by the trapezoid rule. Gives the last n and p."""
    count = round(model.L_n / step) + 1
    weights = np.concatenate([[0.5], np.ones(count - 2), [0.5]]) * step
    size, z = next_fast_len(2 * count - 1, real=True), np.arange(1 - count, count) * step + model.c
    deltas = np.array([[model.delta_n], [model.delta_p]])
    kernels = rfft(np.exp(-np.abs(z) / deltas) / (2 * deltas), size)
    n, p = np.ones((2, count))
    for _ in range(generations):
        escaped = weights * model.R0 * n / (1 + (model.R0 - 1) * n) / (1 + p)
        spread = irfft(rfft([escaped, model.b * escaped * p], size) * kernels, size)
        n, p = np.maximum(spread[:, count - 1 : 2 * count - 1], 0)
    return n, p
