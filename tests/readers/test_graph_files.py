import gzip

import networkx as nx
import pytest
from saved_forms import TEXT_FORMS

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>4</default></key>
<graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/><node id="4"/>
<edge source="1" target="2"/><edge source="2" target="3"><data key="w">1.5</data></edge>
</graph></graphml>
"""
GML = """Creator "a [test]"
graph
[
  node [ id 0 label "1" ] node [ id 1 label "2" ] node [ id 2 label "3" ] node [ id 3 label "4" graphics [ w 9 ] ]
  edge [ source 0 target 1 value 4 ]
  edge [ source 1 target 2 value 15e-1 ]
  edge [ source 1 target 0 value 4 ]
]
"""
BANNER = "%%MatrixMarket matrix "

WEIGHTED = {  # The path 1, 2, 3 with the weights 4 and 1.5, and node 4 with no edge.
    "coordinate": BANNER + "coordinate real symmetric\n% note\n4 4 3\n2 1 4\n3 2 +1.5E0\n4 1 0\n",
    "upper triangle": BANNER + "coordinate real symmetric\n4 4 2\n1 2 4\n2 3 1.5\n",
    "general": BANNER[1:] + "coordinate real general\n4 4 4\n1 2 4\n2 1 4\n2 3 1.5\n3 2 1.5\n",
    "array": BANNER + "array real symmetric\n4 4\n" + "0 4 0 0 0 1.5 0 0 0 0 ".replace(" ", "\n"),
    "konect": "% sym posweighted\n% 2 4 4\n1 2 4 1400000000\n2 3\t1.5\t1400000900\n",
    "pajek": '% note\n*Network x\n*Vertices 4\n 1 "1" 0.1 0.2 0.5\n*Arcs\n*Edges\n1 2 4 c Red\n2 3 1.5\n*Vector v\n'
    "*Vertices 4\n7\n7\n7\n7\n",
    "pajek matrix": "*vertices 4\n*matrix\n0 4 0 0\n4 0 1.5 0\n0 1.5 0 0\n0 0 0 0\n",
    "gml": GML,
    "graphml": GRAPHML,
    "graphml without a namespace": GRAPHML.replace(' xmlns="http://graphml.graphdrawing.org/xmlns"', ""),
}
ARROWS = {  # Node 1 points to 2 and to 3.
    "snap": "# Directed graph: fan.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n1\t3\n",
    "gephi": "Source,Target,Type,Id,Label,Weight\n1,2,Directed,0,,1.0\n1,3,Directed,1,,1.0\n",
    "konect": "% asym unweighted\n1 2 \n1 3 \n",
    "matrix market": BANNER + "coordinate pattern general\n3 3 2\n1 2\n1 3\n",
    "array": BANNER + "array integer general\n3 3\n0\n0\n0\n1\n0\n0\n1\n0\n0\n",
    "pajek": "*Vertices 3\n*Arcs\n1 2\n1 3 1\n",
    "pajek lists": "*Vertices 3\n*Arcslist\n1 2 3\n",
    "dimacs": "p sp 3 2\na 1 2 1\na 1 3 1\n",
    "gml": "\n".join(nx.generate_gml(nx.DiGraph([(1, 2), (1, 3)]))),
    "graphml": "\n".join(nx.generate_graphml(nx.DiGraph([(1, 2), (1, 3)]))),
    "networkx": "# directed\n1 2 {}\n1 3 {'kind': 'x'}\n",
}


@pytest.fixture
def graph(knapshap):
    return lambda content, options="reach": knapshap(f"graph g.txt --format json --game {options}", g_txt=content)


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize("kind", WEIGHTED)
def test_each_format_keeps_its_weights_and_lone_nodes(graph, kind, form):
    done = graph(TEXT_FORMS[form](WEIGHTED[kind]), "induced")
    assert done.shares == pytest.approx({"1": 2, "2": 2.75, "3": 0.75, "4": 0})
    assert "--directed" not in done.err


@pytest.mark.parametrize("kind", ARROWS)
def test_arrows_are_followed_or_warned_of(graph, kind):
    followed, ignored = graph(ARROWS[kind], "reach --directed"), graph(ARROWS[kind])
    assert followed.shares == pytest.approx({"1": 2, "2": 0.5, "3": 0.5})
    assert "warning" not in followed.err
    assert ignored.shares == pytest.approx({"1": 4 / 3, "2": 5 / 6, "3": 5 / 6})
    assert "give --directed" in ignored.err


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
        "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 directed 1 ] "
        "edge [ source 2 target 3 ] ]",
    ],
)
def test_an_edge_among_arcs_points_both_ways_and_weighs_once(graph, content):
    assert graph(content, "reach --directed").shares == pytest.approx({"1": 4 / 3, "2": 5 / 6, "3": 5 / 6})
    assert graph(content, "induced --directed").json["total"] == 2


@pytest.mark.parametrize("content", ["# Undirected graph\n1 2\n", "% sym unweighted\n1 2\n"])
def test_an_undirected_file_has_no_arrows_to_follow(graph, content):
    done = graph(content, "reach --directed")
    assert done.shares == {"1": 1, "2": 1}
    assert "marked as undirected" in done.err


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("% bip unweighted\n% 2 1 3\n1 1\n1 2\n", ["left 1", "right 1", "right 2", "right 3"]),
        (BANNER + "coordinate pattern general\n1 3 2\n1 1\n1 2\n", ["row 1", "column 1", "column 2", "column 3"]),
        ('*Vertices 4 1\n1 "A b"\n2 x\n3 x\n*Matrix\n1 1 0\n', ["A b", "x (2)", "x (3)", "4"]),
    ],
)
def test_the_two_sides_of_a_bipartite_graph_stay_apart(graph, content, names):
    assert graph(content).shares == pytest.approx(dict(zip(names, [4 / 3, 5 / 6, 5 / 6, 1], strict=True)))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a b {'weight': 4}\nb c {'weight': np.float64(1.5), 'tag': '#1'}\n", ""),
        ("a,b,{'km': 4, 'weight': 9}\nb,c,{'km': 1.5, 'weight': 9}\n", "--weight km"),
        ("a b 4 # a remark\n# the rest\nb c 1.5\n", ""),
        ('"a" "b" 4\n"b" "c" 1.5\n', ""),
        ("a,b,4,1300000000\nb,c,1.5,1300000007\n", ""),
        ("who whom km\na b 4\nb c 1.5\n", "--source who --target whom --weight km"),
        ("source,target,weight\na,b,4\nb,c,1.5\n\nid,label\na,Ash\n", ""),
    ],
)
def test_lists_of_edges(graph, content, options):
    assert graph(content, f"induced {options}").shares == pytest.approx({"a": 2, "b": 2.75, "c": 0.75})


def test_a_name_may_have_spaces_or_start_with_a_hash_sign(graph):
    assert list(graph("Port Ash\tElm\t{}\n(0, 1)\tElm\t{}\n").shares) == ["Port Ash", "Elm", "(0, 1)"]
    assert list(graph("# tags\n#rain #sun\n#sun #wind\n").shares) == ["#rain", "#sun", "#wind"]


@pytest.mark.parametrize("times", ["1650000000 1650000060", "1650000000123 1650000060456", "2024-01-05 2024-02-09"])
def test_times_are_no_distances(graph, times):
    content = "1 2 {}\n2 3 {}\n".format(*times.split())
    status, _, err = graph(content, "closeness")
    assert status == 2
    assert "holds times" in err
    assert graph(content, "closeness --unweighted").shares == graph("1 2\n2 3\n", "closeness").shares


def test_large_weights_can_be_insisted_on(graph):
    assert graph("1 2 1650000000\n", "induced --weight weight").json["total"] == 1650000000


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("1 2 1999\n2 3 2004\n", "looks like times"),
        ("Figure 2\n1 2\n2 3\n", "row 1: 'Figure 2' is unlike the edges"),
        ("# Nodes: 4 Edges: 1\n1 2\n", "announces 4 nodes"),
        ("% sym unweighted\n% 5 2 2\n1 2\n", "is it complete?"),
        ("% sym positive\n1 2\n1 2\n", "count once"),
        ("3 2\n1 2\n1 3\n", "looks like the numbers of nodes and edges"),
        ("a b {'weight': 2}\nb c {}\n", "1 of the 2 edges have no 'weight'"),
    ],
)
def test_a_doubt_brings_a_warning(graph, content, warning):
    status, _, err = graph(content, "induced")
    assert status == 0
    assert any(line.startswith("warning") and warning in line for line in err.splitlines())


LAUGHS = '<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>\n<graphml xmlns'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WEIGHTED["coordinate"].replace("2 1 4", "2 1 4 9"), "row 4: '2 1 4 9' is not an entry"),
        (WEIGHTED["coordinate"].replace("2 1 4", "5 1 4"), "row 4: the entry lies outside"),
        (WEIGHTED["coordinate"].replace("4 4 3", "4 4 9"), "announces 9 entries, but lists 3"),
        (BANNER + "coordinate complex general\n2 2 1\n1 2 1 1\n", "--unweighted"),
        (BANNER + "coordinate pattern general\n99999999999 2 0\n", "more than the limit of 10,000,000 nodes"),
        (BANNER + "coordinate real general\n2 2 2\n1 2 1\n2 1 5\n", "give --directed to keep the directions apart"),
        ("4 4 2\n1 2 7\n3 4 7\n", "row 1: '4 4 2' looks like the numbers of nodes and edges"),
        ("4 2\n1 2 7\n3 4 7\n", "row 1: '4 2' looks like the numbers of nodes and edges"),
        ("1 2\n2 3 4 5\n", "row 2: '2 3 4 5' is not an edge"),
        ("1 2\n2 3\nend\n", "row 3: 'end' is not an edge"),
        ("1 2\n2 3\nsecond part\n3 4\n", "row 3: 'second part' is unlike the edges"),
        ("# from to time\n1 2 5\n", "holds times"),
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix"),
        (",a,b\na,0,1\nb,1,0\n", "adjacency matrix"),
        ("a pp b\nb pp c\n", "SIF"),
        ("a likes b\nb likes c\n", "the third cell is a node too"),
        ("1 Ash\n2 Elm\n#\n1 2\n", "Trivial Graph Format"),
        ("% asym dynamic\n1 2 +1 9\n", "dynamic KONECT"),
        ("% sym unweighted\n1 2\nx y\n", "row 3: 'x y' is not an edge"),
        ("% sym unweighted\n% 1 99999999999 2\n1 2\n", "more than the limit"),
        ("*Vertices 2\n*Edges\n1 3\n", "row 3: '3' is not the number of a vertex"),
        ("*Vertices 2\n*Edges\n1\n", "row 3: '1' is not two vertices"),
        ("*Vertices 2\n*Events\n1 2\n", "the section '*Events'"),
        ("*Vertices 99999999999\n", "more than the limit"),
        ("a b {}\nc {}\n", "row 2: 'c {}' is not two nodes and a dict"),
        ("a b {'x': " + "[" * 60 + "]" * 60 + "}\n", "is not two nodes and a dict"),
        (GML.replace("target 2", "target 9"), "undefined target 9"),
        ("graph [ " + "x [ " * 60 + "]" * 61, "nested deeper than the limit of 50"),
        (GRAPHML.replace("<graphml xmlns", LAUGHS).replace('"4"', '"&b;"'), "entities are never expanded"),
        (GRAPHML.replace("</graph>", "<a>" * 60 + "</a>" * 60 + "</graph>"), "nested deeper than the limit of 50"),
        (GRAPHML.replace('<node id="4"/>', '<node id="4"><graph><node id="5"/></graph></node>'), "nested graphs"),
        (GRAPHML.replace('source="1" ', ""), "edge 1 lacks its source"),
        (GRAPHML[:-30], "the XML is damaged"),
        ("\n".join(nx.generate_gexf(nx.path_graph(2))), "this is a GEXF graph"),
        ("// made by hand\ndigraph G {\n a -> b;\n}\n", "this is a Graphviz DOT graph"),
        ('{"directed": false, "nodes": []}', "this is a JSON document"),
        ("DL n=3\nformat = edgelist1\n", "this is a UCINET DL file"),
        ("#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n", "this is a NetworkX adjacency list"),
        (gzip.compress(b"1 2\n"), "a gzip archive; unpack it first"),
    ],
    ids=lambda given: given[-30:] if isinstance(given, str) else "bytes",
)
def test_what_is_not_understood_is_refused(graph, content, message):
    status, out, err = graph(content, "closeness")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_another_command_names_the_format(knapshap):
    assert "this is a GML graph, which only the graph command" in knapshap("top-k g.gml --k 1", g_gml=GML).err
    assert "this is a Pabulib election" in knapshap("graph e.pb --game reach", e_pb="META\nbudget;1\n").err


def test_conflicts_are_read_without_their_direction(knapshap):
    files = {"n_csv": "name,value\n1,3\n2,2\n3,2\n", "g_net": ARROWS["pajek"]}
    done = knapshap("independent-set n.csv --edges g.net --k 2 --format json", **files)
    assert done.json["total"] == 4
    assert "--directed" not in done.err
