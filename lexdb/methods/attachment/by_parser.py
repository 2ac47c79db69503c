"""`attach` by a parser: for each language, parse the text, let its counts reweigh the alternatives, and write trees."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from lexdb.errors import LexdbError
from lexdb.methods.attachment import adaptation, parsed_items, parsed_results, supplied_trees, user_tables
from lexdb.methods.attachment.field_counts import FieldCounts
from lexdb.methods.attachment.parsed_results import TreeWriter
from lexdb.methods.attachment.parsed_tuples import TupleMaker
from lexdb.methods.attachment.reweighing import Reweighing, reweighing_in
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.parsing import parser as parsers
from lexdb.methods.parsing.field_parser import FieldParser
from lexdb.methods.parsing.parser import Parser
from lexdb.methods.shared import link_counts, relaxation
from lexdb.methods.shared.language import documents_by_language
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.passages import even_sample, passages, portions, sample_of, sentences_in
from lexdb.methods.tagging.field import form_frequencies_of
from lexdb.search import coverage
from lexdb.search.index import Index
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.stats import relations, word_kinds
from lexdb.store import growth, runs, shards
from lexdb.text.tables import Sheet

_TOKENS_AT_ONCE = 1 << 19
_BACKGROUND_TOKENS = 2_000_000  # of the earlier text, whose counts join those of a new batch


class _Field(NamedTuple):
    """The text of one language, once it has been parsed."""

    labels: list[str]  # of the parser
    counts: FieldCounts
    reweighing: Reweighing


class Parsing:
    """One run, over the tagged documents that have no trees of the parser's yet."""

    def __init__(self, index: Index, settings: AttachSettings, record: runs.Run) -> None:
        self._index = index
        self._settings = settings
        self._record = record
        self._names = Names(index, relations.lemma_attribute(index))
        self._nearness = user_tables.fixed_nearness(index.db, self._names, settings)
        self._is_extension = bool(index.db.value("SELECT EXISTS (FROM _token_heads)"))
        self.first_parsed = BEYOND_ALL  # the first position that this run has parsed

    def run(self, parser_for: Callable[[str], Parser | None], items: Sheet | None) -> pa.Table | None:
        """Parse, relax and write. Return the answers to the items, which are taken to be in the main language."""
        answers = self._write_trees(parser_for, items)  # whose counts are then let go
        self._write_hypotheses()
        if not self._is_extension:
            parsed_results.write_distances(self._index.db, self._names, self._nearness, self._settings.beta)
        return answers

    def _write_hypotheses(self) -> None:
        db = self._index.db
        change = growth.since_last_run(db, "attach") if self._is_extension else None
        if link_counts.are_supplied(db):
            tuples, frequencies = supplied_trees.tuples(self._index, self._names)
            parsed_results.write_supplied_hypotheses(db, self._names, tuples, frequencies)
        elif change and not change.has_losses and change.start <= self.first_parsed:
            parsed_results.add_to_hypotheses(db, change.start)
        else:
            parsed_results.write_hypotheses(db)

    def _write_trees(self, parser_for: Callable[[str], Parser | None], items: Sheet | None) -> pa.Table | None:
        with ExitStack() as spools, threadpool_limits(1):
            fields: dict[str, _Field] = {}
            for language, waiting in self._waiting_documents().items():
                is_asked = items is not None and not fields
                if (waiting.size or is_asked) and (parser := parser_for(language)):
                    fields[language] = self._parsed(language, parser, waiting, spools, needs_all=is_asked)
            if self._settings.adapt:
                self._relax(list(fields.values()))
            for field in fields.values():
                writer = TreeWriter(self._index.db, self._names, field.labels)
                for weighed in field.reweighing.outcomes():
                    writer.write(weighed)
        if items is None:
            return None
        if not fields:
            raise LexdbError("There is no parser for the corpus's languages. Give a treebank as --source.")
        language, field = next(iter(fields.items()))
        counts = field.counts
        if link_counts.are_supplied(self._index.db):
            counts = supplied_trees.field_counts(self._index, self._names, self._nearness)
        decided = parsed_items.decide(self._index, self._names, language, counts, items)
        return user_tables.item_answers(items, decided)

    def _waiting_documents(self) -> dict[str, Ranges]:
        """Return, by language, the documents that are to be parsed."""
        index = self._index
        unparsed = index.documents_without("_token_heads")
        untagged = index.documents.take(coverage.lacking(index, "pos"))
        return {
            language: documents.take(unparsed.hold(documents.starts) & ~untagged.hold(documents.starts))
            for language, documents in documents_by_language(index.db).items()
        }

    def _parsed(self, language: str, parser: Parser, waiting: Ranges, spools: ExitStack, *, needs_all: bool) -> _Field:
        """Parse some documents of a language, and count their tuples together with those that are in the tables.

        Unless it `needs_all` of those, it takes only the latest, so that a small batch does not cost what all did.
        """
        index = self._index
        documents = documents_by_language(index.db)[language]
        if not needs_all:
            is_latest = np.cumsum(documents.lengths[::-1])[::-1] <= waiting.lengths.sum() + _BACKGROUND_TOKENS
            documents = documents.take(is_latest | waiting.hold(documents.starts))
        maker = TupleMaker(index, self._names, language, parser.labels)
        counts = self._token_counts(documents, maker)
        if self._is_extension:
            for tuples, credits in parsed_results.written_tuples(index, self._names, documents):
                counts.add(tuples, credits)
        reweighing = spools.enter_context(reweighing_in(index.db.path.parent, maker, counts))
        if not waiting.size:
            return _Field(parser.labels, counts, reweighing)

        for fitted in self._fitted(language, parser, sentences_in(index, waiting), maker):
            fitted.finish_learning()
            for passage in passages(index, "Parsing", _TOKENS_AT_ONCE, fitted.sentences):
                reweighing.add(passage, maker.proposed(fitted, passage))
            del fitted  # before the next is made
        shards.restamp(index.db, "tree_stamp", int(waiting.starts[0]))
        self.first_parsed = min(self.first_parsed, int(waiting.starts[0]))
        return _Field(parser.labels, counts, reweighing)

    def _fitted(self, language: str, parser: Parser, sentences: Ranges, maker: TupleMaker) -> Iterator[FieldParser]:
        """Yield a parser for each portion of some sentences. If none is stored yet, it is first adapted to them."""
        index = self._index
        form_frequencies = form_frequencies_of(language, {index.db})
        if language not in parsers.stored_languages(index.db):
            fitted = FieldParser(index, parser, even_sample(sentences), form_frequencies)
            self._adapt(fitted, maker)
            parser = fitted.to_store()
            parsers.save(index.db, language, parser)
            if fitted.sentences is sentences:
                yield fitted
                return
            del fitted
        for portion in portions(sentences):
            yield FieldParser(index, parser, portion, form_frequencies)

    def _adapt(self, fitted: FieldParser, maker: TupleMaker) -> None:
        sample = sample_of(fitted.sentences, adaptation.SAMPLE_TOKENS, seed=0)
        if self._settings.adapt and len(sample.positions) >= adaptation.LEAST_TOKENS:
            counts = self._token_counts(self._index.sentences.around(sample.positions[sample.bounds[:-1]]), maker)
            adaptation.adapt(fitted, sample, maker, counts, self._index.db.path.parent)

    def _token_counts(self, text: Ranges, maker: TupleMaker) -> FieldCounts:
        """Return counts that have the tokens of some documents or sentences, and no tuples yet."""
        counts = FieldCounts(int(text.lengths.sum()), self._nearness)
        for positions, _ in passages(self._index, "Counting words", _TOKENS_AT_ONCE, sentences_in(self._index, text)):
            kinds = word_kinds.kinds_at(self._index, positions)
            counts.add_tokens(maker.words_at(positions), kinds, np.ones(len(positions)))
        return counts

    def _relax(self, fields: list[_Field]) -> None:
        def cycle() -> float:
            outcomes = [field.reweighing.cycle() for field in fields]
            return sum(movement for movement, _ in outcomes) / max(1, sum(competing for _, competing in outcomes))

        relaxation.repeat(cycle, cycles=self._settings.cycles, tolerance=self._settings.tolerance, run=self._record)
