-- The broadcasts that were on air at a given time.
SELECT b.alert, b.language, a.class, a.area, b.message_id, b.serial, b.written, b.off_air
FROM broadcasts b JOIN alerts a USING (alert_id)
WHERE b.outcome = 'broadcast' AND b.state <> 'not-observed'
  AND coalesce(b.written, b.heard) <= getvariable('at')::TIMESTAMPTZ
  AND (b.off_air IS NULL OR b.off_air > getvariable('at')::TIMESTAMPTZ)
ORDER BY b.written, b.alert_id, b.language
