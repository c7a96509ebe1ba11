"""Logs with one row a contact, and telling them from tables of intervals."""

import numpy as np
import pandas as pd
import pytest

import planner
from planner import InputError, ReadOptions

CALLS = """Call Id,Date,Time,Topic,Answered (Y/N),Talk seconds
c1,2027-02-15,09:02:10,billing,Y,200
c2,2027-02-15,09:11:42,billing,N,
c3,2027-02-15,09:40:05,repair,Y,160
"""
QUEUE_LOG = """1802681900|NONE|NONE|NONE|QUEUESTART|
1802681950|0.9|desk|A2|CONNECT|70|0.8|2
1802682000|1.1|desk|NONE|ENTERQUEUE|||1
1802682005|2.1|desk|NONE|ENTERQUEUE||5550100|2
1802682008|1.1|desk|A2|RINGNOANSWER|8000
1802682010|1.1|desk|A1|CONNECT|10|1.2|2
1802682045|2.1|desk|NONE|ABANDON|1|2|40
1802682190|1.1|desk|A1|COMPLETEAGENT|10|180|1
1802683900|3.1|desk|NONE|ENTERQUEUE|||1
1802683905|3.1|desk|A1|CONNECT|5|3.2|1
1802683965|3.1|desk|A1|BLINDTRANSFER|600|internal|5|60|1
1802683966|3.1|bills|NONE|ENTERQUEUE|||1
1802684026|3.1|bills|NONE|EXITWITHTIMEOUT|1|1|60
1802684030|3.1|bills|NONE|ENTERQUEUE|||1
1802684040|3.1|bills|B1|CONNECT|10|3.3|1
1802684340|3.1|bills|B1|COMPLETECALLER|10|300|1
1802684400|4.1|desk|NONE|ENTERQUEUE|||1
"""


@pytest.fixture
def read(tmp_path):
    def check(text, **options):
        (path := tmp_path / "calls.txt").write_text(text, encoding="utf-8")
        return planner.check(path, ReadOptions(**options))

    return check


def figures(result):
    return result.to_frame()[["volume", "aht"]].to_numpy().tolist()


def test_abandons_are_offered_and_have_no_handle_time(read):
    result = read(CALLS)
    assert (result.shape, figures(result)) == ("log", [[2, 200], [1, 160]])
    assert figures(read(CALLS, interval="1h")) == [[3, 180]]
    assert figures(read(CALLS, interval="15m")) == [[2, 200], [0, 180], [1, 160]]
    assert read(CALLS, columns={"class": "Topic"}).demand.classes == ("billing", "repair")


def test_asterisk(read):
    result = read(QUEUE_LOG, timezone="Europe/Paris")
    assert result.to_frame().to_numpy().tolist() == [
        ["2027-02-15T10:00:00+01:00", "desk", 2, 180],
        ["2027-02-15T10:00:00+01:00", "bills", 0, 300],
        ["2027-02-15T10:30:00+01:00", "desk", 1, 60],
        ["2027-02-15T10:30:00+01:00", "bills", 2, 300],
    ]
    assert result.to_dict()["measured"]["desk"]["patience"] == 10 + 40 + 5
    told = " ".join(result.notes)
    assert "began before the log: 1 row (row 2)" in told and "when the log ends: 1 row (row 17)" in told
    assert [pool.name for pool in read(QUEUE_LOG, columns={"pool": "queue"}).demand.pools] == [
        "desk",
        "bills",
    ]


def test_one_asterisk_call_on_the_hour(read):
    lines = [line for line in QUEUE_LOG.splitlines() if "|1.1|" in line]
    result = read("\n".join(lines))
    assert figures(result) == [[1, 180]]
    assert result.warnings[0].settings == ("timezone",)


@pytest.mark.parametrize(
    "text",
    [
        "arrival,wait,talk,hold,wrap\n2027-02-15 09:01:07.250,4,100,30,20\n2027-02-15 09:20:41.5,9,,,",
        "Start;Status;Handle time (min)\n15.02.2027 09:01;Answered;2,5\n15.02.2027 09:23;Missed;0",
        "date,call_started,call_answered,call_ended\n2/15/2027,9:01:07 AM,9:01:11 AM,9:03:41 AM\n"
        "2/15/2027,9:20:41 AM,,9:20:50 AM",
        "timestamp,abandoned,duration\n1802682067,0,150\n1802683241,1,9",
        "call_id,interval,result,talk time\n1,2027-02-15 09:00,served,2:30\n2,2027-02-15 09:00,abandoned,",
        "Fecha,Hora,Estado,Duración\n15/02/2027,09:01:07,Atendida,00:02:30\n15/02/2027,09:20:41,Perdida,00:00:09",
    ],
)
def test_layouts(read, text):
    assert figures(read(text)) == [[2, 150]]


