table: pedroni1999_table3
title: "Pedroni (1999), Table 3: moments of the Brownian functionals"
experiment: ../experiments/limit.yaml
published: {replications: 100_000}
note: The third functional is 1 + b'b, in its sample form.
rows: [deterministic, regressors]
columns: [moment]
headings: {deterministic: Case, regressors: m}
labels:
  deterministic: {none: Standard, constant: Intercepts, trend: Trends}
  moment: {group_theta1: [Group, theta1], group_theta2: [Group, theta2], group_psi1: [Group, psi1], group_psi2: [Group, psi2]}
keys:
  moment:
    theta1: {variable: mean, statistic: q2}
    theta2: {variable: mean, statistic: qdq}
    theta3: {variable: mean, statistic: dq2}
    psi11: {variable: variance, statistic: q2}
    psi22: {variable: variance, statistic: qdq}
    psi33: {variable: variance, statistic: dq2}
    psi12: {variable: covariance, statistic: q2, other: qdq}
    psi13: {variable: covariance, statistic: q2, other: dq2}
    psi23: {variable: covariance, statistic: qdq, other: dq2}
    group_theta1: {variable: mean, statistic: rho}
    group_theta2: {variable: mean, statistic: t}
    group_psi1: {variable: variance, statistic: rho}
    group_psi2: {variable: variance, statistic: t}
