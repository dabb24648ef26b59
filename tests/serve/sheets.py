"""Invented sheets. The headers of the first three are such that no draft can read them."""

import io

SIDE_BY_SIDE = """\
Ref,Use,Kolom A,Kolom B,Kolom C,Kolom D
Ames 2001,yes,12,50,20,48
Bell 2004,yes,8,40,15,41
Cole 2007,no,30,90,31,88
Diaz 2010,yes,,60,,62
Eng 2013,yes,21,75,33,74
"""
SIDE_BY_SIDE_RECIPE = """\
study = "Ref"
keep = { Use = "yes" }

[[outcome]]
name = "Relapse"
measure = "OR"
arms = [
  { label = "treatment", events = "Kolom A", n = "Kolom B" },
  { label = "control", events = "Kolom C", n = "Kolom D" },
]
"""
ROW_PER_ARM = """\
Ref,Tak,Wat,Gem,Spr,Aantal
Ames 2001,Dans,Pijn,4.1,1.2,30
Ames 2001,Rust,Pijn,5.0,1.4,31
Ames 2001,Dans,Slaap,6.9,1.1,30
Ames 2001,Rust,Slaap,6.1,1.0,31
Bell 2004,Dans,Pijn,3.8,1.6,22
Bell 2004,Rust,Pijn,4.4,1.5,20
Cole 2007,Dans,Pijn,4.6,1.1,45
Cole 2007,Rust,Pijn,4.9,1.3,44
Cole 2007,Dans,Slaap,7.2,0.9,45
Cole 2007,Rust,Slaap,7.0,1.2,44
"""
ROW_PER_ARM_RECIPE = """\
study = "Ref"
measure = "MD"
control = "Rust"
arms = [{ label_column = "Tak", mean = "Gem", sd = "Spr", n = "Aantal" }]

[[outcome]]
name = "Pijn"
keep = { Wat = "Pijn" }

[[outcome]]
name = "Slaap"
keep = { Wat = "Slaap" }
"""
READY_MADE = """\
Ref,Schaal,Omgekeerd,Waarde,Fout,Aantal
Ames 2001,BDI,nee,-0.41,0.21,90
Ames 2001,WHO-5,ja,0.35,0.22,90
Bell 2004,BDI,nee,-0.12,0.30,44
Cole 2007,WHO-5,ja,0.58,0.18,130
"""
READY_MADE_RECIPE = """\
study = "Ref"
size = "Aantal"

[[outcome]]
name = "Mood"
measure = "SMD"
effect = { value = "Waarde", se = "Fout" }
turn = { Omgekeerd = "ja" }
repeats = "same participants"
"""
TRIALS = """\
study,Setting,Dose,events_t,n_t,events_c,n_c
Ames 2001,clinic,10,12,50,20,48
Bell 2004,home,20,8,40,15,41
Cole 2007,clinic,15,30,90,31,88
Diaz 2010,home,10,,60,,62
Eng 2013,home,40,21,75,33,74
Fox 2016,clinic,30,9,33,14,35
Gray 2019,home,25,14,52,19,50
"""
RIVALS = """\
study,g,g_se,log_rr,log_rr_se
Ames 2001,0.42,0.18,0.34,0.23
Bell 2004,0.61,0.21,0.50,0.30
Cole 2007,-0.05,0.13,0.02,0.17
"""
NETWORK = """\
study,treatment,events,n
Ames 2001,Placebo,20,48
Ames 2001,Alpha,12,50
Bell 2004,Placebo,15,41
Bell 2004,Beta,8,40
Cole 2007,Placebo,31,88
Cole 2007,Alpha,30,90
Cole 2007,Beta,22,91
Diaz 2010,Placebo,,62
Diaz 2010,Alpha,,60
Eng 2013,Alpha,21,75
Eng 2013,Beta,18,74
"""
# Enough to give a report, not to converge; and so many that the fit never ends by itself.
QUICK_FIT = {"model": "significance", "iterations": 60, "burn_in": 20, "seed": 1}
ENDLESS_FIT = QUICK_FIT | {"burn_in": 10**8}


def large_sheet(rows=3000, columns=100):
    extra = range(columns - 5)
    lines = [["study", "events_t", "n_t", "events_c", "n_c", *(f"Note {j}" for j in extra)]]
    for i in range(rows):
        counts = [5 + i % 17, 50 + i % 31, 8 + i % 13, 55 + i % 29]
        lines.append([f"Trial {i + 1}", *counts, *(f"text {(i * j) % 40}" for j in extra)])
    return "\n".join(",".join(map(str, line)) for line in lines)


