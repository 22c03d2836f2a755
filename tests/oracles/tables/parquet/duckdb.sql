-- Writes the Parquet files beside this script. Run it from here: duckdb < duckdb.sql
CREATE TABLE visits AS SELECT * FROM (VALUES
    (9007199254740993, 1.5, 10::FLOAT, 'drug', true, DATE '2024-01-31', TIMESTAMP '1970-01-02 12:00:00', 'a b'),
    (9007199254740993, -0.25, 12.5, 'Drug ', false, DATE '2024-02-01', TIMESTAMP '1969-12-31 18:00:00', 'a b'),
    (9007199254740992, 3, NULL, 'né', NULL, NULL, NULL, NULL),
    (9007199254740992, 1234.5, 'NaN'::FLOAT, NULL, true, DATE '1970-01-02', TIMESTAMP '1970-01-01', 'c/d')
) AS rows(id, y, dose, arm, smoker, seen, moment, site);

CREATE VIEW types AS SELECT
    id, [1, 2] AS list, y, {'a': 1, 'b': 2} AS record, dose, arm, smoker, seen, moment,
    moment::TIMESTAMP_MS AS millis, moment::TIMESTAMP_NS AS nanos, moment::TIME AS clock,
    y::DECIMAL(9, 2) AS narrow, y::DECIMAL(38, 30) AS wide,
    (4000000000 + (y > 2)::INT)::UINTEGER AS unsigned,
    ('00000000-0000-0000-0000-00000000010' || (y > 2)::INT)::UUID AS token
FROM visits;
COPY types TO 'types-1.parquet' (PARQUET_VERSION V1);
COPY types TO 'types-2.parquet' (PARQUET_VERSION V2, COMPRESSION zstd);

COPY (SELECT id, y, seen, site FROM visits) TO 'partitioned' (FORMAT parquet, PARTITION_BY site, OVERWRITE);

COPY (
    SELECT n // 10 AS id, n % 7 AS y, CASE WHEN n % 3 > 0 THEN n % 1000 END AS x, n // 10 AS __index_level_0__, n % 10 AS __index_level_1__
    FROM range(22000) AS numbers(n)
) TO 'long.parquet' (PARQUET_VERSION V2, COMPRESSION zstd, ROW_GROUP_SIZE 10240);
