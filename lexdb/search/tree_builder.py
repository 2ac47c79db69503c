"""The rules of grammar.lark to the nodes of a `tree`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, cast

import lark

from lexdb.search import conditions, quoting, tree
from lexdb.search.tree import Clause, Comparison, Extent, Misplaced, Operand, Path, Pattern, Query, Region, Test, Text

# The grammar lets all three stand in the same places, but a query cannot be part of a longer one.
_Node = Pattern | Region | Query
_Ending = Callable[[Query], tree.Combined]  # `cut` or `expand`, which waits for the query before it

_TOKEN_UNITS = ("word", "words", "token", "tokens")
_NEXT_TOKEN = (1, 1)  # the window of a `meet` that names none, as in CQP
_BOUNDS_OF_SIGN = {"*": "0,", "+": "1,", "?": "0,1"}  # as they would be written in braces
_LONGEST_BOUND = 9  # characters; a longer number is refused before it is read


class _Arrow(NamedTuple):
    dependent: tree.Subtree
    is_negated: bool


@lark.v_args(inline=True)
class TreeBuilder(lark.Transformer[lark.Token, Query]):
    """The actions of the parser.

    Lark calls the method that is named for a rule or its alias, with what was made of the rule's parts. A part in
    square brackets that the query leaves out is None.
    """

    # Queries

    def query(self, strategy: str | None, pattern: _Node, *additions: Clause | Test | _Ending) -> Query:
        """Add constraints, clauses and endings to a pattern, or to a query in brackets, which keeps those it has."""
        query = pattern if isinstance(pattern, Query) else Query(pattern)
        if strategy:
            query = replace(query, strategy=cast(tree.Strategy, strategy.strip("(?)")))
        previous = None
        for addition in additions:
            if isinstance(addition, Clause):
                follows_within = isinstance(previous, Clause) and previous.keyword == "within"
                query = replace(query, clauses=(*query.clauses, replace(addition, follows_within=follows_within)))
            elif isinstance(addition, Test):
                query = replace(query, constraint=tree.All((*filter(None, [query.constraint]), addition)))
            else:
                query = Query(addition(query))
            previous = addition
        return query

    def such_that(self, test: Test) -> Test:
        """Pass on the test after `::`."""
        return test

    def within(self, negated: object, scope: _Node | Extent) -> Clause:
        """Build `within ...` or `not within ...`."""
        return Clause("within", bool(negated), scope if isinstance(scope, Extent) else _as_query(scope))

    def containing(self, negated: object, scope: _Node) -> Clause:
        """Build `containing ...` or `not containing ...`."""
        return Clause("containing", bool(negated), _as_query(scope))

    def extent(self, count: lark.Token, unit: lark.Token | None) -> Extent:
        """Build `5` or `2 s`."""
        region = None if unit is None or unit in _TOKEN_UNITS else self.named_region(unit)
        return Extent(_whole(count, least=0), region)

    def unit(self, name: lark.Token) -> Extent:
        """Build the `s` of `expand to s`."""
        return Extent(1, self.named_region(name))

    def side(self, word: lark.Token) -> str:
        """Pass on `left` or `right`."""
        return str(word)

    def cut(self, count: lark.Token) -> _Ending:
        """Build `cut 100`."""
        return lambda query: tree.Cut(query, _whole(count, least=0), _place(count))

    def expand(self, side: str | None, extent: Extent) -> _Ending:
        """Build `expand to s`."""
        return lambda query: tree.Expanded(query, extent, side)

    def group(self, query: Query) -> _Node:
        """Build what stands in round brackets, which is a query only if it has more than a pattern."""
        is_bare = not (query.clauses or query.constraint or query.strategy)
        return query.pattern if is_bare and isinstance(query.pattern, Pattern | Region) else query

    def group_of(self, node: _Node) -> _Node:
        """Pass on what follows MU."""
        return node

    def meet(self, node: _Node, negated: object, other: _Node, window: tuple[int, int] | Region | None) -> Query:
        """Build `(meet A B -2 2)`."""
        return Query(tree.Meet(_as_query(node), _as_query(other), window or _NEXT_TOKEN, bool(negated)))

    def union(self, node: _Node, other: _Node) -> Query:
        """Build `(union A B)`."""
        return Query(tree.Union(_as_query(node), _as_query(other)))

    def window(self, first: lark.Token, last: lark.Token | None = None) -> tuple[int, int] | Region:
        """Build the `-2 2` or the `s` of a `meet`."""
        if last is None:
            return self.named_region(first)
        if _whole(first) > _whole(last):
            raise Misplaced("The window ends before it begins. Write the lower offset first.", _place(first))
        return _whole(first), _whole(last)

    # Patterns

    def alternatives(self, *options: _Node) -> _Node:
        """Build `a | b`."""
        return options[0] if len(options) == 1 else tree.choice([_as_pattern(option) for option in options])

    def sequence(self, *items: _Node) -> _Node:
        """Build `a b`."""
        return items[0] if len(items) == 1 else tree.Sequence(tuple(map(_as_pattern, items)))

    def item(self, *parts: Any) -> _Node:
        """Build an atom with its labels and its quantifier, such as `a:[]+`."""
        node: _Node
        *labels, node, quantifier = parts
        for label in labels:
            node = _with_label(node, label)
        if quantifier is None:
            return node
        least, most = _bounds(quantifier)
        return tree.Repeat(_as_pattern(node), least, most)

    def mark(self, mark: lark.Token) -> str:
        """Return the label that `a:` or `@` sets."""
        return tree.TARGET if mark.startswith("@") else mark.removesuffix(":")

    def token(self, test: Test | None) -> tree.Token:
        """Build `[...]`."""
        return tree.Token(test or tree.ANYTHING)

    def lookahead(self, test: Test | None) -> tree.Lookahead:
        """Build `[: ... :]`. No test passes beyond a document's end."""
        return tree.Lookahead(tree.All((tree.Continues(Region("doc")), test)) if test else tree.ANYTHING)

    def word(self, text: Text) -> tree.Token:
        """Build a string that stands for a token."""
        return tree.word_test(text)

    # Dependency trees

    def subtree(self, node: _Node, arrows: list[_Arrow]) -> Query:
        """Build a token with the arrows that leave it."""
        head = _as_subtree(node, arrows[0].dependent.at)
        required = tuple(arrow.dependent for arrow in arrows if not arrow.is_negated)
        barred = tuple(arrow.dependent for arrow in arrows if arrow.is_negated)
        return Query(replace(head, required=head.required + required, barred=head.barred + barred))

    def root(self, arrow: lark.Token, node: _Node) -> Query:
        """Build `^--> A`."""
        root = self.arrow(arrow, node).dependent
        has_no_head = tree.Not(tree.Holds(Path(("head",), root.at)))
        return Query(replace(root, tests=(*root.tests, has_no_head)))

    def arrows(self, *arrows: _Arrow) -> list[_Arrow]:
        """Gather the arrows that leave one token."""
        return list(arrows)

    def arrow(self, arrow: lark.Token, node: _Node) -> _Arrow:
        """Build `-obj-> A` or `!-obj-> A`. Between the hyphens is a regular expression, or nothing for any relation."""
        at = _place(arrow)
        relation = arrow.lstrip("!^").removeprefix("-").removesuffix("->") or ".+"
        dependent = _as_subtree(node, at)
        has_relation = Comparison(Path(("deprel",), at), "=", Text(relation, at=at))
        dependent = replace(dependent, tests=(*dependent.tests, has_relation), at=at)
        if arrow.startswith("!") and any(_is_target(part) for part in tree.parts(dependent)):
            raise Misplaced("A token after a negated arrow is in no hit, so it cannot be the target.", at)
        return _Arrow(dependent, is_negated=arrow.startswith("!"))

    def any_token(self, *labels: str) -> _Node:
        """Build the `_` beside an arrow, with its labels."""
        return self.item(*labels, tree.Token(), None)

    # Regions

    def start_tag(self, region: Region) -> tree.Edge:
        """Build `<s>`."""
        return tree.Edge(region, is_start=True)

    def end_tag(self, name: lark.Token) -> tree.Edge:
        """Build `</s>`."""
        return tree.Edge(self.named_region(name), is_start=False)

    def region(self, region: Region) -> Region:
        """Build `<s/>`."""
        return region

    def named_region(self, name: lark.Token) -> Region:
        """Build the `s` of `within s`."""
        return Region(str(name), None, _place(name))

    def tag(self, name: lark.Token, written: lark.Token | None) -> Region:
        """Build what is inside a tag: `doc year>=1990`, or in CQP's way `text_party="Whig"`."""
        if written is None or not written.strip():
            return self.named_region(name)
        test = conditions.parse_tag(str(written), _place(written), str(name))
        return Region(str(name), test, _place(name))

    def region_macro(self, name: lark.Token, label: lark.Token | None) -> Pattern:
        """Build `/region[np]`, or `/region[np, a]` with a label on its first token."""
        return tree.region_tokens(self.named_region(name), None if label is None else str(label))

    # Tests

    def any_of(self, *tests: Test) -> Test:
        """Build tests joined by |."""
        return tests[0] if len(tests) == 1 else tree.Some(tests)

    def all_of(self, *tests: Test) -> Test:
        """Build tests joined by &."""
        return tests[0] if len(tests) == 1 else tree.All(tests)

    def negation(self, test: Test) -> Test:
        """Build `!test`. Two negations cancel."""
        return test.test if isinstance(test, tree.Not) else tree.Not(test)

    def implication(self, condition: Test, consequence: Test | None) -> Test:
        """Build `a -> b`, or pass on a test that has no arrow."""
        return condition if consequence is None else tree.Some((self.negation(condition), consequence))

    def comparison(self, left: Operand, operator: str, right: Operand, flags: str | None) -> Test:
        """Build a test such as `pos="NN"` or `a.lemma = b.lemma`. == takes a string literally."""
        plain_operator = operator.replace("==", "=")
        if not isinstance(right, Text):
            return Comparison(left, plain_operator, right, quoting.flag_letters(flags))
        text = replace(right, flags=quoting.flag_letters(flags) + ("l" if "==" in operator else ""))
        return Comparison(left, plain_operator, text)

    def set_comparison(self, left: Operand, operator: str, string: lark.Token, flags: str | None) -> Test:
        """Build `feats contains "Sg"` and its kin."""
        *negation, name = operator.split()
        test = Comparison(left, name, self.string(string, flags))
        return tree.Not(test) if negation else test

    def holds(self, operand: Operand) -> Test:
        """Build a test that is an operand alone."""
        return tree.Holds(operand)

    def path(self, *names: lark.Token) -> Path:
        """Build names with dots between them."""
        return Path(tuple(map(str, names)), _place(names[0]))

    def call(self, name: lark.Token, *arguments: Operand) -> tree.Call:
        """Build a function's call."""
        return tree.Call(str(name), arguments, _place(name))

    def string(self, string: lark.Token, flags: str | None = None) -> Text:
        """Build a string in quotes, with its flags."""
        return Text(quoting.unquoted(string), quoting.flag_letters(flags), _place(string))

    def number(self, number: lark.Token) -> tree.Number:
        """Build a number."""
        return tree.Number(str(number), _place(number))


