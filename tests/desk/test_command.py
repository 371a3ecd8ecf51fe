import io
import json
import re

import pandas as pd
import pytest
import yaml

from rbgarch import InputError
from rbgarch.cli import main
from rbgarch.desk.positions import read_positions


@pytest.mark.parametrize(
    "content",
    [
        "series,mmbtu\nOpal,12500\nNG1,-2000.5\n",
        '\ufeffMy book\n\nTrader,Series,MMBtu\nA,Opal,"12,500"\nB,NG1 Comdty,"-2,000.5"\n\n',
        "series;mmbtu\r\nOpal;12500\r\nNG1;-2.000,5\r\n",
        "mmbtu\tseries\n12500\tOpal\n-2000.5\tNG1",
    ],
)
def test_a_positions_file_reads_however_it_was_saved(content, tmp_path):
    (tmp_path / "book.csv").write_text(content, encoding="utf-8")
    assert read_positions(tmp_path / "book.csv").to_numpy().tolist() == [
        ["Opal", 12500],
        ["NG1", -2000.5],
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("series,mmbtu\nOpal,1O0\n", 'line 2, column "mmbtu": "1O0"'),
        ("series,mmbtu\nOpal,10,000\n", "stray cell"),
        ("series;mmbtu\nOpal;10.000\n", "could be 10 or 10000"),
        ("series,mmbtu\n,5\n", "needs a series"),
        ("hub,size\nOpal,5\n", "no header"),
        ("", "empty"),
    ],
)
def test_a_faulty_positions_file_is_never_guessed_at(content, message, tmp_path):
    (tmp_path / "book.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read_positions(tmp_path / "book.csv")


HOSTILE = "<b>=Birch & Søn</b>"


@pytest.fixture
def printed(closes, long_table, shared, tmp_path, capsys):
    """Run a command on a book of two hubs, one of which has markup in its name."""
    (tmp_path / "data").mkdir()
    prices = long_table(closes.rename(columns={"Twin": HOSTILE}))
    wide = prices.pivot(index=["series", "date"], columns="field", values="value")
    wide.reset_index().to_csv(tmp_path / "data/prices.csv", index=False)
    (tmp_path / "book.csv").write_text(f"series,mmbtu\nBirch,9000\n{HOSTILE},-4000\n", "utf-8")
    (tmp_path / "quick.yaml").write_text(yaml.safe_dump(shared["config"]))
    options = {
        "--data": tmp_path / "data",
        "--positions": tmp_path / "book.csv",
        "--configfile": tmp_path / "quick.yaml",
        "--results": shared["results"],
        "--paths": shared["paths"],
        "--cores": 1,
    }

    def run(command, form, *more):
        words = [str(word) for option in options.items() for word in option]
        assert main([command, *words, "--format", form, *more]) == 0
        return capsys.readouterr().out

    return run


def test_a_forecasts_formats_give_the_numbers_of_the_python_call(printed, risk_of, closes):
    book = risk_of({"Birch": 9000, HOSTILE: -4000}, closes.rename(columns={"Twin": HOSTILE}))
    table = printed("forecast", "table")
    assert f"Prices of {book.date}" in table
    assert f"{book.risk['es'].iloc[1]:,.0f}" in table
    content = json.loads(printed("forecast", "json"), parse_constant=pytest.fail)
    assert [row["var"] for row in content["risk"]] == pytest.approx(book.risk["var"].tolist())
    totals = pd.read_csv(io.StringIO(printed("forecast", "csv"))).query("row == 'book'")
    assert totals["var"].tolist() == pytest.approx(book.risk["var"].tolist())
    assert totals["hedged_var"].tolist() == pytest.approx(book.hedges["var"].tolist())


def test_a_backtests_formats_agree(printed):
    dates = "--start", "2020-11-02", "--end", "2020-11-06"
    days = pd.read_csv(io.StringIO(printed("backtest", "csv", *dates)))
    assert list(days.columns[:6]) == ["date", "level", "var", "es", "loss", "breach"]
    assert len(days) == 5 * 2
    content = json.loads(printed("backtest", "json", *dates), parse_constant=pytest.fail)
    assert [row["var"] for row in content["days"]] == pytest.approx(days["var"].tolist())
    table = printed("backtest", "table", *dates)
    assert "5 days, from 2020-11-02 to 2020-11-06" in table
    assert f"{content['summary'][0]['quantile_loss']:,.2f}" in table


@pytest.mark.parametrize("words", [["forecast"], ["backtest", "--start", "2020-11-02"]])
def test_a_page_is_whole_offline_and_keeps_names_as_text(printed, words):
    page = printed(words[0], "html", *words[1:])
    var = json.loads(printed("forecast", "json"))["risk"][0]["var"]
    for part in (f"${var:,.0f}", "Hedges", "Contributions", "worst days", "Basel", "data:image/"):
        assert part in page
    assert "&lt;b&gt;=Birch &amp; S&#248;n" in page
    assert "<b>=" not in page
    assert "http" not in re.sub(r"base64,[^\"]*", "", page)


def test_other_processes_give_the_same_backtest(backtest_of, monkeypatch, tmp_path):
    monkeypatch.setattr("rbgarch.desk.backtest.WORTH_PROCESSES", 0)
    here = backtest_of({"NG1": 1}, "2020-09-09", "2020-09-14")
    there = backtest_of({"NG1": 1}, "2020-09-09", "2020-09-14", cores=2, results=tmp_path)
    pd.testing.assert_frame_equal(there.days, here.days, check_exact=True)


def test_a_missing_file_ends_the_command_with_a_message(tmp_path, capsys):
    assert main(["forecast", "--data", str(tmp_path), "--positions", "none.csv"]) == 1
    assert capsys.readouterr().err.startswith("Error: none.csv does not exist")
