"""The HTTP API and the workbench. They reach a corpus through operations alone.

`running` starts a `service`, which holds each `served` corpus, and gives it to the `app`. A request passes the rules of
`access`, and goes to a route of `api` or of `pages`. If it only reads, it becomes one of the `running_queries`; if it
writes, one of the `jobs`. `responses` sends its rows or its error.

A page is a function in `text_pages` or `result_pages`, which is given a `view` of the request, and a template.
"""
