"""The compiled reading of a rule book, with which the searches cost and build duties.

Solvers use `engine.RuleEngine`. It turns a case and a book into `arrays`. Over those, `costs` judges a
finished duty, `pricing` finds duties of low reduced cost, and `local_search` reshapes a whole cut in place.
`python_rules` brings in the rules that a user wrote in Python.
"""
