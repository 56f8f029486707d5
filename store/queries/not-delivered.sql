-- Each owed broadcast that was not seen to go out, with the verdicts on its request and its write.
SELECT received, alert, language, outcome, request_verdict, write_verdict,
       if(request_verdict = 'missing', request_reason, coalesce(write_reason, request_reason)) AS reason
FROM broadcasts
WHERE owed AND outcome <> 'broadcast'
ORDER BY received, alert_id, language
