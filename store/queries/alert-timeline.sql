-- Every message of one alert, given by its number or ID.
SELECT time, language, protocol, kind, number, message_id, serial, from_node, to_node, file, line, frame
FROM timeline
WHERE alert_id IN (SELECT alert_id FROM alerts WHERE lower(getvariable('alert')) IN (number, lower(alert_id)))
ORDER BY time, file, line, frame, seq
