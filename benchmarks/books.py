"""The books by which the desk's forecasts are judged, in signed MMBtu."""

BOOKS = {
    "Long Henry Hub": {"NGUSHHUB": 10_000},
    "Long producer": {"Eastern Gas-South": 10_000, "NGUSHHUB": 10_000, "Chicago": 10_000},
    "Northeast buyer": {"Transco-Z6 (non-NY)": -10_000, "TETCO-M3": -10_000},
    "Tight spread": {"Transco-Z6 (non-NY)": 100_000, "Transco-Z6 (non-NY north)": -100_000},
    "Midwest spread": {"Chicago": 10_000, "Michcon": -10_000},
    "Wide spread": {"NGUSHHUB": 10_000, "Chicago": -10_000},
    "Transport": {"TETCO-M3": 10_000, "Eastern Gas-South": -10_000},
    "Hedged Henry Hub": {"NGUSHHUB": 10_000, "NG1": -10_000},
    "Waha to the Gulf": {"Waha": 10_000, "NGUSHHUB": -10_000},
    "Thin hub": {"NGPL-STX": 10_000, "NG1": -5_000},
}
