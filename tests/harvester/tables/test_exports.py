"""Trackers' exports: their dates, and their words for types and outcomes."""

import pytest
from babel.dates import format_datetime

from harvester.tables.records import Kind
from tests.support.exports import BUG_COUNTS, export, issues

JS = "{t:%a %b %d %Y %H:%M:%S} GMT+0000"
EXPORTS = {
    "linear": export(
        "ID,Title,Status,Estimate,Labels,Cycle Number,Cycle Start,Created,Completed,Time in status (minutes)",
        [f"W-{{n}},Hang,Done,{{x}},Bug,{{n}},{{u:%F}},{JS} (GMT+00:00),{{u:%F}},{{x}}431"],
        [f"W-{{n}},Hang,Canceled,1,Bug,1,,{JS} (GMT),,5", f"W-{{n}},Themes,Done,1,Feature,1,,{JS} (GMT),,5"],
    ),
    "redmine in portuguese": export(
        "#;Tipo;Situação;Título;Alterado em;Criado em",
        ["{n};Defeito;Nova;Trava;{u:%d/%m/%Y %H:%M} h;{t:%d/%m/%Y %H:%M} h"],
        ["{n};Funcionalidade;Nova;Tema;;{t:%d/%m/%Y %H:%M} h", "{n};Defeito;Rejeitada;Trava;;{t:%d/%m/%Y %H:%M} h"],
    ).encode("cp1252"),
    "mantis": export(
        "Id,Severity,Category,Date Submitted,View Status,Updated,Summary,Status,Resolution",
        [
            "{n},crash,General,{t:%F},public,{u:%F},Hang,closed,fixed",
            "{n},text,Documentation,{t:%F},public,,Typo,new,open",
        ],
        [
            "{n},feature,General,{t:%F},public,,Themes,new,open",
            "{n},minor,General,{t:%F},public,,No,closed,no change required",
        ],
    ),
    "mantis in german": export(
        "ID,Schweregrad,Meldungsdatum,Aktualisiert,Zusammenfassung,Status,Lösung",
        ["{n},Absturz,{t:%F},{u:%F},Hängt,geschlossen,erledigt"],
        [
            "{n},Feature-Wunsch,{t:%F},,Neu,neu,offen",
            "{n},kleinerer Fehler,{t:%F},,Nein,erledigt,keine Änderung notwendig",
        ],
    ),
    "jira": export(
        "Issue Type,Issue key,Summary,Status,Resolution,Created",
        ["Bug,W-{n},Hang,Closed,Fixed,{t:%d/%b/%y %I:%M %p}", "Bug,W-{n},Hang,In Progress,,{t:%d/%b/%y %I:%M %p}"],
        [
            f"Bug,W-{{n}},No,Closed,{why},{{t:%d/%b/%y}}"
            for why in ("As Designed", "Withdrawn", "Cannot Reproduce", "Won’t Do")
        ],
    ),
    "jira in french": export(
        "Type de ticket,Clé de ticket,Résumé,État,Résolution,Création,Mise à jour",
        ["Bogue,W-{n},Gel,Fermé,Corrigé,{t:%d/%m/%Y},{u:%d/%m/%Y}"],
        ["Récit,W-{n},Thème,Ouvert,,{t:%d/%m/%Y},", "Bogue,W-{n},Gel,Fermé,Doublon,{t:%d/%m/%Y},"],
    ),
    "azure": export(
        "ID,Work Item Type,Title,State,Reason,Created Date,Changed Date,Story Points",
        ["{n},Bug,Hang,Closed,Verified,{t:%m/%d/%Y %I:%M:%S %p},{u:%m/%d/%Y},{x}"],
        [
            f"{{n}},{row},{{t:%m/%d/%Y}},,1"
            for row in ("Product Backlog Item,A,New,New", "Issue,B,New,New", "Bug,C,Removed,")
        ],
    ),
    "youtrack": export(
        "Issue Id,Project,Tags,Summary,Created,Updated,Type,State,Votes",
        [
            f"W-{{n}},W,,Hang,{{t:%F}},{{u:%F}},{kind},Fixed,{{x}}"
            for kind in ("Bug", "Exception", "Cosmetics", "Usability Problem")
        ],
        ["W-{n},W,,New,{t:%F},,Feature,Open,0", "W-{n},W,,No,{t:%F},,Bug,Can't Reproduce,0"],
    ),
    "trac": export(
        "id,summary,status,type,time,changetime,resolution",
        ["{n},Hang,closed,defect,{t:%F %T},{u:%F %T},fixed"],
        ["{n},New,new,enhancement,{t:%F %T},,", "{n},No,closed,defect,{t:%F %T},,worksforme"],
    ),
    "drupal": export(
        "Title,Status,Category,Created",
        ["Hang,Closed (fixed),Bug,{t:%F}"],
        ["No,Closed (works as designed),Bug,{t:%F}", "New,Active,Feature request,{t:%F}"],
    ),
    "devlake": export(
        "id,issue_key,title,type,status,story_point,resolution_date,created_date,lead_time_minutes",
        ["j:{n},W-{n},Hang,BUG,DONE,{x},{u:%FT%T.000+00:00},{t:%FT%T.000+00:00},{x}9"],
        ["j:{n},W-{n},New,REQUIREMENT,TODO,1,,{t:%FT%T.000+00:00},"],
    ),
    "gitlab": export(
        "ID,IID,Title,Type,State,Labels,Created At (UTC),Closed At (UTC),Time Spent,Weight",
        [
            f"9{{n}},{{n}},Hang,{kind},Closed,bug,{{t:%F %T}},{{u:%F %T}},{{x}}00,"
            for kind in ("Issue", "Issue", "Incident")
        ],
        ["9{n},{n},Step,Task,Open,bug,{t:%F %T},,0,"],
    ),
    "gitlab without labels": export(
        "IID,Title,Type,Created At", ["{n},Hang,Issue,{t:%F}", "{n},Down,Incident,{t:%F}"], ["{n},Step,Task,{t:%F}"]
    ),
    "gitlab with scoped labels": export(
        "IID,Title,Type,Labels,Created At",
        ['{n},Hang,Issue,"type::bug,ui",{t:%F}'],
        ["{n},New,Issue,type::feature,{t:%F}", "{n},Hm,Issue,,{t:%F}"],
    ),
    "sentry": export(
        "shortId,title,level,status,count,userCount,firstSeen,lastSeen",
        ["W-{n},Hang,error,resolved,{x}1,{x},{t:%FT%TZ},{u:%FT%TZ}"],
    ),
    "sentry's page": export(
        "Issue,Title,Events,Users,First Seen,Last Seen", ["W-{n},Hang,{x}1,{x},{t:%FT%TZ},{u:%FT%TZ}"]
    ),
    "rollbar": export(
        "counter,title,level,status,total_occurrences,first_occurrence_timestamp,last_occurrence_timestamp",
        ["{n},Hang,error,active,{x},{t:%FT%TZ},{u:%FT%TZ}"],
    ),
    "gitea": export(
        "index,kind,title,state,created", ["{n},Issue,Hang,closed,{t:%FT%TZ}"], ["{n},Pull,Mend,closed,{t:%FT%TZ}"]
    ),
    "a flag for pull requests": export(
        "number,title,is_pr,created_at", ["{n},Hang,False,{t:%F}"], ["{n},Mend,True,{t:%F}"]
    ),
    "labels": export(
        "Number,Title,State,Labels,Created At",
        ["{n},Hang,closed,bug,{t:%F}", '{n},Hang,open,"ui, kind/bug",{t:%F}'],
        ["{n},New,open,enhancement,{t:%F}", "{n},Hm,open,ui,{t:%F}", '{n},Again,closed,"bug, duplicate",{t:%F}'],
    ),
    "labels that dismiss": export(
        "Number,Title,Labels,Created At",
        ["{n},Hang,bug,{t:%F}", "{n},Hang,bug;spam,{t:%F}"],
        ["{n},No,bug;triage/not-reproducible,{t:%F}", "{n},No,bug;*as-designed,{t:%F}"],
    ),
    "an outcome that begins like a month": export(
        "Clave,Resolución,Creada", ["W-{n},Listo,{t:%F}"], ["W-{n},Duplicado,{t:%F}"]
    ),
    "outcomes under an unknown header": export("Key,Verdict,Created", ["W-{n},Fixed,{t:%F}"], ["W-{n},Invalid,{t:%F}"]),
    "types that only sort faults": export(
        "ID,Type,Reported", [f"D{{n}},{kind},{{t:%F}}" for kind in ("UI", "Crash", "Documentation", "Speed", "Layout")]
    ),
    "redmine in turkish, as saved": export("#;Konu;Güncellenme;Oluşturulma", ["{n};A;{u:%F};{t:%F}"]).encode(
        "iso8859_9"
    ),
    "tags in russian": export("Номер;Тема;Теги;Создано", ["{n};Висит;баг;{t:%F}"], ["{n};Тема;улучшение;{t:%F}"]),
    "tags in german": export("Nr;Titel;Tags;Erstellt", ["{n};Hängt;fehler;{t:%F}"], ["{n};Neu;verbesserung;{t:%F}"]),
    "repeated labels": export(
        "Key,Summary,Labels,Labels,Created", ["W-{n},Hang,ui,bug,{t:%F}"], ["W-{n},New,ui,feature,{t:%F}"]
    ),
    "labels that only sort faults": export(
        "Key,Summary,Labels,Created", ["W-{n},Hang,ui,{t:%F}", "W-{n},Hang,regression,{t:%F}", "W-{n},Hang,,{t:%F}"]
    ),
    "a defect log": export(
        "Defect_ID,Open_Date,Close_Date,Defect_Type,Phase_Found",
        [f"D{{n}},{{t:%F}},{{u:%F}},{kind},UT" for kind in ("Function", "Documentation", "Logic error")],
    ),
    "types under an unknown header": export("Key,Flavour,Created", ["W-{n},Bug,{t:%F}"], ["W-{n},Story,{t:%F}"]),
    "gh's plain list": export("", ["{n}\tOPEN\tHang\tbug\t{t:%FT%TZ}"], ["{n}\tOPEN\tNew\tenhancement\t{t:%FT%TZ}"]),
    "a version like a date": export("Key,Summary,Fix Version,Due,Date", ["W-{n},Hang,2.10.1{n},{u:%F},{t:%F}"]),
}
REDMINE = {
    "polish": "Typ zagadnienia;Status;Temat;Data modyfikacji;Data utworzenia|Błąd|Zadanie|Nowy|Odrzucony",
    "czech": "Fronta;Stav;Předmět;Aktualizováno;Vytvořeno|Chyba|Požadavek|Nový|Odmítnutý",
    "italian": "Tracker;Stato;Oggetto;Aggiornato;Creato|Segnalazione|Funzione|Nuovo|Rifiutato",
    "dutch": "Tracker;Status;Onderwerp;Laatst gewijzigd op;Aangemaakt op|Bug|Feature|Nieuw|Afgewezen",
    "turkish": "İş tipi;Durum;Konu;Güncellenme;Oluşturulma|Hata|Özellik|Yeni|Reddedildi",
    "hungarian": "Típus;Státusz;Tárgy;Módosítva;Létrehozva|Hiba|Fejlesztés|Új|Elutasított",
    "ukrainian": "Координатор;Статус;Тема;Оновлено;Створено|Помилка|Властивість|Новий|Відмовлено",
    "korean": "유형;상태;제목;변경;등록|결함|새기능|신규|거절",
    "taiwanese": "追蹤標籤;狀態;主旨;更新日期;建立日期|臭蟲|功能|新建立|已拒絕",
    "thai": "การติดตาม;สถานะ;เรื่อง;ปรับปรุง;สร้าง|บั๊ก|ลักษณะเด่น|จบ|ยกเลิก",
}
for language, words in REDMINE.items():
    header, bug, feature, new, rejected = words.split("|")
    first, *rest = (
        f"{{n}};{kind};{state};A;{{u:%F}};{{t:%F}}" for kind, state in [(bug, new), (feature, new), (bug, rejected)]
    )
    EXPORTS[f"redmine in {language}"] = export(f"#;{header}", [first], rest)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_counts_its_bugs_by_when_they_were_reported(read, name):
    table = read(EXPORTS[name])
    assert (table.series[0].labels[0], table.series[0].counts) == ("2025-01", BUG_COUNTS)
    assert "5 rows counted" in table.reading
    assert not any("not understood" in note or "Warning: no column" in note for note in table.notes)


