"""Labels and names that mean something else than one group, voter or channel."""

import pytest

import knapshap as ks


def warnings_of(done):
    assert done.status == 0, done.err
    return [line for line in done.err.splitlines() if line.startswith("warning")]


def squad(*labels):
    return "name,kind,cost,value\n" + "".join(f'p{at},"{label}",1,{at + 1}\n' for at, label in enumerate(labels))


@pytest.mark.parametrize("label", ["C/W", "c / w", "C, W", "C-W", "C or W", "C+W", "C|D", "C 60% & W 40%"])
@pytest.mark.parametrize("option", ["--cap kind=1", "--sub-budget kind=1", "--owner kind"])
def test_a_label_that_lists_others(knapshap, label, option):
    [warning] = warnings_of(knapshap(f"knapsack s.csv --budget 2 --dry-run {option}", s_csv=squad("C", label, "W")))
    assert f"row 3: {label!r} in 'kind' counts as one label" in warning
    assert ("--slot" in warning) == ("--cap" in option)


@pytest.mark.parametrize(
    "labels",
    [
        ("R&D", "Sales"),
        ("EU/North", "EU/South"),
        ("North", "East", "North-East"),
        ("Lee, Kim", "Kim, Jo"),
        ("a", "a-1"),
    ],
)
def test_a_name_with_such_a_sign_is_no_list(knapshap, labels):
    assert not warnings_of(knapshap("top-k s.csv --k 2 --cap kind=1 --dry-run", s_csv=squad(*labels)))


ELECTIONS = "{},Party,Seats\n2018,Heath,6\n2018,Moor,3\n2018,Fen,2\n2022,Heath,4\n2022,Moor,4\n2022,Fen,3\n"


@pytest.mark.parametrize(
    ("command", "content", "advice"),
    [
        ("voting", ELECTIONS.format("Election year"), "Election year=2018"),
        ("voting --owner party", ELECTIONS.format("Kadencja"), "Kadencja=2018"),
        ("voting", ELECTIONS.format("Town").replace("20", "Ward "), "Town=Ward 18"),
        ("voting", "Company,Investor,Shares\nTin,Jo,5\nZinc,Al,4\nLead,Mo,3\nLead,Vi,3\n", "Company=Tin"),
        ("voting", "Company,Holder,Shares\nTin,Jo,5\n,Al,4\nZinc,Mo,3\n,Vi,3\n", "Company=Tin"),
        ("top-k --k 2", ELECTIONS.format("Season").replace("Seats", "Points"), "Season=2018"),
    ],
)
def test_rows_of_several_games_are_not_pooled_in_silence(knapshap, command, content, advice):
    done = knapshap(f"{command} t.csv --dry-run", t_csv=content)
    [warning] = warnings_of(done)
    assert f"--where {advice!r}" in warning
    assert "join columns" not in done.err


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Holder,Year,Shares\nJo,2019,5\nAl,2019,4\nMo,2020,3\nVi,2020,3\n", ""),
        ("Name,Company,Shares\nJo,Tin,5\nAl,Zinc,4\nMo,Lead,3\n", ""),
        ("Party,Region,Seats\nHeath,Up,5\nMoor,Up,4\nHeath,Down,3\nMoor,Down,3\n", "--owner party"),
        ("Holder,Shares\nUS Treasury,5\nPublic Storage,4\nFloat Capital,3\nTreasury shares,0\n", ""),
    ],
)
def test_one_plain_vote_is_quiet(knapshap, content, options):
    assert not warnings_of(knapshap(f"voting t.csv --dry-run {options}", t_csv=content))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((name, "no vote") for name in ("Treasury stock", "Tin plc (own shares)", "Unallocated option pool")),
        *((name, "stand for many") for name in ("Free-float", "Others (212)", "Retail investors", "Independents")),
    ],
)
def test_a_row_that_is_no_single_voter(knapshap, name, cause):
    [warning] = warnings_of(knapshap("voting t.csv --dry-run", t_csv=f"Holder,Shares\nJo,5\nAl,4\n{name},3\n"))
    assert repr(name) in warning
    assert cause in warning


def test_a_company_that_holds_its_own_shares(knapshap):
    content = "Company,Holder,Shares\nTin,Jo,5\nTin,Tin,4\nZinc,Tin,3\nZinc,Al,3\n"
    assert "'Tin' may have no vote" in knapshap("voting t.csv --where company=Tin --dry-run", t_csv=content).err
    assert not warnings_of(knapshap("voting t.csv --where company=Zinc --dry-run"))


