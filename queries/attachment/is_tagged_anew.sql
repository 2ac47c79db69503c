-- Whether all the text has been tagged anew since the last run of `attach`.
SELECT count(*) > 0
FROM _runs
WHERE method = 'tag'
  AND NOT coalesce((parameters->>'new')::BOOLEAN, false)
  AND run_id > (SELECT max(run_id) FROM _runs WHERE method = 'attach')