# Two outcomes and three treatments, so that it can be read as a pair or as a network.
DRUGS = """\
study,Setting,outcome,treatment,events,n
Ames 2001,clinic,Relapse,Placebo,20,48
Ames 2001,clinic,Relapse,Alpha,12,50
Ames 2001,clinic,Nausea,Placebo,6,48
Ames 2001,clinic,Nausea,Alpha,11,50
Bell 2004,home,Relapse,Placebo,15,41
Bell 2004,home,Relapse,Beta,8,40
Bell 2004,home,Nausea,Placebo,7,41
Bell 2004,home,Nausea,Beta,9,40
Cole 2007,home,Relapse,Placebo,31,88
Cole 2007,home,Relapse,Alpha,30,90
Cole 2007,home,Relapse,Beta,22,91
Cole 2007,home,Nausea,Placebo,12,88
Cole 2007,home,Nausea,Alpha,19,90
Cole 2007,home,Nausea,Beta,14,91
Weiß 2010,clinic,Relapse,Placebo,,62
Weiß 2010,clinic,Relapse,Alpha,,60
Weiß 2010,clinic,Nausea,Placebo,8,62
Weiß 2010,clinic,Nausea,Alpha,15,60
Eng 2013,home,Relapse,Alpha,21,75
Eng 2013,home,Relapse,Beta,18,74
Fox 2016,clinic,Relapse,Placebo,14,35
Fox 2016,clinic,Relapse,Alpha,9,33
Gray 2019,home,Relapse,Placebo,19,50
Gray 2019,home,Relapse,Alpha,14,52
Gray 2019,home,Nausea,Placebo,9,50
Gray 2019,home,Nausea,Alpha,13,52
"""
DRUGS_RECIPE = """\
file = "drugs.csv"
study = "study"
measure = "RR"
treatment = "Alpha"
arms = [{ label_column = "treatment", n = "n", events = "events" }]

[[outcome]]
name = "Relapse"
keep = { outcome = "Relapse" }

[[outcome]]
name = "Nausea"
keep = { outcome = "Nausea" }

[fit]
model = "significance"
iterations = 60
burn_in = 20
seed = 1
"""
DRUGS_REVIEW = {"drugs.csv": DRUGS, "drugs.toml": DRUGS_RECIPE}
# Bell has two scales, Cole one that runs the other way, and Diaz two doses.
DOSES_AND_SCALES = """\
Study,Outcome,Scale,Higher_is_better,Dose,N_drug,Mean_drug,SD_drug,N_placebo,Mean_placebo,SD_placebo
Ames 2001,Mood,BDI,No,20 mg,50,10.0,4.0,50,12.5,4.0
Bell 2004,Mood,BDI,No,20 mg,40,11.0,5.0,42,13.0,5.0
Bell 2004,Mood,PHQ,No,20 mg,40,7.0,5.0,42,11.0,5.0
Cole 2007,Mood,WHO,Yes,20 mg,60,58.0,15.0,61,50.0,16.0
Diaz 2010,Mood,BDI,No,10 mg,20,13.0,4.0,44,13.0,4.0
Diaz 2010,Mood,BDI,No,40 mg,80,8.0,4.0,44,13.0,4.0
Eng 2013,Mood,BDI,No,20 mg,80,14.0,7.5,78,16.0,7.7
Fox 2016,Mood,WHO,Yes,20 mg,30,61.0,14.0,31,52.0,15.0
"""
_PAIN = [
    ["Pain at 12 weeks"],
    ["Study", "Treatment", None, "Control", None],
    [None, "Mean (SD)", "N", "Mean (SD)", "N"],
    *([f"Trial {i}", f"1{i}.1 (3.4)", 60 + i, f"1{i + 2}.0 (3.9)", 58 + i] for i in range(1, 5)),
]
_COUNTS = [[f"Trial {i}", f"{13 + i}/6{i}", f"{8 + i}/{58 + i}"] for i in range(1, 5)]


def workbook(header):
    """A worksheet of means, and one of counts such as 14/61 under this header."""
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in {"Pain": _PAIN, "Response": [*header, *_COUNTS]}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    del book["Sheet"]
    book.save(content)
    return content.getvalue()


def two_worksheets():
    """The second row of the second worksheet's header is left to be read as a study."""
    recipe = """\
file = "two.xlsx"
study = "Study"

[[outcome]]
name = "Pain"
sheet = "Pain"
header = [2, 3]
measure = "MD"
arms = [
  { label = "treatment", n = "#3", mean = "#2", sd = "#2" },
  { label = "control", n = "#5", mean = "#4", sd = "#4" },
]

[[outcome]]
name = "Response"
sheet = "Response"
header = 1
unnamed = "separate studies"
measure = "RR"
arms = [
  { label = "treatment", n = "Treatment", events = "Treatment" },
  { label = "control", n = "Control", events = "Control" },
]
"""
    header = [["Study", "Treatment", "Control"], [None, "n/N", "n/N"]]
    return {"two.xlsx": workbook(header), "two.toml": recipe}
