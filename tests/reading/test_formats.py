"""What each kind of text is read as."""

import math
import re

import pytest

from skbio_geodesic._reading import read_text
from skbio_geodesic._trees.flat import FlatTree

# ((A:1,B:2):3,C:4), written out by hand.
TREE = FlatTree([-1, 0, 1, 1, 0], [None, 3, 1, 2, 4], ["A", "B", "C"], {})
BARE = "((A:1,B:2):3,C:4)"
KEYED = "((1:1,2:2):3,3:4)"
TREES = "#NEXUS\nbegin trees;\n"
TAXA = "#NEXUS\nbegin taxa; dimensions ntax=3; taxlabels A B[&x=1] 'C'; end;\n"


def trees(text):
    return [record.tree for record in read_text(text)]


def tips(text):
    return [tree.tips for tree in trees(text)]


def nexml(nodes, edges):
    return (
        '<?xml version="1.0"?>\n<nex:nexml xmlns:nex="http://www.nexml.org/2009">\n'
        '<otus><otu id="A"/><otu id="b" label="B"/><otu id="c" label="C"/></otus>\n'
        f'<trees><tree id="t" label="first">\n{nodes}\n{edges}</tree>\n'
        '<network><node id="x"/></network></trees></nex:nexml>'
    )


NODES = (
    '<node id="1" otu="A" label="x"/><node id="2" otu="b"/><node id="3" label="C"/>'
    '<node id="4"/><node id="5"/>'
)
EDGES = (
    '<edge source="4" target="1" length="1"/><edge source="4" target="2" length="2"/>'
    '<edge source="5" target="4" length="3"/><edge source="5" target="3" length="4"/>'
)


