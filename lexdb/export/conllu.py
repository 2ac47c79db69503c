"""The tokens of an export as CoNLL-U: as a CoNLL-U file brought them, and else with what UD's tools ask for.

A token is known here by its place in the passage, as in `frame`.
"""

from collections import Counter, defaultdict

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.export import frame
from lexdb.export.frame import LinesByPlace
from lexdb.methods.shared.passages import Passage
from lexdb.store.database import Database
from lexdb.text import writing
from lexdb.text.writing import FUSED, FUSED_FORM, NO_SPACE, OWN_SENTENCE_ID, TEXT_COMMENT

_FusedWord = tuple[int, int, dict[str, str]]  # the places of its first and last token, and its fields

_SENTENCES = "SELECT start, (sent_id, text) FROM _sentences WHERE start BETWEEN ? AND ?"
_DETAILS = "FROM _conllu_details WHERE cpos BETWEEN ? AND ?"


class ConlluWriter:
    """Writes the passages of one export, in which no two sentences may have one id."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._uses_of_ids: Counter[str] = Counter()  # of those that files brought

    @property
    def renamed_count(self) -> int:
        """The number of sentences that have been given another id than their file's."""
        return self._uses_of_ids.total() - len(self._uses_of_ids)

    def lines(self, passage: Passage, tokens: pa.Table) -> pa.ChunkedArray:
        """Return each token's line, with the lines around it. `tokens` has their attributes, numbers and spaces."""
        positions = passage.positions
        details = _details_by_place(self._db, positions)
        regions = frame.regions_of(self._db, positions)
        fused = _fused_words(regions, passage.bounds)
        ends: LinesByPlace = {stop - 1: ["\n"] for stop in passage.bounds[1:].tolist()}
        columns = {name: tokens[name] for name in tokens.column_names} | _as_written(tokens, details, fused)
        comments = frame.as_column(self._comments(passage, regions, details["comments"]), len(tokens))
        multiwords = frame.as_column(_multiword_lines(fused, tokens), len(tokens))
        columns["before"] = writing.concatenated(comments, details["nodes_before"], multiwords)
        columns["after"] = writing.concatenated(details["nodes_after"], frame.as_column(ends, len(tokens)))
        return writing.conllu_lines(pa.table(columns))

    def _comments(self, passage: Passage, regions: list[frame.Region], written: pa.ChunkedArray) -> LinesByPlace:
        """Return the comments before each sentence. `written` has, at its first token, those that its file had."""
        positions = passage.positions
        sentences = dict(self._db.rows(_SENTENCES, frame.extent(positions)))
        documents = {document.first: document for document in frame.documents_of(self._db, positions)}
        of_regions = _comments_of_regions(regions)
        firsts = passage.bounds[:-1]
        comments: LinesByPlace = {}
        for first, own in zip(firsts.tolist(), written.take(firsts).to_pylist(), strict=True):
            sent_id, text = sentences[positions[first]]
            lines = self._completed(own.split("\n") if own else of_regions[first], sent_id, text)
            comments[first] = [f"{line}\n" for line in _with_document(lines, documents.get(first))]
        return comments

    def _completed(self, comments: list[str], sent_id: int, text: str) -> list[str]:
        """Return a sentence's comments with its text, and with an id that no other sentence has."""
        lines = list(comments) if TEXT_COMMENT in comments else [*comments, TEXT_COMMENT]
        place_of_text = lines.index(TEXT_COMMENT)
        lines[place_of_text] = f"# text = {text}"
        for place, line in enumerate(lines):
            key, value = writing.comment_parts(line)
            if key == "sent_id" and value:
                lines[place] = self._id_comment(value) or line
                return lines
        lines.insert(place_of_text, f"# sent_id = {OWN_SENTENCE_ID}{sent_id}")
        return lines

    def _id_comment(self, written: str) -> str | None:
        """Return the comment for an id that is taken or has spaces, or None for one that can stay."""
        identifier = "_".join(written.split())
        self._uses_of_ids[identifier] += 1
        if self._uses_of_ids[identifier] > 1:
            identifier += f"~{self._uses_of_ids[identifier]}"
        return None if identifier == written else f"# sent_id = {identifier}"


