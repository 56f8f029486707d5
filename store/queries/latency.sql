-- Latency from CMAC receipt to the CBC's first write, by month and language. Monthly tests, and time held by a Cease, are left out.
SELECT strftime(b.received, '%Y-%m') AS month, b.language, count(*) AS broadcasts,
       round(quantile_disc(ms, 0.5)) AS median_ms, round(quantile_disc(ms, 0.95)) AS p95_ms,
       round(max(ms)) AS worst_ms
FROM (SELECT *, latency_ms - held_ms AS ms FROM broadcasts) b JOIN alerts a USING (alert_id)
WHERE latency_ms IS NOT NULL AND a.type IS DISTINCT FROM 'RMT'
GROUP BY ALL
ORDER BY month, b.language