@pytest.mark.parametrize(
    "spelling",
    [
        JS + " (Coordinated Universal Time)",
        "{t:%a %b %d %Y %H:%M:%S} GMT+0100 (Mitteleuropäische Normalzeit)",
        "{t:%a %b %d %Y %H:%M:%S} GMT+0800 (中国标准时间)",
        "{t:%a %b %d %Y}",
        '"{t.month}/{t.day}/{t.year}, 1:01:01\u202fPM"',
        '"{t:%b %d, %Y} at 1:01 PM GMT+1"',
        "{t:%a %b %d %H:%M:%S %Y} +0100",
        "{t:%a %b %d %H:%M:%S} CET {t:%Y}",
        "{t:%F %T} +0000 UTC",
        "{t:%FT%T}+01:00[Europe/Paris]",
        "{t:%FT%T}.1234567Z",
        "{t:%d/%m/%Y %H:%M} hs",
        "{t:%d/%m/%Y} à {t:%Hh%M}",
        "{t:%d.%m.%Y} klo {t:%H.%M}",
        "{t:%d.%m.%Y}. u {t:%H:%M}",
        "{t:%Y.%m.%d. %H:%M}",
        "{t:%Y. %m. %d.} 오후 3:45",
        "{t:%d/%m/%Y} 3:45 p. m.",
        "{t:%d-%b-%y} 11.02.10.000000000 AM",
    ],
)
def test_date_spellings(one, spelling):
    assert one(export("Key,Summary,Created", ["W-{n},Hang," + spelling])).counts == BUG_COUNTS


