"""More slow, obvious versions of the kernels. y and x are lists of units, which may differ in length."""

import numpy as np
from slow import TERMS, change, deterministic, ecm, long_run, ols, residual, search

CASES = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (2, 1), 5: (2, 2)}  # terms, and how many are free


def t_ratio(target, columns, freedom=None):
    """Of the first column."""
    b, errors = ols(target, columns)
    variance = errors @ errors / (freedom or len(target) - len(b))
    return b[0] / np.sqrt(variance * np.linalg.inv(columns.T @ columns)[0, 0])


def averages(series, spans):
    """The cumulated mean change of (units, periods, ...), from the mean at the first date."""
    level = [np.mean([unit[0] for unit, (first, _) in zip(series, spans, strict=True) if first == 0], axis=0)]
    for t in range(1, series.shape[1]):
        steps = [
            unit[t] - unit[t - 1]
            for unit, (first, stop) in zip(series, spans, strict=True)
            if first < t < stop
        ]
        level.append(level[-1] + np.mean(steps, axis=0))
    return np.array(level)


def cadf(y, mean, kind, lags):
    """`lags` is a number, or a range to search by AIC."""
    if isinstance(lags, tuple):
        lags = search(y, None, mean[:, None], kind, range(lags[0], lags[1] + 1), [0], "aic")[0]
    return ecm(y, None, mean[:, None], kind, lags)["t"]


def guw_apart(y, x, factors, lags, leads, factor_lags, rows=None):
    """With a constant: the t ratio with RSS/n, the Wald statistic, and the BIC."""
    rows = np.arange(max(lags, factor_lags) + 1, len(y) - leads) if rows is None else rows
    levels = np.column_stack([y, x, factors])[rows - 1]
    rest = [np.ones(len(rows)), *(change(y)[rows - j] for j in range(1, lags + 1))]
    rest += [change(x)[rows - j] for j in range(-leads, lags + 1)]
    rest = np.column_stack(rest + [change(factors)[rows - j] for j in range(factor_lags + 1)])
    target, columns, n = change(y)[rows], np.hstack([levels, rest]), len(rows)
    rss, restricted = (np.sum(residual(target, part) ** 2) for part in (columns, rest))
    return (
        t_ratio(target, columns, n),
        n * (restricted / rss - 1),
        n * np.log(rss) + np.log(n) * columns.shape[1],
    )


def hadri(y, kind, bandwidth):
    errors = [residual(unit, deterministic(len(unit), kind)) for unit in y]
    top = np.array([np.sum(e.cumsum() ** 2) / len(e) ** 2 for e in errors])
    bottom = np.array(
        [long_run(e, bandwidth) if bandwidth else e @ e / (len(e) - TERMS[kind]) for e in errors]
    )
    return [top.mean() / bottom.mean(), np.mean(top / bottom)]


def breitung(y, kind, lags):
    top = bottom = 0.0
    for unit in y:
        dy, rows = change(unit), np.arange(lags + 1, len(unit))
        past, n = np.array([[dy[t - j] for j in range(1, lags + 1)] for t in rows]), len(rows)
        if kind == "trend":
            u = dy[rows] - past @ ols(dy[rows], np.column_stack([np.ones(n), past]))[0][1:]
            a = np.array([np.sqrt((n - j) / (n - j + 1)) * (u[j - 1] - u[j:].mean()) for j in range(1, n)])
            b, variance = np.array([np.sum(u[: j - 1] - u.mean()) for j in range(1, n)]), u.var(ddof=1)
        else:
            a, b = (
                residual(dy[rows], past),
                residual(unit[rows - 1] - (kind == "constant") * unit[lags], past),
            )
            variance = a @ a / (n - 1)
        top, bottom = top + a @ b / variance, bottom + b @ b / variance
    return [top / np.sqrt(bottom)]


def variance_ratio(y, x, kind):
    errors = [
        residual(a, np.column_stack([deterministic(len(a), kind), b])) for a, b in zip(y, x, strict=True)
    ]
    top = np.array([np.sum(e.cumsum() ** 2) for e in errors]) / max(map(len, y)) ** 2
    bottom = np.array([e @ e for e in errors])
    return [np.mean(top / bottom), top.sum() / bottom.sum()]


