-- The 20 nodes slowest to answer a write: MMEs, AMFs, BSCs, RNCs and base stations.
WITH writes AS (
    SELECT time, protocol, from_node, to_node, message_id, serial FROM pws WHERE kind = 'write'
), waits AS (
    SELECT r.from_node AS node, r.protocol, (epoch_us(r.time) - epoch_us(w.time)) / 1000 AS ms
    FROM (SELECT time, protocol, from_node, to_node, message_id, serial FROM pws WHERE kind = 'write-response') r
    ASOF JOIN writes w
      ON w.protocol = r.protocol AND w.to_node = r.from_node AND w.from_node = r.to_node
     AND w.message_id = r.message_id AND w.serial = r.serial AND w.time <= r.time
)
SELECT node, protocol, count(*) AS answers,
       round(median(ms), 1) AS median_ms, round(quantile_disc(ms, 0.95), 1) AS p95_ms, round(max(ms), 1) AS worst_ms
FROM waits
GROUP BY node, protocol
ORDER BY median_ms DESC, node, protocol
LIMIT 20
