import pytest

from market.invented import curated, gas
from rbgarch.errors import InputError


@pytest.mark.parametrize(
    "settings",
    [
        {"hubs": ("Chicgo",)},
        {"benchmark": "Chicgo"},
        {"equity": ("Chicgo",)},
        {"futures": ("Chicgo",)},
        {"ignore": ("Chicgo",)},
        {"rename": {"Chicgo": "C"}},
        {"labels": {"Chicgo": "Chicago Citygate"}},
        {"flow_dated": ("Chicgo",)},
        {"shift": {"Chicgo": 1}},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_a_misspelt_name_is_refused_with_the_nearest(settings):
    with pytest.raises(InputError, match=rf'{next(iter(settings))}: .*Did you mean "Chicago"'):
        curated(gas(hubs=("Chicago",)), **settings)


SERIES = gas()
FUTURES, HUB = SERIES["NG1"], SERIES["A"]


@pytest.mark.parametrize(
    ("series", "settings", "message"),
    [
        ({"A": HUB}, {}, 'no series "NG1"'),
        ({"NG1": FUTURES["close"], "A": HUB}, {}, "NG1 lacks the open, high and low"),
        ({"NG1": FUTURES.iloc[::5], "A": HUB}, {}, "NG1 is not daily"),
        ({"A": HUB.iloc[::5]}, {}, "A is not daily"),
        ({"NG1": FUTURES, "A": HUB.iloc[::5]}, {}, "No hub is left.*\n  A: not daily"),
        ({"NG1": FUTURES, "A": -HUB}, {}, "No hub is left.*\n  A: zero or negative"),
        ({"NG1": -FUTURES, "A": HUB}, {}, "NG1 is negative"),
        ({"NG1": FUTURES}, {}, "There is no hub to model"),
        ({"NG1": FUTURES.iloc[:30], "A": HUB.iloc[30:]}, {}, "at most 0 returns"),
        (SERIES, {"window_length": 59}, "Too few days.* 58 returns"),
        (SERIES, {"start": "2030-01-01"}, "no closing price from 2030-01-01"),
        (SERIES, {"start": "soon"}, "is not a date"),
        (SERIES, {"start": "2019", "end": "2018"}, "is after end"),
        (SERIES, {"hubs": ("NG1",)}, 'has the role "market"'),
        (SERIES, {"rename": {"A": "B"}}, 'would both be called "B"'),
        (SERIES, {"alignment": "pairwize"}, 'Did you mean "pairwise"'),
    ],
)
def test_each_fatal_fault_has_its_own_message(series, settings, message):
    with pytest.raises(InputError, match=message):
        curated(series, **settings)
