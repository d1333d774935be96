"""No column of numbers is taken in silence while another could have been meant."""

import pytest
from saved_forms import xlsx

PARTIES = "\nHeath,4100,52\nMoor,3900,38\nFen,2000,10\n"
PROJECTS = "\nDock,70,2,8\nLock,60,5,7\nWeir,10,4,3\n"


def said(knapshap, command, header):
    """The lines about columns that were passed over."""
    rows = PARTIES if command == "voting" else PROJECTS
    status, _, err = knapshap(f"{command} t.csv --dry-run" + " --budget 99" * (rows is PROJECTS), t_csv=header + rows)
    assert status == 0, err
    return [line for line in err.splitlines() if "and not from" in line]


@pytest.mark.parametrize(
    "header",
    [
        *("Votes,Seats won", "Votes,Total seats", "Votes,Mandates", "Votes,seats_in_parliament", "Votes,TotalSeats"),
        *("Shares,Voting rights", "Shares,% of votes", "Population,Council votes", "Seats 2019,Seats 2023"),
    ],
)
def test_a_better_column_of_weights_is_not_passed_over(knapshap, header):
    status, _, err = knapshap("voting t.csv", t_csv=f"Party,{header}{PARTIES}")
    first, second = header.split(",")
    assert (status, err.count("\n")) == (2, 1)
    assert f"any of {first!r}, {second!r}; choose with --weight" in err
    chosen = knapshap(["voting", "t.csv", "--weight", second, "--format", "json"])
    assert chosen.shares == {"Heath": 1, "Moor": 0, "Fen": 0}
    assert "warning" not in chosen.err


@pytest.mark.parametrize(
    ("header", "option"),
    [
        ("Capex,Size,Benefit", "--cost"),
        ("Capex (k€),Weight,NPV", "--cost"),
        ("Investment required,Length,Value", "--cost"),
        ("Salary,Weight,Total points", "--value"),
    ],
)
def test_money_is_not_passed_over_for_a_size(knapshap, header, option):
    status, _, err = knapshap("knapsack t.csv --budget 99", t_csv=f"Project,{header}{PROJECTS}")
    assert status == 2
    assert f"choose with {option}" in err


@pytest.mark.parametrize(
    ("command", "header", "rival", "is_warning"),
    [
        ("voting", "Votes,Seats at dissolution", "Seats at dissolution", True),
        ("voting", "Votes,Won", "Won", True),
        ("voting", "Shares,Votes per share", "Votes per share", True),
        ("voting", "Votes cast,Seats won", "Votes cast", False),
        ("voting", "Population,Area", "Area", False),
        ("knapsack", "Cost,Opex,Value", "Opex", True),
        ("knapsack", "Amount,Size,Value", "Amount", True),
        ("knapsack", "Weight,Volume,Value", "Volume", True),
        ("knapsack", "Cost,Score,NPV", "NPV", True),
        ("knapsack", "Cost,Risk score,Value", "Risk score", False),
    ],
)
def test_a_rival_that_is_passed_over_is_named(knapshap, command, header, rival, is_warning):
    [line] = said(knapshap, command, f"Name,{header}")
    assert f"not from {rival!r}" in line
    assert line.startswith("warning") == is_warning


@pytest.mark.parametrize(
    ("command", "header"),
    [
        ("voting", "Founded,Seats"),
        ("voting", "Account no,Shares"),
        ("voting", "Seat change,Seats won"),
        ("knapsack", "Cost,Value per cost,Value"),
        ("knapsack", "Cost,Cost centre,Value"),
        ("knapsack", "Total capex,Year,Expected NPV"),
    ],
)
def test_other_columns_are_no_rivals(knapshap, command, header):
    assert said(knapshap, command, f"Name,{header}") == []


@pytest.mark.parametrize(
    ("heading", "cells", "is_the_same"),
    [
        ("Voting rights", "501 333 166", True),
        ("Voting rights", "5010 3330 1660", True),
        ("Voting rights (%)", "50.1 33.3 16.6", True),
        ("% of votes", "40 27 13", True),
        ("Voting rights", "499 334 167", False),
        ("Voting rights (%)", "49.7 33.5 16.8", False),
    ],
)
def test_a_column_in_proportion_is_no_rival_but_a_close_one_is(knapshap, heading, cells, is_the_same):
    rows = zip(["Heath,501", "Moor,333", "Fen,166"], cells.split(), strict=True)
    done = knapshap("voting t.csv --format json", t_csv=f"Name,Shares,{heading}\n" + "\n".join(map(",".join, rows)))
    if is_the_same:
        assert done.shares == {"Heath": 1, "Moor": 0, "Fen": 0}
        assert heading not in done.err
    else:
        assert "choose with --weight" in done.err


@pytest.mark.parametrize("cells", [("9", "-", "-"), ("9 (+2)", "4 (-1)", "1[a]"), ("9 / 14", "4 / 14", "1 / 14")])
def test_a_rival_with_dashes_or_remarks(knapshap, cells):
    content = "Party,Votes,Seats won\nHeath,41,{}\nMoor,39,{}\nFen,20,{}\n".format(*cells)
    assert "choose with --weight" in knapshap("voting t.csv", t_csv=content).err


@pytest.mark.parametrize("heading", ["Seat", "Seat no.", "Delegate number"])
def test_numbered_seats_are_no_weights(knapshap, heading):
    content = f"{heading},Member,Party\n1,Jo,Heath\n2,Al,Heath\n3,Mo,Moor\n"
    done = knapshap("voting t.csv --owner party --format json", t_csv=content)
    assert done.shares == {"Heath": 1, "Moor": 0}
    assert "warning" not in done.err


def test_a_column_that_states_the_budget_is_no_cost(knapshap):
    done = knapshap("knapsack t.csv --budget 5 --format json", t_csv="name,weight,value,budget\na,3,4,5\nb,3,2,\n")
    assert done.shares == {"a": 3, "b": 1}
    assert "warning" not in done.err


def test_a_rival_that_differs_only_far_down(knapshap):
    rows = "".join(f"h{row},5,5\n" for row in range(400))
    assert knapshap("voting t.csv", t_csv=f"Name,Shares,Voting rights\n{rows}Founder,5,5000\n").status == 2


def test_a_rival_on_another_sheet(knapshap):
    votes, seats = ([["Party", heading], ["Heath", 5], ["Moor", 4]] for heading in ("Votes", "Seats won"))
    book = xlsx(poll=votes, house=seats, notes=[["Seats"], ["as declared"]])
    assert "the sheet 'poll' is read, but 'house' has such columns too" in knapshap("voting t.xlsx", t_xlsx=book).err
    assert "warning" not in knapshap("voting t.xlsx --sheet house").err