def _place(token: lark.Token) -> int:
    return token.start_pos or 0


def _whole(number: lark.Token, least: int | None = None) -> int:
    """Return a count or an offset."""
    if len(number) > _LONGEST_BOUND or "." in number or (least is not None and int(number) < least):
        raise Misplaced("A whole number of tokens, regions or hits is needed here.", _place(number))
    return int(number)


def _bounds(quantifier: lark.Token) -> tuple[int, int | None]:
    """Return the least and the most repetitions that a quantifier allows, with None for no limit."""
    in_braces = _BOUNDS_OF_SIGN.get(quantifier, quantifier[1:-1])
    low, comma, high = in_braces.partition(",")
    if len(low) > _LONGEST_BOUND or len(high) > _LONGEST_BOUND:
        raise Misplaced("This repetition is too long. Use * or +.", _place(quantifier))
    least = int(low.strip() or 0)
    if not comma:
        return least, least
    if not high.strip():
        return least, None
    most = int(high)
    if most < least:
        raise Misplaced("In {m,n}, m must not be more than n.", _place(quantifier))
    return least, most


def _as_pattern(node: _Node) -> Pattern:
    """Return a node that is to be part of a longer pattern, or refuse it."""
    if isinstance(node, Region):
        return tree.region_tokens(node)
    if isinstance(node, Query) and isinstance(node.pattern, tree.Subtree):
        cure = "Write `(A -obj-> B) within (...)`, `(union A B)`, or a test such as `:: a.head = b`."
        raise Misplaced(f"A group with arrows cannot be part of a longer pattern. {cure}")
    if isinstance(node, Query):
        raise Misplaced(
            "`meet`, `union` and a group with `within`, `containing` or `::` cannot be part of a longer pattern."
        )
    return node


