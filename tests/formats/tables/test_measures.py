"""Units and rules in headings and cells are honoured or refused, never ignored."""

import pandas as pd
import pytest

import staffopt
from tests.formats.tables.test_readings import DEPOT, TASK, folder, optimum, said
from tests.support import OFFICE


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(
            (heading, "1.5")
            for heading in (
                "Duration (h)",
                "duration_hours",
                "Duration in hrs",
                "DurationH",
                "Hours",
            )
        ),
        *(
            (heading, "1.5")
            for heading in (
                "Service time [Std.]",
                "Estimated duration, h",
                "duration/h",
            )
        ),
        *((heading, "5400") for heading in ("duration (s)", "Job duration sec")),
        *(
            (heading, "90")
            for heading in ("duration (m)", "Duration mins", "duration (optional)")
        ),
        *(
            ("duration", cell)
            for cell in ("1.5 h", "1h30", "1 h 30 min", "90min", "1:30")
        ),
        ("Duration (days)", "0.0625"),
        ("Duration (h)", "1:30"),
    ],
)
def test_ninety_minutes(heading, cell):
    instance = folder(
        {"strict": True},
        tasks=TASK.replace("duration", f'"{heading}"').replace(",30", f",{cell}"),
    )
    assert instance.duration[1] == 90


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"tasks": TASK.replace("duration", "duration (fortnights)")},
            "no unit that staffopt knows",
        ),
        (
            {"tasks": TASK.replace("duration", "duration (km)")},
            "'km' is no unit of time",
        ),
        (
            {"tasks": TASK.replace(",30", ",2 h") + "B,1,1,08:00,09:00,3\n"},
            "some numbers have a unit and others none",
        ),
        (
            {"tasks": "Durations are in hours\n" + TASK},
            "--assume minutes .* or --assume hours",
        ),
        (
            {
                "tasks": TASK.replace(
                    "duration", "duration,Skill wanted by client"
                ).replace(",30", ",30,gas")
            },
            "a rule",
        ),
        (
            {
                "tasks": TASK.replace("duration", "duration,Predecessor").replace(
                    ",30", ",30,B"
                )
            },
            "seems to carry a rule",
        ),
        ({"technicians": "name,Salary (€/h)\nAnn,20\n"}, "is a rate"),
        ({"technicians": "name,Hourly wage\nAnn,20\n"}, "is a rate"),
        ({"technicians": "name,max tasks\nAnn,2\n"}, "seems to carry a rule"),
        (
            {"crew": "name,count\nAnn,1\n"},
            "may be the table 'technicians'; --rename 'crew=technicians'",
        ),
        ({"Sheet2": "from,to,distance\ndepot,A,1\n"}, "may be the table 'travel'"),
    ],
)
def test_a_rule_or_a_unit_is_never_ignored(files, message):
    with pytest.raises(staffopt.InputError, match=message):
        folder(**files)


def test_hours_in_one_column_make_plain_times_ambiguous():
    files = {"settings": DEPOT.replace("06:00", "6").replace("20:00", "20")}
    files["tasks"] = "name,x,y,open,close,duration (h)\nA,3,4,8,9.5,2\n"
    with pytest.raises(
        staffopt.InputError, match=r"--assume minutes .* or --assume hours"
    ):
        folder(**files)
    instance = folder({"assume": "hours"}, **files)
    assert (instance.close.tolist(), instance.duration[1]) == ([1200, 570], 120)
    assert said(folder(tasks=TASK.replace(",30", ",2")), "--assume hours")


@pytest.mark.parametrize(
    "travel",
    [
        "from,to,distance,travel_time\ndepot,A,5,200\n",
        "Origin,Destination,Distance (km),Driving time (s)\ndepot,A,5,12000\n",
        "from,to,distance,drive_min\ndepot,A,5,200\n",
        "from,to,km,minutes\ndepot,A,5,200\n",
        "time (s),depot,A\ndepot,0,12000\nA,12000,0\n",
    ],
)
def test_a_drive_of_200_minutes_is_too_long(travel):
    instance = folder(travel=travel)
    assert (instance.travel_time[0, 1], optimum(instance)) == (200, None)


@pytest.mark.parametrize(
    "heading",
    ["Required skills", "skills_needed", "Skill(s)", "Qualification", "Job skill"],
)
def test_a_skill_is_paid_for(heading):
    assert (
        optimum(
            folder(
                tasks=TASK.replace("duration", f"duration,{heading}").replace(
                    ",30", ",30,gas"
                )
            )
        )
        == 110
    )


@pytest.mark.parametrize(
    "shift",
    ["shift_start,shift_end", "Available from,Available until", "StartTime,EndTime"],
)
def test_a_shift_is_kept(shift):
    assert (
        optimum(
            folder(
                technicians=(
                    f"name,count,salary,{shift}\n"
                    "Ann,1,1,10:00,18:00\n"
                    "Bo,1,7,07:00,12:00\n"
                )
            )
        )
        == 17
    )


def test_amounts_that_are_added_or_compared_share_a_unit():
    instance = folder(
        settings=DEPOT + "capacity (t),1.5\nspeed,10,mph\n",
        tasks=(
            "name,Lat,Lon,open,close,duration,demand (kg),penalty (k€)\n"
            "A,0,0,08:00,09:00,30,300,0.2\n"
        ),
        technicians="name,count,salary\nAnn,1,€ 80\n",
        travel="from,to,distance (m)\ndepot,A,2500\nA,depot,2500\n",
    )
    assert (
        instance.demand[1] / instance.capacity,
        instance.penalty[1],
        instance.salary[0],
    ) == (
        pytest.approx(0.2),
        200,
        80,
    )
    assert (instance.distance[0, 1], instance["speed"]) == (2.5, 16.09344)


def test_a_workforce_in_minutes_and_at_hourly_rates():
    frames = {key: pd.DataFrame(OFFICE[key]) for key in ("jobs", "costs")}
    frames["jobs"] = (
        frames["jobs"]
        .assign(hours=lambda jobs: 60 * jobs.hours)
        .rename(columns={"hours": "Time (min)"})
    )
    frames["costs"] = frames["costs"].rename(columns={"cost": "Cost ($/h)"})
    assert (
        staffopt.read(OFFICE | frames).to_dict()
        == staffopt.read(OFFICE | {"cost_per": "hour"}).to_dict()
    )
    with pytest.raises(staffopt.InputError, match="per hour, but cost_per"):
        staffopt.read(OFFICE | frames | {"cost_per": "assignment"})