def banerjee_carrion(y, x, spans, kind, factors, lags):
    """y and x are whole arrays here."""
    both, dates = np.dstack([y, x]), [slice(*span) for span in spans]
    means, terms = averages(both, spans), deterministic(y.shape[1], kind)
    net = np.vstack(
        [residual(unit[own], np.hstack([terms, means])[own]) for unit, own in zip(both, dates, strict=True)]
    )
    e = y - x @ ols(net[:, 0], net[:, 1:])[0]
    for unit, own in zip(e, dates, strict=True):
        unit[own] = residual(unit[own], terms[own])
    common = np.column_stack([averages(e, spans), means[:, 1:factors]])
    fits = [
        ecm(unit[own], None, common[own], kind if factors > 1 else "none", lags)
        for unit, own in zip(e, dates, strict=True)
    ]
    return [np.mean([t_ratio(fit["target"], fit["columns"], fit["n"] + lags + 1 - fit["k"]) for fit in fits])]


def johansen(levels, case, lags):
    """The trace and the maximum-eigenvalue statistics by rank, for (periods, series)."""
    (terms, free), rows, dy = CASES[case], np.arange(lags + 1, len(levels)), change(levels)
    powers = np.vander(rows * 1.0, terms, increasing=True)
    given = np.hstack([powers[:, :free], *(dy[rows - j] for j in range(1, lags + 1))])
    r0, r1 = residual(dy[rows], given), residual(np.hstack([levels[rows - 1], powers[:, free:]]), given)
    roots = np.linalg.eigvals(np.linalg.solve(r0.T @ r0, r0.T @ r1) @ np.linalg.solve(r1.T @ r1, r1.T @ r0))
    largest = -len(rows) * np.log(1 - np.sort(roots.real)[::-1])
    return np.cumsum(largest[::-1])[::-1], largest


def johansen_limit(walks, case):
    """The trace and the largest root, from (periods, trends) walks that start at zero."""
    lagged, t = np.vstack([0 * walks[0], walks[:-1]]), np.arange(len(walks))[:, None] * 1.0
    free, inside = {
        "1": (t[:, :0], [lagged]),
        "2": (t[:, :0], [lagged, t**0]),
        "3": (t**0, [lagged[:, :-1], t]),
        "4": (t**0, [lagged, t]),
        "5": (t ** [0, 1], [lagged[:, :-1], t**2]),
        "3_no_drift": (t**0, [lagged]),
    }[case]
    steps = walks - lagged
    fitted = steps - residual(steps, residual(np.hstack(inside), free))
    roots = np.linalg.eigvalsh(fitted.T @ fitted)
    return [roots.sum(), roots.max()]


def bounds(y, x, case, orders):
    (terms, free), rows = CASES[case], np.arange(max(orders), len(y))
    powers, (p, *q) = np.vander(rows * 1.0, terms, increasing=True), orders
    tested = np.column_stack(
        [y[rows - 1], *(x[rows - (n > 0), k] for k, n in enumerate(q)), powers[:, free:]]
    )
    rest = [powers[:, :free], *(change(y)[rows - j] for j in range(1, p))]
    rest = np.column_stack(rest + [change(x)[rows - j, k] for k, n in enumerate(q) for j in range(n)])
    target, columns = change(y)[rows], np.hstack([tested, rest])
    rss, restricted = (np.sum(residual(target, part) ** 2) for part in (columns, rest))
    f = (restricted / rss - 1) * (len(rows) - columns.shape[1]) / tested.shape[1]
    return [f, t_ratio(target, columns)][: 1 + case % 2]


def conditional(covariance):
    return 1 / np.linalg.inv(covariance)[0, 0]


