import io
import json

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


def test_the_three_formats_give_the_numbers_of_the_python_call(
    risk_of, exports, hubs, quick, tmp_path, capsys
):
    (tmp_path / "book.csv").write_text(f"series,mmbtu\n{hubs[0]},9000\n{hubs[1]},-4000\n")
    (tmp_path / "quick.yaml").write_text(yaml.safe_dump(quick))
    words = [
        "forecast",
        "--data",
        exports,
        "--positions",
        tmp_path / "book.csv",
        "--paths",
        100_000,
    ]
    words += ["--configfile", tmp_path / "quick.yaml", "--results", tmp_path / "out", "--cores", 2]

    def printed(form):
        assert main([*map(str, words), "--format", form]) == 0
        return capsys.readouterr().out

    book = risk_of({hubs[0]: 9000, hubs[1]: -4000})
    table = printed("table")
    assert f"Prices of {book.date}" in table
    assert f"{book.risk['es'].iloc[1]:,.0f}" in table
    assert json.loads(printed("json"))["risk"] == book.risk.to_dict("records")
    totals = pd.read_csv(io.StringIO(printed("csv"))).query("row == 'book'")
    assert totals["var"].tolist() == pytest.approx(book.risk["var"].tolist())


def test_a_missing_file_ends_the_command_with_a_message(tmp_path, capsys):
    assert main(["forecast", "--data", str(tmp_path), "--positions", "none.csv"]) == 1
    assert capsys.readouterr().err.startswith("Error: none.csv does not exist")