@pytest.mark.parametrize(
    "text",
    [
        BARE + ";",
        BARE,
        BARE + ";;\n\n",
        " ( ( A : 1 , B:\t2 ) : 3 , C : 4 ) ; ",
        "(\n(\nA:1,\nB:2)\n:3,\r\nC:4)\r;",
        "((A:1.00000\n000,B:2.000\n00000):3.00\n0,C:4);",
        "((A:1.,B:+2):.3e1,C:40E-1);",
        "(('A':1,\"B\":2):3,[x]'C'[y]:4);",
        "[&R] ((A[&a={1,2}]:[&r=1]1,B:2[&&NHX:S=x]):3[100],C:4)[it's; (so];",
        '((A[&a="x]y",b="["]:1,B[&c=[1,[2]]]:2):3,C[say "]:4);',
        "[a note\nof (two) lines;]\n" + BARE + ";",
        "((A:1 #1,B:2{Foreground}):3$2,C:4{7});",
        "Bob's trees of the '90s (RAxML, 100 runs)\n" + BARE + ";",
        "Trees;\n" + BARE + ";",
        "Tree length = 10\n" + BARE + ";",
        "# (X,Y);\n" + BARE + ";",
        "   3  1\n\n" + BARE + "[0.5000];",
        ">gene\n" + BARE + ";",
        f"ms 3 1 -T\n1 2 3\n\n//\n[25]{BARE};\nsegsites: 1\npositions: 0.5\n0\n1\n1\n",
        f"{TREES}tree t = {BARE};\nend;",
        f"{TREES}tree t = {BARE}",
        f"{TREES}tree t = {BARE}\nEnd;",
        f"{TREES}{BARE};",
        f"#nexus BEGIN [x] TREES ; UTREE * t[&lnP=-1]=[&U]\n{BARE};ENDBLOCK;",
        f"Tree file of 3 May\n{TREES}tree t = {BARE};",
        f"begin trees;\ntree t = {BARE};",
        f"#NEXUS\nbegin trees\ntranslate 1 A, 2 B, 3 C; tree t = {KEYED};",
        f"{TREES}translate 1 A, 2 'B' [b, c], 3 C,; tree t = {KEYED};",
        f"{TREES}translate\n1 A\n2 B\n3 C\n; tree t = {KEYED};",
        f"{TREES}translate 0 A, 1 B, 2 C; tree t = ((0:1,1:2):3,2:4);",
        f"{TREES}translate x A, y B; tree t = ((x:1,B:2):3,C:4);",
        f"{TREES}translate 1 A, 2 B, 3 C; end; tree resumed = {KEYED};",
        f"{TAXA}begin trees; tree t = {KEYED};",
        f"{TAXA}begin trees; translate 3 A, 2 B, 1 C; tree t = ((3:1,2:2):3,1:4);",
        f"{TAXA}begin x; tree no = (X,Y); set 'a; end;' 5'; end;begin trees;{BARE};",
        "#NEXUS begin taxa; title 'a b'; taxlabels A B C; end;"
        "begin taxa; title c; taxlabels X Y Z; end;"
        f"begin trees; link taxa = A_b; tree t = {KEYED};",
        nexml(NODES, EDGES),
        # BPP
        "((A #0.01: 1, B #0.02: 2) #0.03: 3, C #0.01: 4) #0.04; 3",
        "((A#1e-3:1,'B' #2.5E-3:2)#0.03:3,C:4)#1.5;",
        "((A #0.01: 1, B #.02: 2): 3, C: 4 #1e-3);",
        f"{TREES}translate 1 A, 2 B, 3 C; tree t = ((1 #0.1: 1, 2: 2) #0.1: 3, 3: 4);",
        # SIMMAP
        "((A:{0,1},B:{1,0.5:0,15e-1}):{0,1:1,1:0,1},C:4);",
        "((A:{0,1},B:{1,0.5;0,15e-1}):{0,1; 1,1; 0,1},C:4);",
        f"{TREES}translate 1 A, 2 B, 3 C; tree t = ((1:1,2:{{0,1;1,1}}):3,3:{{0,3;1,1}});",
        "((A: {trunk-ground, 0.25 : twig, 0.75},B:[x]{a,2}):{a,3},'C':{a b,4});",
        "#NEXUS begin smptrees; translate 1 A, 2 B, 3 C;"
        "tree * t = [&R] ((1:{0,1},2:[&map={0,1,1}]2):{0,3},3:{1,4});",
        # ARGweaver
        "NAMES\tC\tA\tB\nREGION\tchr\t1\t9\n"
        "TREE\t1\t9\t((1:1[&&NHX:age=0],2:2)3:3,0:4)4[&&NHX:age=4];\nSPR\t9\t1\t0.5\t2\t1\n",
        "# run 1\nNAMES C A B\nTREE 1 9 ((1:1,2:2)3:3,0:4)4;",
        f"{TAXA}begin trees; translate x 1, y 2, z 3; tree t = ((x:1,y:2):3,z:4);",
        # Case
        f"{TAXA}begin trees; tree t = ((a:1,b:2):3,'c':4);",
        f"{TAXA}begin trees; translate 1 a, 2 b, 3 c; tree t = {KEYED};",
        f"{TREES}translate t1 A, T2 B, t3 C; tree t = ((T1:1,t2:2):3,c:4);",
        # Lone quotes
        '((A[&a="]:1,B[&a="]:2):3,C:4);',
        '((A[&a="5]:1[&b=2"],B:2)[x="]:3,C[&c={1,"}]:4);',
        '((A[&a="[1],[2]"]:1,B[&b="x],y"]:2):3,C["]:4);',
        # Rows of a matrix
        *(
            f"#NEXUS begin {block};\nend; begin trees; tree t = {KEYED};"
            for block in [
                "data; dimensions ntax=3 nchar=2; matrix A AC B AG C AT",
                "data; dimensions nchar=4 ntax=3; matrix\nA AC\nGT\n'B'\nA C[x\ny]GT\nC ACGT\n",
                "data; dimensions ntax=3 nchar=2; format interleave; matrix\n"
                "A G\nB G\nC G\n\nA T\nB T\nC T\n",
                "DATA; DIMENSIONS NTAX = 3 NCHAR = 2; FORMAT INTERLEAVE=NO; MATRIX\n"
                "A (0 1)\n1\nB {01}0\nC 00\n",
                "characters; dimensions newtaxa ntax=3 nchar=2; format datatype=continuous;"
                "matrix A 0.25 1.5 B 2.25\n1 C 3 4",
                "characters; dimensions nchar=1; matrix A 0 B 1 C 0",
                "data; matrix\nX 0\nY 0\nZ 0; end; begin data; matrix\nA 0\nB 0\nC 0",
                "data; matrix\nA AC\nB AG\nC AT\n",
                "taxa; taxlabels A B C; end; begin characters; matrix\nC 0\nB 1\nA 0",
            ]
        ),
    ],
)
def test_one_tree_in_many_spellings(text):
    assert trees(text) == [TREE]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("@;@;", [None, None]),
        ("@\n@\n", [None, None]),
        ("@\n@;", [None, None]),
        ("2\n@[0.5];\n@[0.5];", [None, None]),
        ("OG1: @;\nOG2: @;", ["OG1", "OG2"]),
        ("OG1: @\nOG2: @", ["OG1", "OG2"]),
        ("a_1 @;\nb = @;", ["a_1", "b"]),
        ("name\ttree\ncox (I)\t@\t5\n#2\t@\t6", ["cox (I)", "#2"]),
        ("name;tree\na;@\nb;@\n", ["a", "b"]),
        ('"","name","tree"\n"1","a, b","@;"\n"2","c","@"\n', ["a, b", "c"]),
        ("tree\tname\n@;\ta\n@\tb", ["a", "b"]),
        ("Iteration\tPosterior\tpsi\tx\n0\t-1.5\t@;\t2\n10\t-inf\t@;\t3", ["0", "10"]),
        ("-1.5\t@;\n-2.5\t@;", [None, None]),
        (TREES + "tree * a_b = @; tree 'c=;d' = @\ntree = @;", ["a_b", "c=;d", None]),
        (TREES + "tree a = @; end;\n" + TREES + "tree b = @; end;", ["a", "b"]),
    ],
)
def test_labels(text, labels):
    records = list(read_text(text.replace("@", BARE)))
    assert [record.label for record in records] == labels
    assert [record.tree for record in records] == [TREE] * len(labels)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(a_b,'c_d','e f',g h);", ["a_b", "c_d", "e f", "g h"]),
        ("('it''s','(x;[y]):',\"o'k, so\");", ["it's", "(x;[y]):", "o'k, so"]),
        ("(witches'-broom,3B'a,5');", ["witches'-broom", "3B'a", "5'"]),
        ("('Nostoc'_07,Rosa 'Peace');", ["'Nostoc'_07", "Rosa 'Peace'"]),
        ("(,'',A,A);", [None, None, "A", "A"]),
        ("(1:0,2:1,3:2);", ["1", "2", "3"]),
        ("((1,2):3,4,5);", ["1", "2", "4", "5"]),
        ("((1:1,2:1)90,3:1);", ["1", "2", "3"]),
        ("(A:0,'1',B:2);", ["A", "1", "B"]),
        ("(')\n',B);", [")\n", "B"]),
        ("A;", ["A"]),
        (
            "(A#1,B#1,#2,HG2#1#chr1,HG3#1#chr1);",
            ["A#1", "B#1", "#2", "HG2#1#chr1", "HG3#1#chr1"],
        ),
        ("(A#H1,B#H1,A#H2,C#1.2,D #1.2);", ["A#H1", "B#H1", "A#H2", "C#1.2", "D #1.2"]),
        ("((A #1,B#1)#1,(C,D)#1);", ["A #1", "B#1", "C", "D"]),
        ("((A)'#1','#1','#H1','a:{0,1}');", ["A", "#1", "#H1", "a:{0,1}"]),
        ("(NA,None);", ["NA", "None"]),
        (TREES + "tree t = (a,A);", ["a", "A"]),
        (TREES + "translate x a, X A; tree t = (X,x,a);", ["A", "a", "a"]),
        (
            "#NEXUS begin taxa; taxlabels a A B_b; end; begin trees; (A,a,'b B');",
            ["A", "a", "B_b"],
        ),
        ("NAMES\t1\t0\nTREE\t1\t9\t(0,1)2;", ["1", "0"]),
        ('g,"(A,""B b"")"', ["A", "B b"]),
        (TREES + "translate 1 2, 2 1; tree t = (1,2);", ["2", "1"]),
        (TREES + "translate 1 A_(x), 2 B c; tree t = (1,2);", ["A_(x)", "B c"]),
        ("#NEXUS begin taxa; taxlabels 2 1; end; begin trees; (1,2);", ["1", "2"]),
    ],
)
def test_names_stay_as_written(text, names):
    assert tips(text) == [names]


