"""Recognises a file's format by how it starts, whether or not knapshap can read that format."""

import re
from enum import Enum

_GRAPH = "which only the graph command and --edges read"
_AS_GRAPHML = "which knapshap does not read; save it as GraphML or as a list of edges"
_AS_TABLE = "which knapshap does not read; save the data as CSV"
_MODEL = "which only the program command reads; try knapshap program FILE --owners TABLE"
_UNPACK = "unpack it first, or pipe its contents in and give - as the file"

_START = 2**20
"""A format must show within this many characters, which leaves room for long comments on top."""


class Format(Enum):
    """Each format with what it is called, what to do about it, and the pattern of its start."""

    PABULIB = (
        "a Pabulib election",
        "which only the knapsack and greedy commands read",
        r'(?i)\s*+"?META[ \t";]*(?:\n|\Z)',
    )
    MATRIX_MARKET = "a Matrix Market file", _GRAPH, r"(?i)\s*+%%? ?MatrixMarket"
    KONECT = "a KONECT network", _GRAPH, r"\s*+%[ \t]*+(?:sym|asym|bip)(?:[ \t]+[a-z]+)?[ \t]*\n"
    DIMACS = "a DIMACS graph", _GRAPH, r"(?:[ \t]*+(?:c(?:[ \t][^\n]*+)?)?\n)*+[ \t]*p[ \t]+(?!cnf)[a-z]+[ \t]+[0-9]"
    PAJEK = "a Pajek network", _GRAPH, r"(?i)(?:\s*+(?:%|/\*)[^\n]*+)*+\s*+\*(?:network|vertices)\b"
    GML = "a GML graph", _GRAPH, r'(?:\s*+(?:#[^\n]*+|[A-Za-z]++[ \t]++(?:"[^"]*+"|[0-9.]++)))*+\s*+graph\s*+\['
    GRAPHML = "a GraphML graph", _GRAPH, r"(?s)\s*+(?=<).*?<(?:\w{1,20}:)?graphml[\s>]"
    GEXF = "a GEXF graph", _AS_GRAPHML, r"(?s)\s*+(?=<).*?<gexf[\s>]"
    DOT = (
        "a Graphviz DOT graph",
        _AS_GRAPHML,
        r'(?is)(?:\s*+(?://[^\n]*+|#[^\n]*+|/\*.*?\*/))*+\s*+(?:strict\s++)?(?:di)?graph\b\s*+(?:"[^"]*+"|\w*+)\s*+\{',
    )
    UCINET = "a UCINET DL file", _AS_GRAPHML, r"(?i)\s*+dl[\s,]++(?:n[rcm]?|format)\s*+[=0-9]"
    GDF = "a GUESS GDF graph", _AS_GRAPHML, r"(?i)\s*+nodedef>"
    GRAPH6 = "a graph6 file", _AS_GRAPHML, r">>(?:graph|sparse|digraph)6<<"
    LEDA = "a LEDA graph", _AS_GRAPHML, r"(?:\s*+#[^\n]*+)*+\s*+LEDA\.GRAPH"
    ADJACENCY_LIST = "a NetworkX adjacency list", _AS_GRAPHML, r"#[^\n]*+\s++# GMT \w{3} \w{3} "
    TSPLIB = (
        "a TSPLIB instance",
        _AS_TABLE,
        r"\s*+NAME *:[^\n]*+(?:\s++COMMENT *:[^\n]*+)*+\s++TYPE *: *(?:A?TSP|CVRP|HCP|SOP)",
    )
    MPS = (
        "an MPS model",
        _MODEL,
        r"(?:\s*+\*[^\n]*+)*+\s*+(?:NAME\b[^\n]*+\s++(?:ROWS|OBJSENSE)\b|OBJSENSE\s++M|ROWS\s++[NLGE][ \t])",
    )
    LP = (
        "an LP model",
        _MODEL,
        r"(?is)(?:\s*+\\[^\n]*+)*+\s*+m(?:in|ax)(?:imi[sz]e|imum)?(?:[ \t]*+\n|[ \t]++\w++[ \t]*+:|[ \t][^\n,;]*?[+-])"
        r".*?(?<=\n)[ \t]*+(?:subject +to|such +that|s\.t\.|st\.?)(?:[ \t]*+\n|[ \t][^\n,;]*?[<>=])",
    )
    ARFF = "a Weka ARFF file", _AS_TABLE, r"(?i)(?:\s*+%[^\n]*+)*+\s*+@relation\s"
    HTML = "a web page", _AS_TABLE, r"(?i)\s*+<(?:!doctype html|html|table)\b"
    XML = "an XML document", _AS_TABLE, r"\s*+<\?xml"
    JSON = (
        "a JSON document",
        "and the only JSON that knapshap reads is a game file, with the solve command",
        r'\s*+(?:\[\s*+)?\{\s*+"[^"\n]*+"\s*+:|\s*+\[\s*+\[',
    )

    @property
    def refusal(self) -> str:
        """The message for a file in this format where another is needed."""
        return f"this is {self.value[0]}, {self.value[1]}"


_BINARY = {
    rb"\x1f\x8b": f"a gzip archive; {_UNPACK}",
    rb"BZh[1-9]1AY": f"a bzip2 archive; {_UNPACK}",
    rb"\xfd7zXZ": f"an xz archive; {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"a Zstandard archive; {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar {0,2}\0": "an archive of files; unpack it first",
    rb"PAR1\x15": f"a Parquet file, {_AS_TABLE}",
    rb"ARROW1\0": f"an Arrow file, {_AS_TABLE}",
    rb"\x93NUMPY": f"a NumPy array, {_AS_TABLE}",
    rb"MATLAB [0-9.]+ MAT-file": f"a MATLAB file, {_AS_TABLE}",
    rb"\x89HDF": f"an HDF5 file, {_AS_TABLE}",
    rb"SQLite format 3\0": f"an SQLite database, {_AS_TABLE}",
    rb"\x80[\x02-\x05]": f"a Python pickle, {_AS_TABLE}",
    rb"%PDF-": f"a PDF document, {_AS_TABLE}",
    rb"\x89PNG|\xff\xd8\xff": f"an image, {_AS_TABLE}",
}


def text_format(text: str, name: str) -> Format | None:
    """The format of a text file. None leaves a table, a list of edges or a benchmark instance."""
    start = text[:_START]
    found = next((known for known in Format if re.match(known.value[2], start)), None)
    return found or (Format.PABULIB if name.lower().endswith(".pb") else None)


def binary_format(data: bytes) -> str | None:
    """What a binary file is and what to do about it, if its first bytes show that."""
    return next((what for start, what in _BINARY.items() if re.match(start, data, re.DOTALL)), None)
