-- Spanish delivery by month: how often it was owed and went out, and how far behind English.
SELECT strftime(received, '%Y-%m') AS month,
       count(*) AS owed,
       count(*) FILTER (state <> 'not-broadcast' AND coalesce(written, heard) IS NOT NULL) AS delivered,
       count(*) FILTER (state = 'not-broadcast') AS not_broadcast,
       count(*) FILTER (state = 'not-observed' AND coalesce(written, heard) IS NULL) AS not_observed,
       round(100 * delivered / nullif(delivered + not_broadcast, 0), 1) AS percent_of_observed,
       round(median(spanish_ms)) AS median_lag_ms
FROM broadcasts
WHERE language = 'es' AND owed
GROUP BY month
ORDER BY month
