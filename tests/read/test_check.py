import json

import pytest
from typer.testing import CliRunner

from planner.cli.app import app
from planner.studies.check import check

TABLE = "Time;Queue;Calls;AHT;Abandoned / 09:00;=1+1;6;300;1 / 09:30;=1+1;12;600;0 / 11:00;[bold];0;;0"


def run(*arguments):
    return CliRunner().invoke(app, ["check", *map(str, arguments)])


def test_figures(saved):
    result = check(saved(TABLE))
    assert result.summary().headline == "18 contacts of 2 classes, over 3 intervals of 30 min."
    assert result.columns[2:] == (("Calls", "volume"), ("AHT", "aht"), ("Abandoned", None))
    (pool,) = json.loads(json.dumps(result.to_dict(), allow_nan=False))["pools"]
    assert (pool["gaps"], pool["busiest"], pool["peak_load"]) == (1, "09:30:00", 4)
    assert pool["classes"] == {
        "=1+1": {"volume": 18, "aht": 500, "work_hours": 2.5},
        "[bold]": {"volume": 0, "aht": None, "work_hours": 0},
    }


def test_the_terminal_shows_names_as_text(saved):
    result = run(saved(TABLE))
    assert (result.exit_code, "[bold]" in result.stdout) == (0, True)


def test_the_clean_table_reads_back_the_same(saved):
    clean = run(saved(TABLE), "--format", "csv").stdout
    assert "09:00:00,'=1+1,6,300" in clean
    assert run(saved(clean, "clean.csv"), "--format", "csv").stdout == clean


@pytest.mark.parametrize("order", ["--day-first", "--month-first"])
def test_every_option_reaches_the_reader(saved, order):
    text = "when;queue;media;x;aht / 01/02/2027 09:00;Ключ;voice;1.234;4 / 01/02/2027 09:00;Ключ;chat;1;4"
    flags = "--interval 1h --column volume=x --decimal comma --encoding cp1251 --channel voice"
    flags += " --aht-unit minutes"
    result = run(saved(text, encoding="cp1251"), order, *flags.split(), "--format", "csv")
    day = "02-01" if order == "--day-first" else "01-02"
    assert result.stdout.splitlines()[1:] == [f"2027-{day}T09:00:00,Ключ,1234,240"]


def test_bad_input_gives_one_message(saved):
    result = run(saved(TABLE.replace(";12;", ";-12;")))
    assert result.exit_code == 2
    assert result.output.strip().endswith("row 3: the volume '-12' in 'Calls' is negative. Write 0 or more.")


def test_a_plan_says_which_columns_were_added_up(saved):
    table = saved("interval,Sales,Care / 09:00,100,41 / 09:30,120,37")
    result = CliRunner().invoke(app, ["plan", str(table), "--aht", "3m", "--sla", "80/20"])
    assert "Columns added up Sales, Care" in " ".join(result.stdout.split())