def test_internal_labels_are_not_translated():
    text = TREES + "translate 1 A, 2 B; tree t = ((1,2)1,(1,2)'[q1=1;q2=0]')95/100;"
    assert trees(text)[0].labels == {0: "95/100", 1: "1", 4: "[q1=1;q2=0]"}


def test_a_table_ends_with_its_block():
    text = TREES + "translate x A, y B; tree a=(x,y); end; begin trees; tree b=(x,y);"
    assert tips(text) == [["A", "B"], ["x", "y"]]


def test_undeclared_nexus_names_take_their_first_spelling():
    text = TREES + "tree a = (Mus,B); tree b = (MUS,b); tree c = (mus,Mus);"
    assert tips(text) == [["Mus", "B"], ["Mus", "B"], ["mus", "Mus"]]


def test_root_on_lines_of_its_own():
    assert trees("(A,B)\nroot\n:0.5;") == [
        FlatTree([-1, 0, 0], [0.5, None, None], ["A", "B"], {0: "root"})
    ]


def test_lengths_are_not_judged():
    *lengths, nan = trees("(A,B:,C:-1,D:Inf,E:NaN):2;")[0].lengths
    assert lengths == [2, None, None, -1, math.inf]
    assert math.isnan(nan)


def test_nexml_keeps_a_missing_length_missing():
    (record,) = read_text(nexml(NODES, EDGES.replace(' length="2"', "")))
    assert record.tree.lengths == [None, 3, 1, None, 4]
    assert record[1:] == ("first", 0, None, None)


