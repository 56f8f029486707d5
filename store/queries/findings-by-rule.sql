-- How often each rule was broken, and when.
SELECT severity, rule, count(*) FILTER (waiver IS NULL) AS findings, count(waiver) AS waived,
       min(time) AS first_time, max(time) AS last_time
FROM findings
GROUP BY severity, rule
ORDER BY list_position(['error', 'warning', 'notice'], severity), findings DESC, rule