def test_rows_that_are_left_out_are_counted_with_the_reason(read):
    rows = [
        "1,2027-02-15 09:01:07,inbound,AGENT,4,150",
        "1,2027-02-15 09:01:07,inbound,AGENT,4,150",
        "2,2027-02-15 09:02:13,outbound,AGENT,0,900",
        "3,2027-02-15 09:03:29,inbound,PHANTOM,0,0",
        "4,2027-02-15 09:04:31,inbound,HANG,0,0",
        "5,2027-02-15 09:05:43,inbound,HANG,26,0",
        "6,,inbound,AGENT,3,40",
    ]
    result = read("\n".join(["call id,arrival,direction,outcome,wait,talk", *rows]))
    assert figures(result) == [[2, 150]]
    left_out = [note for note in result.notes if note.startswith("Left out")]
    assert sorted(note[-2 - len("row 3") : -2] for note in left_out) == [f"row {n}" for n in (3, 4, 5, 6, 8)]
    assert result.to_dict()["measured"]["all"]["patience"] == 30


def test_patience_is_not_measured_without_the_waits_of_those_who_gave_up(read):
    result = read("arrival,outcome,wait,talk\n09:01:07,answered,4,150\n09:02:13,abandoned,0,")
    assert figures(result) == [[2, 150]]
    assert result.to_dict()["measured"]["all"]["patience"] is None


def test_several_times_are_asked_about_and_the_advice_works(read):
    text = "day,menu,line,talk\n270215,9:29:50,9:30:04,100\n270216,9:10:11,9:10:21,200"
    with pytest.raises(InputError) as refusal:
        read(text)
    assert [mention.value for mention in refusal.value.message.advised] == ["arrival=menu"]
    frame = read(text, columns={"arrival": "line"}).to_frame()
    assert frame["interval"].astype(str).tolist() == ["2027-02-15 09:30:00", "2027-02-16 09:00:00"]


def test_a_day_on_which_clocks_go_back_keeps_both_hours(read):
    moments = pd.date_range("2027-10-30 23:10:17", periods=5, freq="h", tz="UTC")
    text = "arrival,talk\n" + "\n".join(f"{moment.isoformat()},60" for moment in moments)
    starts = read(text, interval="1h", timezone="Europe/Paris").to_frame()["interval"].str[11:]
    assert starts.tolist() == [f"0{h}:00:00+0{z}:00" for h, z in ((1, 2), (2, 2), (2, 1), (3, 1), (4, 1))]


@pytest.mark.parametrize(
    "text",
    [
        "interval,calls,talk\n09:00:04,5,60\n09:30:02,1,60",
        "time,Sales,Care\n09:01,3,0\n09:02,1,1\n09:03,0,2\n09:04,2,1",
        "interval,volume,wait,status\n09:00,1,3,answered\n09:30,7,4,answered",
        "interval,volume\n09:00:00,1\n09:00:20,0\n09:00:40,1\n09:01:00,1\n09:01:20,0",
    ],
)
def test_a_table_of_intervals_is_never_a_log(read, text):
    try:
        assert read(text, aht=60).shape != "log"
    except InputError as refusal:
        assert "log" not in str(refusal).partition(": ")[2]