@pytest.mark.parametrize(
    "language", "de fr es pt it nl pl ru uk cs sk sv da nb fi tr hu ro el hr ca id zh ja ko".split()
)
@pytest.mark.parametrize("pattern", ["dd/MMM/yy h:mm a", "EEE, d MMMM y HH:mm", "medium"])
def test_dates_in_a_trackers_language_keep_their_time(read, language, pattern):
    times = [time for _, time, _ in issues([""])]
    written = [format_datetime(time, pattern, locale=language) for time in times]
    table = read("Key\tCreated\n" + "".join(f"W-{n}\t{text}\n" for n, text in enumerate(written)), kind=Kind.TIMES)
    assert sum(table.intervals) == pytest.approx((times[-1] - times[0]).total_seconds() / 86400)


@pytest.mark.parametrize(
    ("spelling", "hours"),
    [
        ("Jan 25, 2025 3pm", 15),
        ("Jan. 25, 2025, 12 a.m.", 0),
        ("2025-01-25 15:30 PM", 15.5),
        ("20250125T103000Z", 10.5),
        ("2025/1/25 9:6:36", 9.11),
        ("25/Jan/2025:10:30:00 +0100", 9.5),
        ("25 Jan 2025 10:30 GMT+1", 9.5),
        ("25 Jan 2025 10:30 GMT-0:30", 11),
        ("25 Jan 2025 10:30 EST", 15.5),
        ("2025-01-25 10:30:00 Europe/Berlin", 10.5),
        ("2025年1月25日 10時30分", 10.5),
    ],
)
def test_times_of_day(read, spelling, hours):
    table = read(f"Key\tCreated\nW-1\t2025-01-24\nW-2\t{spelling}\n", kind=Kind.TIMES)
    assert table.intervals == pytest.approx([1 + hours / 24])


