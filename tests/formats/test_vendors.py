"""One test, written in the layout of each vendor's exports, reads back the same."""

import datetime as dt
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from charkit.formats.logs.read import read_file
from tests.formats.workbooks import xlsx


def hms(seconds):
    return f"{seconds // 3600:.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:06.3f}"


@pytest.fixture(scope="module")
def rows(pulses):
    """Each sample, in the terms that the vendors use."""

    def row(k, t, i, v, q):
        st = t - max(k // 20 * 200 - 10, 0)
        sq = i * st / 3600
        date = dt.datetime(2024, 2, 13, 23, 50) + dt.timedelta(seconds=t)
        return SimpleNamespace(
            **{
                "n": k + 1,
                "step": k // 20 + 1,
                "t": t,
                "st": st,
                "i": i,
                "v": v,
                "q": q,
                "sq": sq,
                "date": date,
            },
            **{"qc": max(sq, 0), "qd": max(-sq, 0), "us": f"{date:%m/%d/%Y %I:%M:%S %p}"},
            word=lambda words: words.split()[int(np.sign(i))],  # of rest, charge and discharge
        )

    return [row(k, *sample) for k, sample in enumerate(np.transpose(pulses).tolist())]


# By vendor and variant: the lines above the rows, a row's cells, and the encoding.
TEXTS = {
    "Arbin": (
        "Data Point,Date Time,Test Time (s),Step Time (s),Step Index,Current (A),Voltage (V),"
        "Charge Capacity (Ah),Discharge Capacity (Ah),Aux_Temperature_1 (C),Aux_dT/dt_1 (C/s)",
        lambda r: (r.n, f"\t{r.us}", r.t, r.st, r.step, r.i, r.v, r.qc, r.qd, 26, 0),
    ),
    "Arbin: no units, days as dates": (
        "Data_Point,Test_Time,Date_Time,Step_Index,Current,Voltage,Charge_Capacity,Discharge_Capacity,Temperature",
        lambda r: (r.n, r.t, 45335 + r.t / 86400, r.step, r.i, r.v, r.qc, r.qd, 26),
    ),
    "Maccor: minutes, unsigned": (
        "Today's Date\t02/14/2024\nRec\tCycle P\tStep\tTestTime\tCap. [Ah]\tCurrent [A]\tVoltage [V]\tMd\t"
        "DPT Time\tTemp 1\n",
        lambda r: (r.n, 0, r.step, r.t / 60, abs(r.sq), abs(r.i), r.v, r.word("R C D"), r.us, 26),
    ),
    "Maccor: days, mA": (
        "Rec#\tCyc#\tStep\tTestTime\tmAmp-hr\tmAmps\tVolts\tState\tDPt Time\tTemp 1",
        lambda r: (
            r.n,
            0,
            r.step,
            f"  0d {hms(r.t)}",
            abs(r.sq) * 1e3,
            abs(r.i) * 1e3,
            r.v,
            r.word("R C D"),
            r.us,
            26,
        ),
    ),
    "Maccor: colons, no dates": (
        "Rec#,Cycle P,Step,Test Time,Capacity (AHr),Current (A),Voltage (V),MD,DPT,EVTemp (C),Temp 1",
        lambda r: (r.n, 0, r.step, f":0:0{hms(r.t)}", abs(r.sq), abs(r.i), r.v, r.word("R C D"), "", 20, 26),
    ),
    "Neware": (
        "DataPoint,Step Type,Time,Total Time,Current(A),Voltage(V),Chg. Cap.(Ah),DChg. Cap.(Ah),Date,T1(℃)",
        lambda r: (r.n, r.word("Rest CC_Chg CC_DChg"), hms(r.st), hms(r.t), r.i, r.v, r.qc, r.qd, r.date, 26),
        "gb18030",
    ),
    "Neware: nested, step time": (
        '"Cycle ID","Cap_Chg(mAh)","Cap_DChg(mAh)"\n,"Step ID","Step Name","Time(h:min:s.ms)"\n'
        ',,"Record ID","Time(h:min:s.ms)","Voltage(V)","Current(mA)","Temperature(C)",'
        '"Capacity(mAh)","Realtime"\n'
        '"\t1","\t83.3","\t277.8"',
        lambda r: (
            f',"\t{r.step}","\tStep","\t0:03:20.000"\n' * (r.n % 20 == 1),
            "",
            *(f'"\t{cell}"' for cell in (r.n, hms(r.st), r.v, r.i * 1e3, 26, abs(r.sq) * 1e3, r.date)),
        ),
    ),
    "Neware: Chinese": (
        "记录序号,状态,循环,步次,电流(mA),电压(V),容量(mAh),相对时间(h:min:s.ms),绝对时间,温度(℃)",
        lambda r: (
            r.n,
            r.word("搁置 恒流充电 恒流放电"),
            1,
            r.step,
            r.i * 1e3,
            r.v,
            abs(r.sq) * 1e3,
            hms(r.st),
            r.date,
            26,
        ),
        "gb18030",
    ),
    "BioLogic: many loops, two currents": (
        "EC-Lab ASCII FILE\nNb header lines : 4003\n"
        + "Loop 0 from point number 0 to 32\n" * 4000
        + "mode\ttime/s\tcontrol/mA\tEwe/V\t<Ewe>/V\tI/mA\t<I>/mA\t(Q-Qo)/mA.h\tTemperature/°C\t",
        lambda r: (1, r.t, 0, r.v, r.v, r.i * 1e3, r.i * 1e3, r.q * 1e3, 26),
        "cp1252",
    ),
    "BioLogic: dates, no current": (
        "mode\ttime/s\tcontrol/V/mA\tEcell/V\tdq/mA.h\t(Q-Qo)/mA.h\tTemperature/°C",
        lambda r: (1, f"{r.date:%m/%d/%Y %H:%M:%S}.0000", 0, r.v, r.i * 1e4 / 3600, r.q * 1e3, 26),
    ),
    "Basytec": (
        "~Resultfile from Basytec Battery Test System\n~\n"
        "~Time[h]\tDataSet\tDate\tTime\tt-Step[h]\tLine\tCommand\tU[V]\tI[A]\tAh[Ah]\tAh-Step\tT1[°C]",
        lambda r: (
            r.t / 3600,
            r.n,
            f"{r.date:%d.%m.%Y\t%H:%M:%S}",
            r.st / 3600,
            r.step,
            r.word("Pause Charge Discharge"),
            r.v,
            r.i,
            r.q,
            r.sq,
            26,
        ),
        "cp1252",
    ),
    "Novonix": (
        "[Summary]\nCell: 7\n[End Summary]\n[Data]\nDate and Time,Step Number,Run Time (h), Step Time (h),"
        "Current (A),Potential (V),Capacity (Ah),Temperature (°C),Circuit Temperature (°C)",
        lambda r: (r.us, r.step, r.t / 3600, r.st / 3600, r.i, r.v, r.q, 26, 31),
    ),
    "Landt": (
        "channel_index,step_index,date_time_iso_string,test_time_s,current_A,voltage_V,discharge_capacity_Ah,"
        "charge_capacity_Ah,temperature_1_C",
        lambda r: (r.n, r.step, r.us, r.t, r.i, r.v, r.qd, r.qc, 26, ""),
    ),
    "Landt: Chinese, unsigned": (
        "记录序号\t测试时间\t电流/mA\t容量/mAh\t电压/V\t工步状态\t系统时间\t温度/℃",
        lambda r: (
            r.n,
            hms(r.t),
            abs(r.i) * 1e3,
            abs(r.sq) * 1e3,
            r.v,
            r.word("静置 恒流充电 恒流放电"),
            r.date,
            26,
        ),
        "utf-16",
    ),
    "Bitrode": (
        "Exclude,Time(s),Loop,Loop,Step,StepTime(s),Current(A),Voltage(V),Capacity(Ah),Temperature A1,Mode,",
        lambda r: ("No", r.t, 1, 1, r.step, r.st, r.i, r.v, r.sq, 26, r.word("REST CHRG DCHG"), ""),
    ),
    "Bitrode: times as formulas": (
        '"Total Time, (h:m:s)","Loop Counter #1","Step","Step time, (h:m:s)","Current, A","Voltage, V",'
        '"Amp-Hours, AH","Temperature A1, °C","Mode"',
        lambda r: (
            f'="{hms(r.t)}"',
            1,
            r.step,
            f'="{hms(r.st)}"',
            r.i,
            r.v,
            r.sq,
            26,
            r.word("REST CHRG DCHG"),
        ),
    ),
    "Digatron": (
        "Battery Name,7\n\0\n"
        "Time Stamp,Step,Status,Prog Time,Step Time,Voltage,Current,Temperature,Capacity,\n"
        ",,,,,[V],[A],[C],[Ah],",
        lambda r: (r.us, r.step, r.word("PAU CHA DCH"), hms(r.t), hms(r.st), r.v, r.i, 26, r.q, ""),
    ),
    "Digatron: milliseconds that are called seconds": (
        "Step,Status,Timestamp,Program Duration#s,AhAccu#Ah,Voltage#V,Current#A,Tenv#degC,T1#degC",
        lambda r: (r.step, r.word("PAU CHA DCH"), f"{r.date}+01:00", r.t * 1e3, r.q, r.v, r.i, 20, 26),
    ),
    "Digatron: German": (
        "Zeitstempel;Schritt;Zustand;Progr. Zeit;Spannung;Strom;AhAkku;LogTemp001\n;;;;[V];[A];[Ah];[°C]",
        lambda r: (
            f"{r.date:%d.%m.%Y %H:%M:%S}",
            r.step,
            r.word("PAU LAD ELA"),
            hms(r.t),
            r.v,
            abs(r.i),
            r.q,
            26,
        ),
        "cp1252",
    ),
    "BDF": (
        "Test Time / s,Voltage / V,Current / A,Unix Time / s,Net Capacity / Ah,Ambient Temperature / degC,"
        "Surface Temperature / degC",
        lambda r: (r.t, r.v, r.i, 1.7e9 + r.t, r.q, 20, 26),
    ),
}
REPAIRS = ("mode column", "wall clock shows that it is min", "holds ms in spite of its header")


def assert_true(reading, pulses, vendor):
    log = reading.log
    assert_allclose([log.time_s, log.current_a, log.voltage_v, log.charge_ah], pulses, atol=1e-6)
    assert reading.vendor == vendor
    assert [note for note in log.notes if not any(repair in note for repair in REPAIRS)] == []


@pytest.mark.parametrize("name", TEXTS)
def test_text_exports(write, pulses, rows, name):
    head, cells, *encoding = TEXTS[name]
    separator = max(",;\t", key=head.strip().replace('"\t', "").rpartition("\n")[2].count)
    lines = [head, *(separator.join(map(str, cells(row))) for row in rows), ""]
    reading = read_file(write("\n".join(lines).encode(*encoding)))
    assert_true(reading, pulses, name.partition(":")[0])
    assert set(reading.log.temperature_c) == {26}


def test_an_arbin_workbook(write, pulses, rows):
    names = (
        "Date_Time Test_Time(s) Step_Index Voltage(V) Current(A) Charge_Capacity(Ah) Discharge_Capacity(Ah)"
    )
    log = [names.split(), *([r.date, r.t, r.step, r.v, r.i, r.qc, r.qd] for r in rows)]
    book = {"Global_Info": [["Channel", 11]], "Channel_11_1": log, "Statistics_11": log[::20]}
    assert_true(read_file(write(xlsx(book))), pulses, "Arbin")


@pytest.mark.parametrize("split", [70, 80])
def test_a_neware_workbook_with_step_time_over_two_sheets(write, pulses, rows, split):
    names = (
        "Record Index,Status,Step,Cur(mA),Voltage(V),CapaCity(mAh),Relative Time(h:min:s.ms),Absolute Time"
    )
    log = [
        [r.n, r.word("Rest CC_Chg CC_DChg"), r.step, r.i * 1e3, r.v, abs(r.sq) * 1e3, hms(r.st), r.date]
        for r in rows
    ]
    parts = {"Statis_1": log[19::20], "Detail_1": log[:split], "Detail_1_1": log[split:]}
    book = {"Info": [["Device", 1]]} | {name: [names.split(","), *part] for name, part in parts.items()}
    assert_true(read_file(write(xlsx(book))), pulses, "Neware")


def test_a_landt_workbook(write, pulses, rows):
    names = ["Record", "TestTime/Sec", "Current/mA", "Capacity/mAh", "Voltage/V", "Step-State"]
    log = [names, *([r.n, r.t, abs(r.i) * 1e3, abs(r.sq) * 1e3, r.v, r.word("R C_CC D_CC")] for r in rows)]
    assert_true(read_file(write(xlsx({"Cycle-Tab": log[::70], "Record-Tab": log}))), pulses, "Landt")