def kao_stata(y, x, lags, bandwidth):
    series, units = [np.column_stack(pair) for pair in zip(y, x, strict=True)], len(y)
    root = sum(np.sum(s[1:] * s[:-1], axis=0) for s in series) / sum(
        np.sum(s[:-1] ** 2, axis=0) for s in series
    )
    shocks = [w - w.mean(axis=0) for w in (s[1:] - root * s[:-1] for s in series)]
    short, long = (conditional(np.mean([long_run(w, m) for w in shocks], axis=0)) for m in (0, bandwidth))
    within = [s[1:] - s[1:].mean(axis=0) for s in series]
    slopes = ols(np.vstack(within)[:, 0], np.vstack(within)[:, 1:])[0]
    plain, augmented = ([ecm(s[:, 0] - s[:, 1:] @ slopes, lags=p) for s in within] for p in (0, lags))
    n, r = sum(fit["n"] for fit in plain), short / long

    def pooled(fits):
        b, errors = ols(*(np.concatenate([fit[name] for fit in fits]) for name in ("target", "columns")))
        return b[0] * n / units, b[0] * np.sqrt(sum(fit["S"] for fit in fits) * n / (errors @ errors))

    bias, t = pooled(plain)
    df, adf = (np.array([t, pooled(augmented)[1]]) + np.sqrt(6 * units * r) / 2) / np.sqrt(
        1 / (2 * r) + 0.3 * r
    )
    modified, unadjusted = (np.sqrt(units) * (bias + 3 * k) / np.sqrt(3 + 7.2 * k**2) for k in (r, 1))
    return [modified, df, adf, unadjusted, np.sqrt(1.25) * t + np.sqrt(1.875 * units)]


def stata_bandwidths(w):
    """What `xtcointtest pedroni` takes from its first unit, for that unit and for the others."""
    w = w.reshape(len(w), -1) - w.mean(axis=0)
    pilot = int(4 * (len(w) / 100) ** (2 / 9))
    lags = np.arange(1, pilot + 1)
    traces = 2 * np.array([np.sum(w[j:] * w[:-j]) for j in lags])
    chosen = int(1.1447 * ((lags @ traces / (np.sum(w**2) + traces.sum())) ** 2 * len(w)) ** (1 / 3))
    return max(chosen - 1, 0), min(chosen, pilot)


def pedroni_stata(y, x, kind, lags, bandwidth):
    """The statistics of `xtcointtest pedroni` by name, before they are standardised."""
    rows, widths = [], None
    for a, b in zip(y, x, strict=True):
        e = residual(a, np.column_stack([deterministic(len(a), kind), b]))
        steps, u = np.diff(np.column_stack([a, b]), axis=0), residual(np.diff(e), e[:-1, None])
        widths = widths or [stata_bandwidths(w) if bandwidth is None else [bandwidth] * 2 for w in (steps, u)]
        omega, sigma2 = (
            long_run(w - w.mean(axis=0), m[bool(rows)]) for w, m in zip((steps, u), widths, strict=True)
        )
        adf = ecm(e, lags=lags)
        level, cross = e[:-1] @ e[:-1], e[:-1] @ np.diff(e) - len(u) * (sigma2 - u.var()) / 2
        raw = adf["columns"][:, 0] @ np.column_stack([adf["columns"][:, 0], adf["target"]])
        rows.append(
            [
                1 / conditional(omega),
                level,
                cross,
                sigma2,
                *raw,
                residual(adf["target"], adf["columns"]).var(),
            ]
        )
    w, level, cross, sigma2, raw_level, raw_cross, s2 = np.transpose(rows)
    n, root = max(map(len, y)) - 1, np.sqrt(len(y))
    return {
        "panel_v": n**2 * root**3 / (w @ level),
        "panel_rho": n * root * (w @ cross) / (w @ level),
        "panel_t": w @ cross / np.sqrt(np.mean(w * sigma2) * (w @ level)),
        "panel_adf": w @ raw_cross / np.sqrt(np.mean(w * s2) * (w @ raw_level)),
        "group_rho": n * np.sum(cross / level) / root,
        "group_t": np.sum(cross / np.sqrt(sigma2 * level)) / root,
        "group_adf": np.sum(raw_cross / np.sqrt(s2 * raw_level)) / root,
    }
