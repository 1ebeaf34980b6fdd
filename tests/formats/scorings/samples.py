"""One short night as each program would save it. It passes midnight and has one epoch unscored."""

import datetime
import io
import json

import edfio
import numpy as np

from scorer_app.formats.scorings.reader import read_scoring

NIGHT = "W W N1 N2 N2 N3 N3 ? N2 R R W".split()  # noqa: SIM905
START = datetime.datetime(2024, 3, 19, 23, 57, 30)
RUNS = [(0, 60, "W"), (60, 30, "N1"), (90, 60, "N2"), (150, 60, "N3"), (210, 30, "?")]
RUNS += [(240, 30, "N2"), (270, 60, "R"), (330, 30, "W")]


def read(folder, content, name="scoring.dat", **options):
    """Read text or bytes from a file whose name says nothing."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_scoring(path, **options)


def named(names):
    """The night in other words, given for W, N1, N2, N3, R and unscored."""
    words = dict(zip(["W", "N1", "N2", "N3", "R", "?"], names.split(","), strict=True))
    return [words[label] for label in NIGHT]


def clock(seconds, pattern="%H:%M:%S"):
    return (START + datetime.timedelta(seconds=seconds)).strftime(pattern)


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def our_csv():
    rows = [
        f"{i + 1},{i * 30},30,{s},,imported,,,,,,{clock(i * 30, '%FT%T')}"
        for i, s in enumerate(NIGHT)
    ]
    return lines(
        "epoch,onset_s,duration_s,stage,confidence,source,p_W,p_N1,p_N2,p_N3,p_R,clock_time", *rows
    ).replace("?,,imported", "?,,")


def domino(start="19.03.2024 23:57:30", pattern="%H:%M:%S,000"):
    return lines(
        "Signal ID: SchlafProfil\\profil",
        f"Start Time: {start}",
        "Unit: ",
        "Signal Type: Discret",
        "Events list: N4,N3,N2,N1,REM,Wake,Movement",
        "Rate: 30 s",
        "",
        *(f"{clock(i * 30, pattern)}; {s}" for i, s in enumerate(named("Wake,N1,N2,N4,Rem,A"))),
    )


def noxturnal(
    headings="Heure de début,Heure de fin,Événement,Durée",
    wake="Éveil",
    pattern="%d/%m/%Y %H:%M:%S",
):
    rows = [(i * 30, 30, s) for i, s in enumerate(named(f"{wake},N1,N2,N3,REM,")) if s]
    rows += [(-20, 0, "Début de l'analyse"), (95, 8, "Micro-éveil"), (272, 2, "Activity-REMstart")]
    rows += [(100, 30, "Artefact")]
    body = [f"{clock(t, pattern)},{clock(t + d, pattern)},{s},{d}," for t, d, s in sorted(rows)]
    return lines(f"{headings},", "[],[],[],[s],", *body)


def remlogic(pattern="%H:%M:%S", position=True):
    labels = named("S0,S1,S2,S4,REM,UNSCORED")
    rows = [(i * 30, f"SLEEP-{s}", 30, s.replace("S0", "W")) for i, s in enumerate(labels)]
    rows += [(97, "MCAP-A1", 6, "S2"), (120, "MCAP-A3", 30, "S2")]
    place, heading = ("Unknown Position\t", "Position\t") if position else ("", "")
    return lines(
        "RemLogic Event Export",
        "Patient:\tMüller, Anna",
        "Patient ID:\t4",
        "Recording Date:\t19/03/2024",
        "",
        "Events Included:",
        *sorted({row[1] for row in rows}),
        "",
        "Scoring Session:",
        "",
        f"Sleep Stage\t{heading}Time [hh:mm:ss]\tEvent\tDuration[s]\tLocation",
        *(f"{s}\t{place}{clock(t, pattern)}\t{e}\t{d}\tROC-LOC" for t, e, d, s in sorted(rows)),
    )


def bids():
    rows = [(t, d, f"Sleep stage {s}") for t, d, s in RUNS] + [(95.5, 8.25, "Arousal")]
    return lines("onset\tduration\ttrial_type", *(f"{t}\t{d}\t{s}" for t, d, s in sorted(rows)))


def visbrain():
    names = {"W": "Wake", "R": "REM", "?": "Art"}
    rows = [f"{names.get(s, s)}\t{t + d:.1f}" for t, d, s in RUNS]
    return lines("*Duration_sec\t360.0", "*Datafile\tnight.edf", *rows)


def elan():
    head = ["time_base 30.000000", "sampling_period 0.00390625", "epoch_nb 12", "epoch_list"]
    return lines(*head, *named("0,1,2,4,5,-1"))


def plain_list():
    return lines(*NIGHT)


def dreem():
    return json.dumps([int(code) for code in named("0,1,2,3,4,-1")], indent=2)


def scoringhero(source="human"):
    epochs = [
        {
            "epoch": i + 1,
            "start": i * 30,
            "end": i * 30 + 30,
            "stage": stage or None,
            "digit": int(digit) if digit else None,
            "clean": int(i != 4),
            "source": source if stage else None,
        }
        for i, (stage, digit) in enumerate(
            zip(named("Wake,N1,N2,N3,REM,"), named("1,-1,-2,-3,0,"), strict=True)
        )
    ]
    return json.dumps([epochs, [{"key": "F1", "event": "Arousal", "start": 95.5, "end": 103.5}]])


def nsrr():
    concepts = {"W": "Wake|0", "N1": "Stage 1 sleep|1", "N2": "Stage 2 sleep|2"}
    concepts |= {"N3": "Stage 4 sleep|4", "R": "REM sleep|5", "?": "Unscored|9"}
    rows = [("", "Recording Start Time", 0, 360, "<ClockTime>00.00.00 23.57.30</ClockTime>")]
    rows += [("Arousals|Arousals", "Arousal|Arousal ()", 95.5, 8, "")]
    rows += [("Stages|Stages", concepts[s], t, d, "") for t, d, s in RUNS]
    events = [
        f"<ScoredEvent><EventType>{kind}</EventType><EventConcept>{concept}</EventConcept>"
        f"<Start>{t:.1f}</Start><Duration>{d:.1f}</Duration>{more}</ScoredEvent>"
        for kind, concept, t, d, more in rows
    ]
    return lines(
        '<?xml version="1.0" encoding="UTF-8" standalone="no"?>',
        "<PSGAnnotation><EpochLength>30</EpochLength><ScoredEvents>",
        *events,
        "</ScoredEvents></PSGAnnotation>",
    )


def profusion(epoch_s=30):
    return lines(
        f"<CMPStudyConfig><EpochLength>{epoch_s}</EpochLength><ScoredEvents><ScoredEvent>",
        "<Name>Arousal ()</Name><Start>95.5</Start><Duration>8</Duration>",
        "</ScoredEvent></ScoredEvents><SleepStages>",
        *(f"<SleepStage>{code}</SleepStage>" for code in named("0,1,2,4,5,9")),
        "</SleepStages></CMPStudyConfig>",
    )


def openxdf(*others):
    def scorer(name, labels):
        stages = [
            f"<xdf:SleepStage><xdf:EpochNumber>{number}</xdf:EpochNumber>"
            f"<xdf:Stage>{label}</xdf:Stage></xdf:SleepStage>"
            for number, label in reversed(list(enumerate(labels, 1)))
            if label
        ]
        return lines(
            f"<xdf:Scorer><xdf:FirstName>{name}</xdf:FirstName><xdf:SleepStages>",
            *stages,
            "</xdf:SleepStages><xdf:Microarousals><xdf:Microarousal>",
            f"<xdf:Time>{clock(95, '%FT%T')}.500000000000000-05:00</xdf:Time>",
            "<xdf:Duration>8</xdf:Duration></xdf:Microarousal></xdf:Microarousals></xdf:Scorer>",
        )

    return lines(
        '<xdf:OpenXDF xmlns:xdf="http://www.openxdf.org/xdf"><xdf:EpochLength>30</xdf:EpochLength>',
        "<xdf:DataFiles><xdf:DataFile><xdf:Sessions><xdf:Session>",
        f"<xdf:StartTime>{START.isoformat()}.000000000000000-05:00</xdf:StartTime>",
        "</xdf:Session></xdf:Sessions></xdf:DataFile></xdf:DataFiles>",
        "<xdf:ScoringResults><xdf:Scorers>",
        scorer("Template", []),
        scorer("First", named("W,1,2,4,R,")),
        *(scorer(name, labels) for name, labels in others),
        "</xdf:Scorers></xdf:ScoringResults></xdf:OpenXDF>",
    )


def rml(user=RUNS, machine=()):
    names = {"W": "Wake", "R": "REM", "?": "NotScored"}

    def staging(owner, runs):
        marks = [
            f'<Stage Type="{names.get(s, f"NonREM{s[-1]}")}" Start="{t}"/>' for t, _, s in runs
        ]
        return lines(
            f"<{owner}><NeuroAdultAASMStaging>", *marks, f"</NeuroAdultAASMStaging></{owner}>"
        )

    return lines(
        '<PatientStudy xmlns="http://www.respironics.com/PatientStudy.xsd"><Acquisition><Sessions>',
        f"<Session><RecordingStart>{START.isoformat()}</RecordingStart><Duration>360</Duration>",
        "<LightsOff>30</LightsOff><LightsOn>350</LightsOn></Session></Sessions></Acquisition>",
        '<ScoringData><Events><Event Family="User" Type="Gain" Start="0" Duration="0"/>',
        '<Event Family="Neuro" Type="Arousal" Start="95.5" Duration="8"/>',
        '<Event Family="SpO2" Type="RelativeDesaturation" Start="120" Duration="15">',
        "<O2Before>96</O2Before><O2Min>91</O2Min></Event></Events><StagingData>",
        staging("MachineStaging", machine),
        staging("UserStaging", user),
        "</StagingData></ScoringData></PatientStudy>",
    )


def wonambi(*others):
    def rater(name, labels):
        epochs = [
            f"<epoch><epoch_start>{i * 30}</epoch_start><epoch_end>{i * 30 + 30}</epoch_end>"
            f"<stage>{label}</stage><quality>{'Poor' if i == 4 else 'Good'}</quality></epoch>"
            for i, label in enumerate(labels)
        ]
        return lines(
            f'<rater name="{name}"><bookmarks/><events><event_type type="Arousal"><event>',
            "<event_start>95.5</event_start><event_end>103.5</event_end>",
            "<event_chan>C3 (eeg)</event_chan></event></event_type></events><stages>",
            *epochs,
            "</stages></rater>",
        )

    return lines(
        f'<annotations version="5"><dataset><start_time>{START.isoformat()}</start_time></dataset>',
        rater("New", ["Unknown"] * 12),
        rater("First", named("Wake,NREM1,NREM2,NREM3,REM,Undefined")),
        *(rater(name, labels) for name, labels in others),
        "</annotations>",
    )


def luna(start=str, stop=str):
    rows = [(t, d, s, ".", ".") for t, d, s in RUNS] + [(95, 8, "arousal", "C3", "depth=2")]
    return lines(
        "# arousal | Arousal | depth[num]",
        "class\tinstance\tchannel\tstart\tstop\tmeta",
        *(f"{s}\t.\t{on}\t{start(t)}\t{stop(t + d)}\t{meta}" for t, d, s, on, meta in rows),
    )


def rdann():
    return lines(
        *(
            f'[{clock(t, "%H:%M:%S.000 %d/%m/%Y")}] {t * 100:8}     "    0    0    0'
            f"\tSleep_stage_{s} duration: {d}"
            for t, d, s in RUNS
        )
    )


def aligned(layout="{:<12}{:<16}{}"):
    labels = named("Wake,Stage 1,Stage 2,Stage 3,REM,No Stage")
    rows = [(clock(i * 30), label, 30) for i, label in enumerate(labels)]
    return lines(*(layout.format(*row) for row in [("Start Time", "Sleep Stage", "Length"), *rows]))


def workbook(**sheets):
    """Each sheet is given as its rows."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def stage_signal(codes="0,1,2,4,5,9", label="Hypnogram", rate_hz=1 / 30, others=(), **ranges):
    values = np.repeat(np.array(named(codes), float), round(30 * rate_hz))
    ranges = ranges or {"physical_range": (-32768, 32767)}
    signal = edfio.EdfSignal(values, rate_hz, label=label, **ranges)
    recording = edfio.Recording(startdate=START.date())
    edf = edfio.Edf(
        [*others, signal], recording=recording, starttime=START.time(), data_record_duration=30
    )
    edf.write(file := io.BytesIO())
    return file.getvalue()


TABLES = (our_csv, domino, noxturnal, remlogic, bids, visbrain, elan, plain_list, luna)
SAMPLES = (*TABLES, dreem, scoringhero, nsrr, profusion, openxdf, rml, wonambi, rdann, aligned)
