-- Adds the rows of `spans` to the segments, each with its word. A span's start and stop count its sentence's
-- characters from 0.
INSERT INTO _segments
SELECT sent_id, spans.start, spans.stop, substr(text, spans.start + 1, spans.stop - spans.start) AS word, pos
FROM spans JOIN _sentences USING (sent_id)
ORDER BY sent_id, spans.start
