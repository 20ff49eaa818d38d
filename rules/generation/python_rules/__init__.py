"""How the search deals with rules written in Python, which no kernel can see.

`judging` asks them about finished candidates. Before the search, `steering` has a sample judged, and aims
pricing at what `inference` makes of the answers.
"""
