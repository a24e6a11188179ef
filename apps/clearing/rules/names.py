"""The names of the files that the GRT and the Clearing send each other (Gas Code 6.4.1)."""

HOURLY_IMBALANCE = "hourlyimbalance_{month}.csv"
DAILY_IMBALANCE = "dailyimbalance_{month}.csv"
NOMINATIONS = "nominations_{supplier}_{month}.csv"
HOURLY_PENALTIES = "hourlypenalties_{supplier}_{month}.csv"
DAILY_PENALTIES = "dailypenalties_{supplier}_{month}.csv"
