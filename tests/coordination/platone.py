"""The cases of Platone's deliverable D5.5, Use Case 2 Demonstration Report."""

from datetime import timedelta

HOUR = timedelta(hours=1)

# Requestor, priority, the hour in which it was sent, its first and last hour, and kW. The report leaves open the
# second aggregator's power and some windows' ends.
REQUESTS = [
    ("tso", 1, 1, 1, 3, 90),
    ("community", 4, 1, 1, 12, 0),
    ("dso2", 2, 1, 3, 7, 30),
    ("aggregator2", 3, 3, 4, 6, 55),
    ("dso1", 1, 7, 8, 8, 20),
    ("aggregator1", 3, 7, 9, 12, -20),
    ("dso2", 2, 11, 11, 11, -50),
]
HOURLY_KW = [90, 90, 90, 30, 30, 30, 30, 20, -20, -20, -50, -20]
HOURS_RUN = [[1, 2, 3], [], [4, 5, 6, 7], [], [8], [9, 10, 12], [11]]

CAPACITIES = [2, 2, 3, 2, 4, 1]
ROTATION = [
    (7, [2, 2, 3, 0, 0, 0]),
    (6, [0, 0, 0, 2, 4, 0]),
    (1, [0, 0, 0, 0, 0, 1]),
    (4, [2, 2, 0, 0, 0, 0]),
    (8, [0, 0, 3, 2, 3, 0]),
    (2, [0, 0, 0, 0, 1, 1]),
    (8, [2, 2, 3, 1, 0, 0]),
    (11, [2, 2, 1, 1, 4, 1]),
]
