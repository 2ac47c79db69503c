"""Operations that only lexdb's own server and Spark jobs call, so that those never reach into the file themselves.

Each is a plain function of a session. They are no commands, have no routes, and are no part of the public interface.
"""