def test_a_months_name_is_read_in_the_language_of_its_column(one):
    assert one("created\n5 lis 2024\n5 gru 2024\n").labels[0] == "2024-11"
    assert one("created\n5 lis 2024\n5 velj 2025\n").labels[0] == "2024-10"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("ID,Work Item Type,Title,State,Priority", "{n},Bug,Hang,Active,{x}"),
        ("Key,Summary,Severity,Found in sprint", "W-{n},Hang,High,1"),
        ("Key,Summary,Sprint,Story Points", "W-{n},Hang,{n},{x}"),
        ("Key,Summary,Status,Time Spent", "W-{n},Hang,Done,{x}00"),
        ("Key,Summary,Status,Hours", "W-{n},Hang,Done,{x}"),
        ("Issue,Title,Level,Events,Users", "W-{n},Hang,error,{x},2"),
        ("id,title,status,count", "{n},Hang,open,{x}"),
        ("number,title,comments", "{n},Hang,{x}"),
        ("Key,Summary,Status,Time to Fix", "W-{n},Hang,Done,{x}"),
        ("Tunnus,Äänet", "W-{n},{x}"),
        ("Key,Estimate", "W-{n},{x}"),
        ("Summary,Age", "It hangs,{x}"),
        ("Bug,Week found", "10{n},3"),
        ("Key,Summary,Status", "W-{n},Hang,Done"),
        ("Key,Summary,Due date,Votes", "W-{n},Hang,{u:%F},{x}"),
        ("#;Трекер;Тема;Приоритет;Готовность", "{n};Ошибка;Висит;2;{x}0"),
    ],
)
def test_a_list_without_dates_is_refused_and_never_fitted(refusal, header, row):
    assert "no column says when it was reported" in refusal(export(header, [row]))


