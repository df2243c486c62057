"""Slow, obvious versions of the kernels. y is (units, periods) and x is (units, periods, regressors)."""

import numpy as np

TERMS = {"none": 0, "constant": 1, "trend": 2}


def deterministic(periods, kind):
    return np.vander(np.arange(1.0, periods + 1), TERMS[kind], increasing=True)


def ols(target, columns):
    coefficients = np.linalg.lstsq(columns, target, rcond=None)[0]
    return coefficients, target - columns @ coefficients


def residual(target, columns):
    return ols(target, columns)[1]


def change(levels):
    """Differences, with NaN first so that positions stay dates."""
    return np.concatenate([np.full_like(levels[:1], np.nan), np.diff(levels, axis=0)])


def long_run(u, bandwidth, v=None):
    v = u if v is None else v
    lagged = sum(
        (1 - j / (bandwidth + 1)) * (u[j:].T @ v[:-j] + u[:-j].T @ v[j:]) for j in range(1, bandwidth + 1)
    )
    return (u.T @ v + lagged) / len(u)


def ecm_design(y, x, factors, kind, lags, leads, rows):
    """Columns: y[t-1], deterministic, x[t-1], factors[t-1], lags of Δy, then Δx and Δfactors."""
    dy, dx, df = change(y), change(x), change(factors)
    columns = [y[rows - 1], deterministic(len(y), kind)[rows], x[rows - 1], factors[rows - 1]]
    columns += [dy[rows - j] for j in range(1, lags + 1)]
    columns += [dx[rows - j] for j in range(-leads, lags + 1)] + [df[rows - j] for j in range(lags + 1)]
    return dy[rows], np.column_stack(columns)


def ecm(y, x=None, factors=None, kind="none", lags=0, leads=0, rows=None):
    nothing = np.empty((len(y), 0))
    x, factors = (nothing if given is None else given for given in (x, factors))
    rows = np.arange(lags + 1, len(y) - leads) if rows is None else rows
    target, columns = ecm_design(y, x, factors, kind, lags, leads, rows)
    coefficients, errors = ols(target, columns)
    rest = residual(columns[:, 0], columns[:, 1:])
    n, k = columns.shape
    fit = {"b": coefficients, "a": coefficients[0], "S": rest @ rest, "rss": errors @ errors, "n": n, "k": k}
    return fit | {
        "t": fit["a"] * np.sqrt(fit["S"] * (n - k) / fit["rss"]),
        "target": target,
        "columns": columns,
    }


def search(y, x, factors, kind, lag_range, lead_range, criterion):
    """The (lags, leads) that minimise the criterion on the common sample."""
    rows = np.arange(lag_range[-1] + 1, len(y) - lead_range[-1])

    def score(orders):
        fit = ecm(y, x, factors, kind, *orders, rows)
        penalty = np.log(len(rows)) if criterion == "bic" else 2
        modified = 0
        if criterion == "maic":
            level = residual(y[rows - 1], deterministic(len(y), kind)[rows])
            modified = 2 * fit["a"] ** 2 * (level @ level) / (fit["rss"] / len(rows))
        return len(rows) * np.log(fit["rss"]) + penalty * fit["k"] + modified

    return min(((p, q) for q in lead_range for p in lag_range), key=score)


def phillips_perron(e, bandwidth):
    lagged, de = e[:-1], np.diff(e)
    errors = residual(de, lagged[:, None])
    sigma2 = long_run(errors, bandwidth)
    return lagged @ lagged, lagged @ de - len(e) * (sigma2 - np.mean(errors**2)) / 2, sigma2


def pedroni(y, x, kind, lags, bandwidth, drift):
    units, periods = y.shape
    rows = []
    for yi, xi in zip(y, x, strict=True):
        e = residual(yi, np.column_stack([deterministic(periods, kind), xi]))
        changes = np.column_stack([np.ones((periods - 1, int(drift))), np.diff(xi, axis=0)])
        weight = 1 / long_run(residual(np.diff(yi), changes), bandwidth)
        adf = ecm(e, lags=lags)
        rows.append(
            [weight, *phillips_perron(e, bandwidth), adf["S"], adf["a"] * adf["S"], adf["rss"] / adf["n"]]
        )
    w, level, cross, sigma2, star_level, star_cross, s2 = np.transpose(rows)
    root = np.sqrt(units)
    return [
        periods**2 * root**3 / (w @ level),
        periods * root * (w @ cross) / (w @ level),
        (w @ cross) / np.sqrt(np.mean(w * sigma2) * (w @ level)),
        (w @ star_cross) / np.sqrt(np.mean(w * s2) * (w @ star_level)),
        periods * np.sum(cross / level) / root,
        np.sum(cross / np.sqrt(sigma2 * level)) / root,
        np.sum(star_cross / np.sqrt(s2 * star_level)) / root,
    ]


def _westerlund_unit(y, x, kind, lags, leads, bandwidth):
    fit = ecm(y, x, None, kind, lags, leads)
    kept = 1 + TERMS[kind] + x.shape[1] + lags
    target, columns = ecm_design(y, x, x[:, :0], kind, lags, 0, np.arange(lags + 1, len(y)))
    u, dy = target - columns[:, :kept] @ fit["b"][:kept], np.diff(y)
    scale = np.sqrt(long_run(u, bandwidth) / long_run(dy - (kind == "trend") * dy.mean(), bandwidth))
    return fit["a"], fit["S"], fit["rss"], fit["n"] - fit["k"], scale


