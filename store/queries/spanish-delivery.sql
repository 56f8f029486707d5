-- Spanish delivery by month: how often it was owed and went out, and how far behind English.
SELECT strftime(received, '%Y-%m') AS month,
       count(*) AS owed,
       count(*) FILTER (outcome = 'broadcast') AS delivered,
       count(*) FILTER (outcome = 'not-broadcast') AS not_broadcast,
       count(*) FILTER (outcome = 'not-observed') AS not_observed,
       round(100 * delivered / nullif(count(*) - not_observed, 0), 1) AS percent_of_observed,
       round(median(spanish_ms)) AS median_lag_ms,
       count(*) FILTER (outcome = 'unconfirmed') AS unconfirmed
FROM broadcasts
WHERE language = 'es' AND owed AND outcome <> 'not-required'
GROUP BY month
ORDER BY month
