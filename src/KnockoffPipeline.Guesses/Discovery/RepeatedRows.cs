using System.Runtime.InteropServices;

namespace KnockoffPipeline.Guesses;

/// <summary>Counts the rows that repeat an earlier one, as a careless merge leaves them.</summary>
internal static class RepeatedRows
{
    private const int ColumnsForScreening = 6;
    private const int RowsForScreening = 100_000;

    /// <summary>0 if chance explains them, as it does among a few columns with few values each.</summary>
    public static int Count(List<SurveyedColumn> columns)
    {
        // Row numbers are often added after the copies are made.
        var telling = columns.FindAll(column =>
            column.Profile.Varies
            && column.Find(Concern.Copy) is null
            && (column.IsInModel || column.Find(Concern.NoPredictor)?.Clause != ColumnAdvice.RowNumbers)
        );
        var rows = columns[0].Column.Rows;
        if (
            telling.Count > ColumnsForScreening
            && Ties(telling[..ColumnsForScreening], rows, 1 + (rows / RowsForScreening)).Repeats == 0
        )
        {
            return 0;
        }
        var (repeats, pairs) = Ties(telling, rows);
        if (repeats == 0)
            return 0;

        var (ids, response) = (
            telling.FindAll(column => column.Plan.IsGrouping),
            telling.FindAll(column => column.Role == Role.Response)
        );
        var others = telling.FindAll(column => !column.Plan.IsGrouping && column.Role != Role.Response);
        var (byIds, byResponse, byOthers) = (Ties(ids, rows), Ties([.. ids, .. response], rows), Ties([.. ids, .. others], rows));

        // The pairs of a cluster's rows that would be equal if the columns were independent.
        var byChance = others
            .Take(20)
            .Concat(response)
            .Aggregate((double)byIds.Pairs, (left, column) => left * Ties([.. ids, column], rows).Pairs / byIds.Pairs);
        if (pairs < 4 * byChance)
            return 0;

        // Rows that agree in one part nearly always agree in the other too, although any two of a cluster seldom do.
        bool Foretells((int Repeats, long Pairs) first, (int Repeats, long Pairs) second) =>
            pairs >= 0.7 * first.Pairs
            && second.Pairs >= pairs
            && Math.Pow((double)(second.Pairs - pairs) / (byIds.Pairs - pairs), Math.Min(repeats, 20)) < 1e-4;
        bool IsFine(SurveyedColumn column) =>
            !column.Profile.IsConstantInClusters && column.Profile.Distinct(rows) > 0.8 * (rows - repeats);
        return Foretells(byOthers, byResponse) || Foretells(byResponse, byOthers) || others.Take(20).Where(IsFine).Skip(1).Any()
            ? repeats
            : 0;
    }

    // By a 64-bit hash of each row. Rows that are mostly gaps are equal for no other reason, and are not counted.
    // A sample is taken by the hash, so that equal rows are in it together.
    public static (int Repeats, long Pairs) Ties(List<SurveyedColumn> columns, int rows, int oneIn = 1)
    {
        var (hashes, gaps) = (new long[rows], new int[rows]);
        foreach (var values in columns.Select(column => column.Column.Values))
        {
            for (var row = 0; row < rows; row++)
            {
                var isGap = double.IsNaN(values[row]);
                var mixed = (ulong)(hashes[row] ^ (isGap ? -1 : BitConverter.DoubleToInt64Bits(values[row])));
                mixed = (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15;
                (hashes[row], gaps[row]) = ((long)(mixed ^ (mixed >> 29)) + 1, gaps[row] + (isGap ? 1 : 0));
            }
        }

        var (seen, repeats, pairs) = (new Dictionary<long, int>(rows / oneIn), 0, 0L);
        for (var row = 0; row < rows; row++)
        {
            var earlier =
                3 * gaps[row] > columns.Count || (uint)hashes[row] % oneIn != 0
                    ? 0
                    : CollectionsMarshal.GetValueRefOrAddDefault(seen, hashes[row], out _)++;
            (repeats, pairs) = (repeats + Math.Min(1, earlier), pairs + earlier);
        }

        return (repeats, pairs);
    }
}
