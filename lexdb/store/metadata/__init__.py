"""The metadata of documents and the attributes of regions. Values are stored as they were written.

`fields` finds and loads a `field`, which reads its values as one of the `kinds`. `listing` keeps the view `fields` up
to date, and `editing` changes values and types.
"""