@pytest.mark.parametrize("created", ["########", "{x} days ago", "{t:%d} Foo {t:%Y}", "{t:%b %d %H:%M}"])
def test_a_date_that_cannot_be_read_is_named_and_no_other_column_taken(refusal, created):
    text = export("Key,Summary,Created,Updated,Time in status", [f"W-{{n}},Hang,{created},{{u:%F}},{{x}}"])
    assert "in column 'Created'" in refusal(text)


@pytest.mark.parametrize(
    "reported", ["Open Date", "Date Opened", "Raised on", "Date Reported", "Logged", "Date", "Entry date"]
)
@pytest.mark.parametrize(
    "later", ["Close Date", "Fix Date", "Date Completed", "Last Modified", "Verified Date", "Target Date"]
)
def test_the_date_of_the_report_is_preferred(one, reported, later):
    assert one(export(f"Key,{later},{reported}", ["W-{n},{u:%F},{t:%F}"])).counts == BUG_COUNTS


@pytest.mark.parametrize(
    ("name", "holds"),
    [
        ("Activity Date", "last changed"),
        ("Last Touched", "last changed"),
        ("Close_Date", "closed"),
        ("Resolved", "closed"),
    ],
)
def test_a_later_date_is_used_with_a_warning(read, name, holds):
    warning = read(export(f"Key,Summary,{name}", ["W-{n},Hang,{t:%F}"])).notes[0]
    assert warning.startswith("Warning: no column says when faults were reported")
    assert name in warning
    assert holds in warning


def test_values_that_are_not_understood_are_told_with_their_counts_and_can_be_left_out(read):
    text = export(
        "Key,Type,Resolution,Created",
        ["W-{n},Bug,Fixed,{t:%F}"],
        ["W-{n},Bug,Parked,{t:%F}"] * 2 + ["W-{n},Gizmo,,{t:%F}"],
    )
    notes = " ".join(read(text).notes)
    assert "'Parked' ×2. --where 'Resolution!=Parked'" in notes
    assert "'Gizmo' ×1. --where 'Type!=Gizmo'" in notes
    table = read(text, where=("Resolution!=Parked", "type!=giz*"))
    assert table.series[0].counts == BUG_COUNTS
    assert table.reading.endswith("dated by column 'Created': 5 rows counted, 3 left out (3 by --where).")


def test_leaving_a_value_out_keeps_the_rule_for_the_others(one):
    assert one(EXPORTS["jira"], where=("Resolution!=Fixed",)).counts == (1, 0, 1)


def test_where_matches_one_label_among_several(one):
    assert one(EXPORTS["labels"], where=("Labels=ui",)).counts == (1, 1, 1)


def test_labels_that_name_no_bug_are_pointed_out(read):
    table = read(export("Number,Title,Labels,Created", ["{n},Hang,broken,{t:%F}"], ["{n},New,enhancement,{t:%F}"]))
    assert "'Labels' does not say that it is a bug: 'broken' ×5, 'enhancement' ×1" in table.notes[0]


def test_a_date_without_a_header_is_doubted(read):
    assert "Column 5 may not say when faults were reported" in read(EXPORTS["gh's plain list"]).notes[0]
