"""Lengths of time. The simulation's clock counts whole seconds from local midnight of day 0."""

MINUTE_S = 60
QUARTER_S = 900
HOUR_S = 3600
DAY_S = 86_400
QUARTERS_PER_HOUR = 4
QUARTERS_PER_DAY = 96
YEAR_DAYS = 365
J_PER_KWH = 3.6e6
J_PER_MWH = 3.6e9
