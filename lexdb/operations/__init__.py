"""Everything that can be done with a corpus, each declared once, with typed parameters.

The Python methods, the commands, the HTTP routes and the reference are all made from these declarations. They are
loaded by `lexdb --help`, so each imports its implementation only when it is called.

`declaration` and `parameters` say how an operation is declared, `options` has the parameters that several share, and
`catalog` gathers them all. Those in `internal` are for lexdb's own server and Spark jobs.
"""
