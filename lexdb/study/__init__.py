"""What people keep of their study: `codings` of concordance lines, `corrections` of tokens, and `saved_queries`."""