HOUSE = "member,party,seats\nHeath list,Heath,3\nMoor list,Moor,2\nJo,,1\nMoor,,1\n"


def test_members_with_no_party_vote_on_their_own_if_asked(knapshap):
    done = knapshap("voting h.csv --owner party --unowned separate --format json", h_csv=HOUSE)
    assert done.shares == pytest.approx({"Heath": 1 / 2, "Moor": 1 / 6, "Jo": 1 / 6, "Moor (no owner)": 1 / 6})
    assert not warnings_of(done)


def test_members_with_no_party_vote_with_everyone_only_after_a_warning(knapshap):
    done = knapshap("voting h.csv --owner party --format json", h_csv=HOUSE)
    assert done.shares == {"Heath": 0.5, "Moor": 0.5}
    assert "--unowned separate" in warnings_of(done)[0]
    assert not warnings_of(knapshap("voting h.csv --owner party --unowned open"))
    assert not warnings_of(knapshap("top-k h.csv --k 2 --value seats --owner party"))
    assert "--unowned separate" in knapshap("voting h.csv --owner party", h_csv=HOUSE.replace(",,", ",Ind.,")).err


@pytest.mark.parametrize("options", ["--unowned separate", "--owner party --unowned open --index owen"])
def test_unowned_is_refused_where_it_means_nothing(knapshap, options):
    status, _, err = knapshap(f"voting h.csv {options}", h_csv=HOUSE)
    assert (status, err.count("\n")) == (2, 1)


def test_unowned_in_python():
    vote = ks.WeightedVotingGame(weights=[3, 2, 1, 1], names=["a", "b", "c", "d"])
    apart = ks.shapley(vote.owned_by(["x", "x", None, " "], unowned="separate"))
    assert (apart.names, apart.values.tolist()) == (("x", "c", "d"), [1, 0, 0])
    with pytest.raises(ks.InputError, match="'open' or 'separate'"):
        vote.owned_by(["x", "x", None, None], unowned="apart")


@pytest.mark.parametrize(
    "step", ["Ads × 2", "Ads\xa0×\xa02", "Ads×12", "Ads*2", "Ads x 2", "Ads (X2)", "Ads (2x)", "2 × Ads", "2x Ads"]
)
def test_a_repeated_step_is_its_channel(knapshap, step):
    done = knapshap("table p.csv --dividends --format json", p_csv=f"path,conversions\n{step} > Post,8\nAds,3\n")
    assert done.shares == {"Ads": 7, "Post": 4}
    assert "counts as 'Ads'" in done.err


@pytest.mark.parametrize(
    ("step", "is_doubtful"), [("Ads 300 × 250", False), ("'Ads × 2'", False), ("Ads (2)", True), ("Radio x 2", True)]
)
def test_a_name_that_only_looks_repeated_stays(knapshap, step, is_doubtful):
    done = knapshap("table p.csv --dividends --format json", p_csv=f"path,conversions\nPost > {step},8\nAds,3\n")
    assert done.shares == {"Post": 4, step.strip("'"): 4, "Ads": 3}
    assert bool(warnings_of(done)) == is_doubtful


PLAN = '{0},name,cost,value,after\n{1},Pier,2,1,\n{2},Crane,3,8,{1}\n{3},Shed,2,5,"{1}, {2}"\n'


@pytest.mark.parametrize("ids", [("id", 1, 2, 3), ("#", 30, 20, 10), ("Task no.", 1, 2, 12), ("Tag", "A", "B", "C")])
@pytest.mark.parametrize("option", ["--requires", "--conflicts"])
def test_rules_may_name_rows_by_id(knapshap, ids, option):
    command = f"knapsack p.csv --budget 7 {option} after --format json"
    by_name = knapshap(command, p_csv=PLAN.format("twin", "Pier", "Crane", "Shed"))
    by_id = knapshap(command, p_csv=PLAN.format(*ids))
    assert by_id.shares == by_name.shares != knapshap("knapsack p.csv --budget 7 --format json").shares
    assert f"'after' names rows by their {ids[0]!r}" in by_id.err


def test_other_numbers_are_not_taken_for_ids(knapshap):
    done = knapshap("knapsack p.csv --budget 7 --requires after", p_csv=PLAN.format("Priority", 1, 2, 3))
    assert done.status == 2
    assert "if rows go by 'Priority', give that column as --name" in done.err


def test_short_names_bring_no_advice_to_join_columns(knapshap):
    done = knapshap("top-k t.csv --k 1 --dry-run", t_csv="name,team,value\na1,red,5\na2,blue,4\n")
    assert done.err == "t.csv: 2 agents; name from 'name', value from 'value'\n"
