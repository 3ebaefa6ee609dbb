"""Clean files, small enough to check by eye."""

POINTS = """NAME : five
TYPE : TSP
COMMENT : five cities
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 300 0
3 300 400.5
4 150 600
5 0 400
EOF
"""
MATRIX = """NAME : four
TYPE : ATSP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
9999 1 7 3
5 9999 2 8
6 9 9999 3
4 2 7 9999
EOF
"""
QAP = """3

1 2 3
4 0 5
6 7 0

0 5 2
1 3 4
8 6 0
"""
TABLE = """name,x,y
Örebro,0.1,0.1
Bern,0.9,0.9
Cádiz,0.9,0.1
Dijon,0.1,0.9
"""
DISTANCES = """,a,b,c,d
a,0,1.25,9,1.5
b,1.25,0,1.125,9
c,9,1.125,0,0.1
d,1.5,9,0.1,0
"""
TOUR = "NAME : five.tour\nTYPE : TOUR\nDIMENSION : 5\nTOUR_SECTION\n1\n2\n3\n4\n5\n-1\nEOF\n"
INSTANCES = {"points": POINTS, "matrix": MATRIX, "qap": QAP, "table": TABLE, "distances": DISTANCES}
