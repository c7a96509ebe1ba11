import pytest


@pytest.mark.parametrize(
    "header",
    [
        " INTERVAL ,Class, Volume ,AHT",
        "Start Time,Queue Name,Calls Offered,Avg Handle Time (s)",
        "IntervalStart,SkillName,CALLSOFFERED,avghandletime",
        "timestamp,priority,forecast_volume,aht_sec",
        "Period,Call type,Number of calls,Average call duration",
        "Intervalo,Cola,Llamadas ofrecidas,TMO",
        "Hora de inicio,Clase,Volumen,Tiempo medio de operación",
        "Horário,Fila,Chamadas recebidas,Tempo médio de atendimento",
        "Uhrzeit,Warteschlange,Anzahl Anrufe,Ø Bearbeitungszeit (Sek.)",
        "Heure de début,File d'attente,Appels présentés,Durée moyenne de traitement",
        "Créneau,Compétence,Nombre d'appels,DMT",
    ],
)
def test_usual_words(read, header):
    demand = read(f"{header} / 09:00,a,10,200 / 09:30,a,12,220")
    (pool,) = demand.pools
    assert (pool.classes, pool.volume.tolist(), pool.aht.tolist()) == (("a",), [[10], [12]], [[200], [220]])
    assert not demand.warnings


def test_offered_is_not_answered_and_handle_time_is_not_speed_of_answer(read):
    (pool,) = read(
        "Time,Calls Answered,Calls Offered,Abandoned Calls,Avg Speed of Answer,Talk Time,AHT,Answered % / "
        "09:00,8,10,2,31,150,200,80% / 09:30,9,12,3,35,160,220,75%"
    ).pools
    assert (pool.volume.tolist(), pool.aht.tolist()) == ([[10], [12]], [[200], [220]])


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Time,Calls Answered,AHT", '--column "volume=Calls Answered"'),
        ("Time,Calls,Average Speed of Answer", "--aht"),
        ("Time,Calls,Wait time", "--aht"),
        ("Time,Calls,Avg call time in queue", "--aht"),
        ("Time,Calls,Service level time", "--aht"),
        ("Time,Unanswered calls,AHT", "--column volume=HEADER"),
        ("Time,Offered load,AHT", "--column volume=HEADER"),
        ("Time,Calls per hour,AHT", "is a rate for an hour"),
        ("Time,priority,standard", "--column volume=HEADER"),
        ("Time,Forecast Volume,Actual Volume", "volume=Forecast Volume"),
        ("Time,volume,volume", "Rename or delete"),
        ("Time,Sales calls,Support", "classes=Sales calls,Support"),
        ("Time,Agents,AHT", "--column volume=HEADER"),
    ],
)
def test_doubtful_columns(refusal, header, expected):
    assert expected in refusal(f"{header} / 09:00,10,200 / 09:30,12,220")


def test_column_option_settles_every_field(read, refusal):
    text = "w,x,y,z,Site,volume / 09:00,7,10,200,N,1 / 09:30,7,12,220,N,1"
    columns = {"interval": "W", "class": "x", "volume": "y", "aht": "z", "pool": "site"}
    (pool,) = read(text, columns=columns).pools
    assert (pool.name, pool.classes, pool.volume.sum(), pool.aht.sum()) == ("N", ("7",), 22, 420)
    assert "names no column" in refusal(text, columns={"volume": "q"})
    assert "no such field" in refusal(text, columns={"volum": "y"})


def test_column_option_for_a_class(read):
    columns = {"Gold.volume": "p", "Gold.aht": "q", "Tin.volume": "r", "Tin.aht": "s"}
    (pool,) = read("time,p,q,r,s / 09:00,1,100,2,200 / 09:30,3,300,4,400", columns=columns).pools
    assert (pool.classes, pool.aht.tolist()) == (("Gold", "Tin"), [[100, 200], [300, 400]])


def test_unknown_headers_are_told_by_their_cells(read):
    demand = read("when_1h,n_things / 2027-01-04T09:00Z,4 / 2027-01-04T10:00Z,5", aht="20m")
    assert (demand.pools[0].volume.sum(), demand.pools[0].aht[0, 0], demand.classes) == (9, 1200, ("all",))
    assert "'n_things' was taken for the volume" in demand.warnings[0]


def test_a_column_of_export_times_does_not_displace_the_intervals(read):
    rows = " / ".join(f"2026-12-01 17:45,2027-01-04,{time},1" for time in ("09:00", "09:30"))
    assert (
        read(f"Printed,Date,Time,Calls / {rows}", aht=60).pools[0].timeline.labels()[1]
        == "2027-01-04T09:30:00"
    )


def test_a_column_of_durations_is_not_the_time_of_day(read):
    (pool,) = read("Date,Calls,Longest / 2027-01-04,9,00:12:31 / 2027-01-05,9,00:10:00", aht=60).pools
    assert pool.timeline.labels() == ["2027-01-04T00:00:00", "2027-01-05T00:00:00"]


def test_handle_time_from_its_parts(read):
    (pool,) = read("Time,Calls,Avg Talk Time,Avg Hold Time,ACW / 09:00,1,100,20,3 / 09:30,1,200,,4").pools
    assert pool.aht.tolist() == [[123], [204]]
    assert "whole handle time" in read("Time,Calls,Talk time / 09:00,1,100 / 09:30,1,200").warnings[0]


def test_names_ignore_case_and_spaces(read):
    demand = read("time,class,volume,aht / 09:00, GOLD ,1,60 / 09:30,Gold,2,60 / 10:00,Gold,3,60")
    assert demand.classes == ("Gold",)


def test_names_that_look_alike_are_pointed_out(read):
    demand = read("time,class,volume,aht / 09:00,gold,1,60 / 09:30,gold.,2,60")
    assert demand.classes == ("gold", "gold.")
    assert "differ only in punctuation" in demand.warnings[0]


def test_names_stay_text(read):
    names = ["=1+1", "[bold]", "NA", "007", "'@x"]
    rows = " / ".join(f"09:00,{name},1,60" for name in names)
    assert read(f"time,class,volume,aht / {rows}", interval="1h").classes == (*names[:4], "@x")