def _details_by_place(db: Database, positions: Array) -> pa.Table:
    """Return a row of `_conllu_details` for each position, with nulls where there is none."""
    details = db.table(_DETAILS, frame.extent(positions))
    return details.take(pc.index_in(pa.array(positions), details["cpos"].combine_chunks()))


def _fused_words(regions: list[frame.Region], bounds: Array) -> list[_FusedWord]:
    """Return the fused words that have a form and lie in one sentence each."""
    return [
        (first, last, fields)
        for first, last, name, fields in regions
        if name == FUSED and FUSED_FORM in fields and _is_in_one_sentence(first, last, bounds)
    ]


def _is_in_one_sentence(first: int, last: int, bounds: Array) -> bool:
    return bool(0 <= first < last and bounds.searchsorted(first, "right") == bounds.searchsorted(last, "right"))


def _as_written(tokens: pa.Table, details: pa.Table, fused: list[_FusedWord]) -> dict[str, pa.ChunkedArray]:
    """Return the columns in which a CoNLL-U file differs from the corpus."""
    # Where MISC is as written, it has its own word on spaces. The parts of a fused word leave that to the whole.
    is_space_unsaid = to_numpy(pc.is_valid(details["misc"])).copy()
    for first, last, _ in fused:
        is_space_unsaid[first : last + 1] = True
    columns = {"space_after": pc.or_(tokens["space_after"], is_space_unsaid), "misc": details["misc"]}
    if "misc" in tokens.column_names:
        columns["misc"] = pc.coalesce(details["misc"], tokens["misc"].cast(pa.string()))
    if "pos" in tokens.column_names:
        columns["pos"] = pc.if_else(pc.fill_null(details["lacks_xpos"], False), None, tokens["pos"])
    return columns


def _multiword_lines(fused: list[_FusedWord], tokens: pa.Table) -> LinesByPlace:
    numbers = to_numpy(tokens["number"])
    spaces = to_numpy(tokens["space_after"])
    lines = {}
    for first, last, fields in fused:
        span = f"{numbers[first]}-{numbers[last]}"
        form = fields[FUSED_FORM]
        feats = fields.get("feats", "_")
        misc = fields.get("misc", "_" if spaces[last] else NO_SPACE)
        lines[first] = [f"{span}\t{form}\t_\t_\t_\t{feats}\t_\t_\t_\t{misc}\n"]
    return lines


def _comments_of_regions(regions: list[frame.Region]) -> dict[int, list[str]]:
    """Return what CoNLL-U can say of the regions that begin at each place: of a paragraph, and then of a sentence."""
    comments: dict[int, list[str]] = defaultdict(list)
    for first, last, name, fields in regions:
        if name == "p" and 0 <= first <= last and not comments[first]:
            comments[first].append(f"# newpar id = {fields['id']}" if "id" in fields else "# newpar")
    for first, _, name, fields in regions:
        if name == "s":
            keyed = {"sent_id" if key == "id" else key: value for key, value in fields.items() if key != "text"}
            comments[first] += [f"# {key} = {value}" for key, value in keyed.items()]
    return comments


def _with_document(comments: list[str], document: frame.Document | None) -> list[str]:
    """Return a sentence's comments with those for the document that it begins, if any, in place of the file's own."""
    if document is None:
        return comments
    own = [f"# newdoc id = {document.name}", f"# lexdb = {document.description}"]
    for place, line in enumerate(comments):
        if writing.is_new_document(line):
            return [*comments[:place], *own, *comments[place + 1 :]]
    if comments and comments[0].startswith("# global.columns"):  # which must be a file's first line
        return [comments[0], *own, *comments[1:]]
    return [*own, *comments]
