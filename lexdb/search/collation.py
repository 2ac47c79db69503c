"""The order of a language's dictionaries, from the ICU library that DuckDB holds. Case is ignored."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.search.index import Index
from lexdb.store.metadata.field import Field
from lexdb.store.sql_text import literal
from lexdb.text.languages import UNKNOWN, base_code

# A key is in hexadecimal, and the byte 01 parts its levels: the letters, the accents, and then the case.
_LETTERS_AND_ACCENTS = "^(?:..)*?01(?:..)*?01"
# That copy of ICU does not go from these codes to the rules of Norwegian by itself.
_COLLATED_AS = dict.fromkeys(["nb", "nn", "nob", "nno", "nor"], "no")
_MEANINGS, _TEXTS, _MISSING = range(3)  # the tiers of a field's values, in order


def text_ranks(index: Index, strings: pa.Array, language: str) -> Array:
    """Return each string's rank, from 1. Those that differ only in case share one."""
    code = base_code(language)
    code = _COLLATED_AS.get(code, code)
    locale = literal(code if code.isascii() and code.isalpha() and len(code) <= len(UNKNOWN) else UNKNOWN)
    key = f"regexp_extract(icu_sort_key(string, {locale}), '{_LETTERS_AND_ACCENTS}')"
    query = f"SELECT dense_rank() OVER (ORDER BY {key}) FROM strings ORDER BY place"
    [ranks] = index.db.arrays(query, strings={"string": strings, "place": np.arange(len(strings))})
    return ranks


def field_ranks(index: Index, field: Field, language: str) -> Array:
    """Return each row's rank by a field. Rows whose values mean the same share one, and no others do.

    Numbers or dates come first, then text, and last the rows with no value.
    """
    codes = field.first_codes()
    meanings = field.meanings()
    has_meaning = np.append(meanings.is_read, False)[codes]  # the last is for the code -1
    is_missing = np.append(field.is_missing, True)[codes]
    is_text = ~has_meaning & ~is_missing
    texts = field.written.filter(is_text).dictionary_encode()
    text_codes = texts.indices.to_numpy()

    tier = np.select([has_meaning, is_text], [_MEANINGS, _TEXTS], _MISSING)
    place = np.zeros(len(codes))
    tie_break = np.zeros(len(codes))
    place[has_meaning], tie_break[has_meaning] = meanings.take(codes[has_meaning])
    place[is_text] = text_ranks(index, texts.dictionary, language)[text_codes]
    tie_break[is_text] = text_codes
    order = np.lexsort((tie_break, place, tier))
    sorted_keys = np.column_stack((tier, place, tie_break))[order]
    ranks = np.zeros(len(codes), np.int64)
    ranks[order[1:]] = np.cumsum(np.diff(sorted_keys, axis=0).any(1))
    return ranks