@pytest.mark.parametrize("seed", range(12))
def test_a_log_is_never_a_table_of_intervals(read, seed):
    rng = np.random.default_rng(seed)
    count, to_the_minute = int(rng.integers(5, 400)), seed % 2
    seconds = np.sort(rng.integers(9 * 3600, 11 * 3600, count))
    stamps = pd.Timestamp("2027-02-15") + pd.to_timedelta(
        seconds // 60 * 60 if to_the_minute else seconds, "s"
    )
    table = pd.DataFrame({"time": stamps, "agent": rng.integers(100, 120, count), "talk": 120, "calls": 1})
    frame = read(table.to_csv(index=False), interval="1h").to_frame()
    assert frame["volume"].tolist() == np.unique(seconds // 3600, return_counts=True)[1].tolist()


def test_abandonment_in_a_file_is_mentioned_once_unless_there_is_patience(read):
    table = "interval,offered,abandoned,aht\n09:00,50,4,60\n09:30,60,0,60"
    for demand in (read(CALLS).demand, read(table).demand):
        assert sum("patience" in note.settings for note in planner.plan(demand, "80/20").notes) == 1
        patient = planner.plan(demand, planner.Settings("80/20", patience="3m"))
        assert not any("patience" in note.settings for note in patient.notes)


@pytest.mark.parametrize(
    "text",
    [
        # The queue is joined after the contact starts.
        "Initiation timestamp,Enqueue timestamp,Talk\n08:59:40,09:00:07,150\n09:20:11,09:20:41,",
        "Contact ID,Start,Phone number,Talk\na,09:01:07,5550100,150\nb,09:20:41,5550101,",
        "calldate,channel,billsec\n2027-02-15 09:01:07,SIP/t-01,150\n2027-02-15 09:20:41,SIP/t-02,0",
        "Start,Type,Talk\n09:01:07,Incoming,150\n09:20:41,Incoming,0\n09:22:13,Outgoing,900",
        "Start,Disposition,Talk\n09:01:07,Blocked card,100\n09:05:29,Lost card,200\n09:20:41,Test,9",
        "Start,Result,Wait,Duration\n09:01:07,Answered,20,170\n09:20:41,Abandoned,35,35",
        "Start,Wait,Total duration,Wrap\n09:01:07,20,140,30\n09:20:41,35,35,0",
        "Start,Result,Wait,Duration\n09:01:07,Answered,20,150\n09:20:41,Abandoned,35,0",
        "Start,Talk\n09:01:07,150\n09:20:41,\\N\nTotal:,150",
        "Start,Talk\n2027-02-15 09:01:07,150\n2027-02-15 09:20:41,0\n0000-00-00 00:00:00,5",
        "Start,Talk\n2027-02-15 09:01:07,150\n2027-02-15 09:20:41,0\n1970-01-01 00:00:00,5",
        "Start,Queue,Talk\n09:01:07,a,150\n09:20:41,a,0\n09:21:13,,0",
        "arrival,talk\n46447.3757755,150\n46447.3893634,0",
        # Two phones ring for the first call.
        "uniqueid,Start,Disposition,billsec\n1.1,09:01:07,NO ANSWER,0\n1.1,09:01:07,ANSWERED,150\n"
        "1.2,09:20:41,NO ANSWER,0",
    ],
)
def test_what_exports_hold_besides_the_queues_contacts(read, text):
    assert figures(read(text)) == [[2, 150]]


def test_a_duration_that_may_include_the_wait_is_warned_of(read):
    text = "Start,Wait,Duration\n09:01:07,20,170\n09:20:41,35,130"
    assert "may include the wait" in read(text).warnings[0]
    assert not read(text, columns={"talk": "Duration"}).warnings


def test_a_transfer_counts_in_each_queue(read):
    result = read("Call ID,Start,Queue,Talk\n1,09:01,a,20\n1,09:01,b,150\n1,09:07,b,50")
    assert figures(result) == [[1, 20], [2, 100]]
    assert "1 row (row 4)" in result.warnings[0]


def test_queue_logs_joined_in_any_order_or_dumped_from_a_database(read):
    lines, expected = QUEUE_LOG.splitlines(), figures(read(QUEUE_LOG))
    rows = [(line.split("|") + [""] * 5)[:10] for line in lines]
    dated = [[str(pd.Timestamp(int(time), unit="s")), *rest] for time, *rest in rows]
    header = "time,callid,queuename,agent,event,"
    for text in (
        lines[6:] + lines[:6],
        lines[:9] + lines[2:],
        map("|".join, dated),
        [header + "data1,data2,data3,data4,data5", *map(",".join, dated)],
        [header + "data", *(",".join([*row[:5], "|".join(row[5:])]) for row in rows)],
    ):
        assert figures(read("\n".join(text))) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Call ID,Timestamp,Aantal,Talk time\n1,09:00,30,200\n2,09:30,12,210",
        "time,Aantal,wait\n09:01,30,4\n09:02,2,4\n09:03,7,9\n09:04,3,1",
    ],
)
def test_counts_under_an_unknown_header_are_not_single_contacts(read, text):
    assert read(text, aht=60).to_frame()["volume"].sum() == 42


def test_a_queues_number_is_its_name_and_no_wait(read):
    assert read(QUEUE_LOG.replace("desk", "600").replace("bills", "601")).demand.classes == ("600", "601")
    assert read("Start,Queue,Talk\n09:01:07,600,150\n09:20:41,601,90").demand.classes == ("600", "601")