def test_lines():
    text = "title\n(A,\nB);[x\n]\n\n(C,D);(E,F);"
    assert [record.line for record in read_text(text)] == [2, 6, 6]


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("(A:^0,1,B:0,2);", "decimal comma"),
        ("(1:^0,1,2:0,2);", "decimal comma"),
        ("(A:0.5,B:^1,5e-3);", "decimal comma"),
        ("((A,B):^0,5,C);", "decimal comma"),
        ("(A:1,B:1):^0,5;", "decimal comma"),
        ("((A:1,B:1)^0,95:1,C:1);", "decimal comma"),
        ("(A:^1_0,B);", "'1_0' is not a branch length"),
        ("(A:^\N{FULLWIDTH DIGIT ONE},B);", "not a branch length"),
        ("(A:^1 B:2);", "not a branch length"),
        ("(A,B);\n('a,b'[c:d], \n B : ^x);\n(A,B);", "'x' is not a branch length"),
        ("(A,B)^(C,D);", "missing ',' or ';'"),
        ("(A,B) ^(C,D)\n", "missing ',' or ';'"),
        ("(A,(B,\n(A,B)\n^(A,C)\n", "missing ',' or ';'"),
        ("(A,B)^,(C,D);", "outside"),
        ("(A,B)\n^,(C,D);", "outside"),
        ("(A,B)^);", "outside"),
        ("(A,B);((A,B)^;", "still open"),
        ("(^A\nB,C);", "not one name"),
        ("(^'A' 'B',C);", "not one name"),
        ("(^A],C);", "not one name"),
        ("(^'t_Hart,B);\n('t_Hart,B);", "not one name"),
        ("(A,B);\n(^'A,B);\n(A,B);", "quote is never closed"),
        ("(A,B)\n(^'A,B)\n(A,B)", "quote is never closed"),
        ("(A,B);\n(A^[x,B[y]);", "comment is never closed"),
        ("(Anas,Bubo^\0\0);", "zero bytes"),
        ("(A,B);\n^A,B),C);", "lost its start"),
        ("^A:1,B:1,(C:1,D:1);", "lost its start"),
        ('a,"^(A,B);\nb,(A,B);', "cell is never closed"),
        (TREES + "translate 0 A, 1 B; tree t = (1,^2);", "'2' is not in the TRANSLATE"),
        (TREES + "translate t1 A; tree t = (t1,(^t2,t1));", "not in the TRANSLATE"),
        (TREES + "translate 1 A, 2 B; tree t = (^1 2,1);", "not in the TRANSLATE"),
        (TAXA + "begin trees; translate 0 A, 1 B; (0,^2);", "not in the TRANSLATE"),
        (TAXA + "begin trees; tree t = (1,^4);", "not in the TAXA"),
        (TREES + "^translate 1 A, 1 B; tree t = (1,1);", "two names"),
        (TREES + "^translate 1 A, 2; tree t = (1,2);", "no name"),
        (TREES + "^translate 1 A, 2 B\ntree t = (1,2);", "does not start with TREE"),
        (TREES + "^tre t = [&U] (A,B);", "does not start with TREE"),
        (TREES + "^tree t (A,B);", "no '='"),
        (TREES + "tree t = ^;", "empty"),
        ("NAMES\tA\tB\nTREE\t1\t9\t(0,^2)3;", "not in the NAMES line"),
        ("(A:{0,1:1,2},B:^x);", "'x' is not a branch length"),
        ("^((A,(B)#H1),(#H1,C));", "network"),
        ("^((A,(B)x#LGT2:1::0.7),(x##LGT2:1::0.3,C));", "network"),
        ("^((A,(B)'#H1'),('#H1',C));", "network"),
        ("^((A,B#R1),(#R1,C));", "network"),
        ("^((A,(B)Z#1),(Z#1,C));", "network"),
        ("^((A,(B)#1),(#1,C));", "network"),
        ("^((A,(B)H[&phi=0.3])S,(H[&tau-parent=no],C)T);", "network"),
        (TREES + "translate 1 A; tree t = ^((1)#H1[&gamma=0.4],#H1);", "network"),
        (nexml(NODES, "^" + EDGES.replace('h="1"', 'h="0,5"')), "not a branch length"),
        (nexml("^" + NODES.replace('"A"', '"z"'), EDGES), "no <otu>"),
    ],
)
def test_errors_point_at_the_fault(marked, words):
    *lines, last = marked[: marked.index("^")].split("\n")
    place = f"<text>, line {len(lines) + 1}, column {len(last) + 1}: "
    with pytest.raises(ValueError, match=f"^{place}.*{re.escape(words)}"):
        trees(marked.replace("^", ""))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "empty"),
        ("Dear Ann (and Bob, too),\nhello", "starts with 'Dear Ann"),
        (">a (x,y)\nACGT\n", "FASTA"),
        (" 2 4\na ACGT\nb ACGT\n", "PHYLIP alignment"),
        ("2\na 0 1\nb 1 0\n", "distance matrix"),
        ("CLUSTAL W (1.83)\n", "alignment"),
        ("#NEXUS\nbegin data; matrix a (01)1; end;", "NEXUS without a TREE"),
        ('<?xml version="1.0"?>\n<phyloxml>', "phyloXML"),
        ("<!DOCTYPE html>", "web page"),
        ("<beast>(A,B);</beast>", "not NeXML"),
        ("<nexml></nexml>", "NeXML without a <tree>"),
        ('{"tree": "(A,B);"}', "JSON"),
        ("PK\3\4(A,B);", "zip"),
        ("\x89PNG\r\n\x1a\n\0\0", "binary"),
        ("\x1b[1m(A,B);", "colour codes"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("((A,B),C", "no complete tree"),
        ("NA\nNA\n", "NA in place of each tree"),
        (TREES + "tree a = ((A,B\nend;", "no tree to read"),
        ("tread 'a, b'\n(A (B C ))*\n(B (A C ));\nproc-;", "TNT"),
        ("mxram 100;\nTREAD\n(0 (1 2 ));", "TNT"),
        ("(A (B (C D )))*\n(A (C (B D )));", "TNT"),
        ("#NEXUS begin networks; network n = ((A)#H1,#H1); end;", "networks"),
        ("<nexml><network/></nexml>", "networks"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><nexml>&a;</nexml>', "DOCTYPE"),
        ("<nexml><a></b></nexml>", "XML is broken"),
        (nexml(NODES + '<node id="6"/>', EDGES), "do not form one tree"),
        (nexml(NODES, EDGES + '<edge source="3" target="1"/>'), "do not form one tree"),
        (nexml(NODES, EDGES.replace('"5" target="4"', '"1" target="4"')), "one tree"),
    ],
)
def test_text_without_trees_is_named(text, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        trees(text)


@pytest.mark.parametrize(
    "text",
    [
        "@;\n((A:1,B",
        "@\n((A:1,B\n",
        "@;\n(A,'B",
        "@;\n((A,B)'[q1=1;",
        "@;\n(A[&rate=",
        "@;\n(A,B):1e-",
        'a,"@"\nb,"((A',
        TREES + "tree a = @;\ntr",
        TREES + "tree a = @;\ntree b",
        TREES + "tree a = @;\ntree b = [&U] ",
        nexml(NODES, EDGES).removesuffix("</nex:nexml>"),
    ],
)
@pytest.mark.parametrize("burnin", [0, 0.5])
def test_half_written_last_tree_is_dropped(text, burnin):
    with pytest.warns(UserWarning, match=r"line \d.*half.written.*1 tree") as caught:
        records = list(read_text(text.replace("@", BARE), burnin=burnin))
    assert [record.tree for record in records] == [TREE]
    assert len(caught) == 1
