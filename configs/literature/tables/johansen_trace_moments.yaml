table: johansen_trace_moments
title: "Larsson, Lyhagen and Löthgren (2001) and Breitung (2005): moments of the trace statistic"
experiment: ../experiments/johansen.yaml
cells:
  source: [larsson2001, breitung2005]
  case: [1, 2, 3, 4]
  trends: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  moment: [mean, variance]
omit:
  - {source: larsson2001, case: [2, 3, 4]}
  - {source: breitung2005, case: 1}
  - {source: breitung2005, trends: [7, 8, 9, 10, 11, 12]}
rows: [source, case, trends]
columns: moment
fitted: true
note: >-
  At T = 400 for case 1 and T = 500 for the rest. The rows of case 2 are for a free constant and no drift, not for
  a constant in the relations; johansen_trace_moments_limit has that case.
select: {variable: $moment, statistic: trace}
keys:
  source: {larsson2001: {periods: 400}, breitung2005: {periods: 500}}
  case: {2: {case: 3_no_drift}}
alternatives:
  limit:
    note: The limits in Johansen's own cases, extrapolated to T = infinity.
    select: {variable: "${moment}_coefficient", term: "1"}
    keys: {case: {2: {case: 2}}}
