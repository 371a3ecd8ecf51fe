"""The held-out test of `rbgarch_seasonal`: chosen on prices up to 2018, run on 2019 to 2021."""

# Named before any forecast of 2019 to 2021 was seen: the league's eight, and six more that add
# New York, the upper Midwest, Marcellus, Appalachia, Florida and East Texas.
HUBS = [
    *("NGUSHHUB", "TGP-Z0 South", "Chicago", "Michcon", "TETCO-M3", "Iroquois-Z2"),
    *("Eastern Gas-South", "Panhandle", "Transco-Z6 (NY)", "NNG-Ventura", "Leidy-Transco"),
    *("TCO", "FGT-Z3", "Carthage"),
]
LAST_SEEN = "2018-12-31"
FIRST_FORECAST = "2019-01-01"
