-- A grammar's relations that have an end among `tokens_of_word`, with their credits.
SELECT head_cpos, names.value AS relation, argument_cpos, cpos, credit
FROM _instance_tuples JOIN _values('tuple') names ON names.id = relation
WHERE is_other IS NULL
  AND credit > 0.02  -- a tuple with less has lost to its rivals, and adds next to nothing
  AND (head_cpos IN (FROM tokens_of_word) OR argument_cpos IN (FROM tokens_of_word))
