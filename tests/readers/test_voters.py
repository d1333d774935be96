import pytest
from saved_forms import xlsx


def warning_for(knapshap, content, options=""):
    status, _, err = knapshap(f"voting v.dat {options}", v_dat=content)
    assert status == 0
    return "".join(line for line in err.splitlines() if line.startswith("warning"))


@pytest.mark.parametrize(
    "content",
    [
        "name,shares\nOak Ltd,35\nElm,45\nOak Ltd,20\n",
        "name,shares\nOak Ltd,35\nElm,45\nOAK  LTD.,20\n",
        "id,holder,shares\nC1,Oak Ltd,35\nC2,Elm,45\nC3,Oak Ltd,20\n",
    ],
)
def test_a_repeated_holder_brings_a_warning(knapshap, content):
    assert "'Oak Ltd' is in rows 2 and 4" in warning_for(knapshap, content)


@pytest.mark.parametrize(
    ("content", "options", "total"),
    [
        ("name,shares\nOak,40%\nElm,22%\n", "--quota 50%", "62%"),
        ("name,shares (%)\nOak,40\nElm,22\n", "", "62%"),
        ("name,shares\nOak,80%\nElm,42%\n", "--quota 2/3", "122%"),
        (xlsx(data=[["name", "shares"], ["Oak", 0.4], ["Elm", 0.22]]), "--quota 50%", "62%"),
        ("name,shares\nOak,40%\nElm,22%\n", "--quota 50", None),
        ("name,shares\nOak,33%\nElm,33%\nAsh,33%\n", "--quota 50%", None),
        ("name,shares\nOak,40\nElm,22\n", "--quota 50%", None),
    ],
    ids=lambda given: given[-20:] if isinstance(given, str) else "",
)
def test_a_part_of_percentages_that_are_not_whole(knapshap, content, options, total):
    warning = warning_for(knapshap, content, options)
    assert f"add up to {total}" in warning if total else not warning
