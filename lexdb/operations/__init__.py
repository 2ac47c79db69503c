"""Everything that can be done with a corpus, each declared once, with typed parameters.

The Python methods, the commands, the HTTP routes and the reference are all made from these declarations. They are
loaded by `lexdb --help`, so each imports its implementation only when it is called.
"""