def westerlund2007(y, x, kind, orders, bandwidth):
    """y and x may be lists of units of different lengths."""
    pairs = list(zip(y, x, strict=True))
    own = [
        _westerlund_unit(*pair, kind, *order, bandwidth) for pair, order in zip(pairs, orders, strict=True)
    ]
    a, s, rss, m, scale = np.transpose(own)
    group = [
        np.mean(a / np.sqrt(rss / (m * s))),
        np.average(m * a / scale, weights=[len(unit) for unit in y]),
    ]
    common = np.floor(np.mean(orders, axis=0)).astype(int)
    a, s, rss, m, scale = np.transpose([_westerlund_unit(*pair, kind, *common, bandwidth) for pair in pairs])
    pooled = np.sum(a * s / scale) / s.sum()
    return [*group, pooled / np.sqrt(np.mean(rss / (m.mean() * scale**2)) / s.sum()), m.mean() * pooled]


def westerlund2005(y, x, kind, lags, leads):
    fits = [ecm(yi, xi, None, kind, lags, leads) for yi, xi in zip(y, x, strict=True)]
    a, s, variance = np.transpose([[fit["a"], fit["S"], fit["rss"] / fit["n"]] for fit in fits])
    periods = y.shape[1]
    panel = [(a @ s) / np.sqrt(variance.mean() * s.sum()), periods * (a @ s) / s.sum()]
    return [np.mean(a * np.sqrt(s / variance)), periods * a.mean(), *panel]


def guw_unit(y, x, factors, model, lags, leads):
    kind = {1: "none", 2: "constant", 3: "trend", 4: "constant", 5: "trend"}[model]
    fit = ecm(y, x, factors, kind, lags, leads)
    terms, variance = TERMS[kind], fit["rss"] / fit["n"]
    tested = [0, *range(1 + terms - (model > 3), 1 + terms + x.shape[1] + factors.shape[1])]
    covariance = variance * np.linalg.inv(fit["columns"].T @ fit["columns"])[np.ix_(tested, tested)]
    return fit["a"] / np.sqrt(covariance[0, 0]), fit["b"][tested] @ np.linalg.solve(
        covariance, fit["b"][tested]
    )


def break_residual(y, x, shift, split):
    dummy = (np.arange(len(y)) >= split)[:, None] * 1.0
    base = np.column_stack([deterministic(len(y), "trend" if shift.endswith("trend") else "constant"), x])
    return residual(y, np.column_stack([base, dummy * base if shift.startswith("regime") else dummy]))


def gregory_hansen(y, x, shift, most_lags, criterion, bandwidth):
    """The three statistics, and the position of the last period of each one's first regime."""
    margin, found = int(0.15 * len(y) + 0.5), []
    for split in range(margin, len(y) - margin + 1):
        e = break_residual(y, x, shift, split)
        lags = search(e, None, None, "none", range(most_lags + 1), [0], criterion)[0]
        level, cross, sigma2 = phillips_perron(e, bandwidth)
        found.append([ecm(e, lags=lags)["t"], cross / np.sqrt(sigma2 * level), len(y) * cross / level])
    return np.min(found, axis=0), np.argmin(found, axis=0) + margin - 1


def kao(y, x, lags, bandwidth):
    within_y, within_x = y - y.mean(axis=1, keepdims=True), x - x.mean(axis=1, keepdims=True)
    e = residual(within_y.ravel(), within_x.reshape(y.size, -1)).reshape(y.shape)
    fits = [ecm(unit, lags=lags) for unit in e]
    target, columns = (np.concatenate([fit[name] for fit in fits]) for name in ("target", "columns"))
    b, errors = ols(target, columns)
    t = b[0] / np.sqrt(errors @ errors / (len(target) - len(b)) * np.linalg.inv(columns.T @ columns)[0, 0])
    steps = np.diff(np.dstack([y, x]), axis=1)
    short, long = (
        1 / np.linalg.inv(np.mean([long_run(w, m) for w in steps], axis=0))[0, 0] for m in (0, bandwidth)
    )
    shifted = t + np.sqrt(6 * len(y) * short) / (2 * np.sqrt(long))
    return shifted / np.sqrt(long / (2 * short) + 3 * short / (10 * long)), t, short, long


def ecm_functionals(w, others, kind):
    """∫Q², ∫Q dW, their ratio and the t form, from walks that start at zero."""
    periods, lagged = len(w), np.concatenate([[0.0], w[:-1]])
    others = np.vstack([np.zeros(others.shape[1]), others[:-1]])
    q = residual(lagged, np.column_stack([deterministic(periods, kind), others]))
    q2, qdw = q @ q, q @ (w - lagged)
    return [q2 / periods**2, qdw / periods, periods * qdw / q2, qdw / np.sqrt(q2)]


def residual_functionals(v, w, kind):
    periods = len(v)
    q = residual(v, np.column_stack([deterministic(periods, kind), w]))
    q2, qdq, dq2 = q[:-1] @ q[:-1], q[:-1] @ np.diff(q), np.sum(np.diff(q) ** 2) / periods
    return [q2 / periods**2, qdq / periods, dq2, periods * qdq / q2, qdq / np.sqrt(q2 * dq2)]