def _bare_subtree(node: _Node) -> tree.Subtree | None:
    """Return the subtree of a query that has arrows and nothing else."""
    if isinstance(node, Query) and isinstance(node.pattern, tree.Subtree) and not (node.clauses or node.constraint):
        return node.pattern
    return None


def _with_label(node: _Node, label: str) -> _Node:
    """Return a pattern with a label on its first token, or a subtree with one on its top."""
    if subtree := _bare_subtree(node):
        return Query(replace(subtree, labels=(*subtree.labels, label)))
    return tree.Labelled(label, _as_pattern(node))


def _is_target(part: object) -> bool:
    return isinstance(part, tree.Labelled) and part.label == tree.TARGET


def _as_subtree(node: _Node, at: int) -> tree.Subtree:
    """Return what stands beside the arrow at some place as a node of a tree, or refuse it."""
    if subtree := _bare_subtree(node):
        return subtree
    labels = []
    while isinstance(node, tree.Labelled):
        labels.append(node.label)
        node = node.pattern
    if not isinstance(node, tree.Token):
        raise Misplaced('An arrow joins two single tokens, as in [lemma="take"] -obj-> [pos="NN.*"].', at)
    tests = node.test.tests if isinstance(node.test, tree.All) else (node.test,)
    return tree.Subtree(tests, tuple(labels), at=-1)


def _as_query(node: _Node) -> Query:
    """Return what follows `within`, `containing` or `meet` as a query. There, <s> is taken for <s/>."""
    if isinstance(node, tree.Edge) and node.is_start:
        node = node.region
    return node if isinstance(node, Query) else Query(node)
