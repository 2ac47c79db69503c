"""Named SQL: the public views and macros, the counts that the methods read, and examples for users."""
