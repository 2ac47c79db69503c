"""Find our regular expressions whose time grows faster than their text: python tests/benchmarks/patterns.py.

Python's engine holds the GIL, so one such pattern lets a single request freeze a server. Each pattern in the source
is run, in the way that the source runs it, on texts made by repeating its own signs, at two lengths.
"""

import ast
import itertools
import pkgutil
import re
import signal
import sys
import time
import warnings
from importlib import import_module

import regex

import lexdb
from lexdb.search import syntax
from lexdb.text.readers import detection, unread

METHODS = {"match", "fullmatch", "search", "findall", "finditer", "sub", "split"}
SEE_NO_USERS_TEXT = ("lexdb.migrations", "lexdb.store.definitions")
SHORT, LONG = 2_000, 16_000
# Linear time grows 8 times from SHORT to LONG, and quadratic time 64 times.
WORST_GROWTH = 24
WORTH_A_LOOK_SECONDS = 0.002
GIVE_UP_SECONDS = 2
USUAL_SIGNS = [" ", "\n", "\t", "a", "A", "1", "\\", "é", "\u0301", "京"]
SIGNS = [*USUAL_SIGNS, *map(chr, range(0x10000))]
MOST_STARTS = 60


def calls_in(module):
    """Yield the place, the compiled pattern and the method of each use whose pattern the module alone decides."""
    with open(module.__file__, encoding="utf-8") as file:
        tree = ast.parse(file.read())
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in METHODS:
            try:
                pattern = eval(ast.unparse(node.func.value), vars(module))
                if pattern in (re, regex):
                    flags = [ast.unparse(own) for own in [*node.args, *node.keywords] if "re." in ast.unparse(own)[:9]]
                    arguments = ", ".join([ast.unparse(node.args[0]), *(flag for flag in flags if "(" not in flag)])
                    pattern = eval(f"{pattern.__name__}.compile({arguments})", vars(module))
            except (NameError, ValueError):
                continue
            if isinstance(pattern, re.Pattern | regex.Pattern):
                yield f"{module.__name__}:{node.lineno}", pattern, node.func.attr


def all_calls():
    for found in pkgutil.walk_packages(lexdb.__path__, "lexdb."):
        if not found.name.startswith(SEE_NO_USERS_TEXT):
            yield from calls_in(import_module(found.name))
    for terminal in syntax._parser().terminals:
        yield f"the terminal {terminal.name}", re.compile(terminal.pattern.to_regexp()), "match"
    for name, sign in (detection._SURE_SIGNS | detection._SIGNS | detection._MAGIC).items():
        yield f"the sign of {name}", re.compile(sign), "match"
    for patterns, method in (unread._STARTS, "match"), (unread._TRACES, "findall"):
        yield from ((f"the sign of {known.name}", pattern, method) for pattern, known in patterns)


def beginnings(parsed, starts=("",)):
    """Return short texts that a parsed pattern matches, and all those that lead into it."""
    found = list(starts)
    for kind, value in parsed:
        if kind.name == "LITERAL":
            starts = [start + chr(value) for start in starts]
        elif kind.name in ("IN", "ANY", "NOT_LITERAL"):
            sign = next(filter(re._compiler.compile(re._parser.SubPattern(parsed.state, [(kind, value)])).match, SIGNS))
            starts = [start + sign for start in starts]
        elif kind.name == "BRANCH" or kind.name.endswith(("REPEAT", "SUBPATTERN", "GROUP")):
            options = value[1] if kind.name == "BRANCH" else [value if kind.name == "ATOMIC_GROUP" else value[-1]]
            inner = [beginnings(option, starts) for option in options]
            found += [text for _, own in inner for text in own]
            if not kind.name.endswith("REPEAT") or value[0]:
                starts = [text for own, _ in inner for text in own][:MOST_STARTS]
        found += starts
    return starts, list(dict.fromkeys(found))


def texts_for(source):
    """Yield a start and a unit to repeat."""
    signs = list(dict.fromkeys([*USUAL_SIGNS, *re.findall(r"[^\w\s]", source)]))[:30]
    try:
        leads = beginnings(re._parser.parse(source))[1][:MOST_STARTS]
    except (re.error, FutureWarning):  # a pattern for the library `regex`
        leads = []
    units = [*signs, *filter(None, leads), *map("".join, itertools.permutations(signs, 2))]
    yield from (("", unit) for unit in units)
    yield from itertools.product(dict.fromkeys([*signs, *leads]), [*signs, " a:\n"])


def seconds(pattern, method, start, unit, length):
    text = start + unit * (length // len(unit)) + "\0"
    text = text.encode() if isinstance(pattern.pattern, bytes) else text
    run = getattr(pattern, method if method in ("match", "fullmatch", "search") else "findall")
    began = time.perf_counter()
    signal.alarm(GIVE_UP_SECONDS)
    try:
        run(text)
    except TimeoutError:
        return float("inf")
    finally:
        signal.alarm(0)
    return time.perf_counter() - began


def slow_text(pattern, method):
    source = pattern.pattern if isinstance(pattern.pattern, str) else pattern.pattern.decode("latin-1")
    for start, unit in texts_for(source):
        if seconds(pattern, method, start, unit, SHORT) > WORTH_A_LOOK_SECONDS:
            short, long = (min(seconds(pattern, method, start, unit, n) for _ in range(2)) for n in (SHORT, LONG))
            if long >= WORST_GROWTH * short:
                return f"{start!r} + {unit!r} repeated takes {long:.2f} s"
    return None


def give_up(*_):
    raise TimeoutError


if __name__ == "__main__":
    warnings.simplefilter("error", FutureWarning)
    signal.signal(signal.SIGALRM, give_up)
    calls = list(all_calls())
    findings = 0
    for place, pattern, method in calls:
        if finding := slow_text(pattern, method):
            findings += 1
            print(f"{place}: {finding}", flush=True)
    print(f"{len(calls)} uses of patterns, {findings} slower than linear")
    sys.exit(bool(findings))
