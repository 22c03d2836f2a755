namespace KnockoffPipeline.Guesses;

/// <summary>Finds further draws of the response, such as the plausible values of a test score.</summary>
internal static class ResponseDraws
{
    private const int RowsCompared = 1_000;
    private const int FewestRows = 50;
    private const int FewestValues = 20;

    /// <summary>
    /// Draws are exchangeable: they share a mean and a variance, and each is as far from the response as from any other. Earlier waves
    /// of a score are nearer to their neighbours. Three must be found, or two whose names differ from the response's in a number.
    /// </summary>
    public static IEnumerable<Finding> Find(List<SurveyedColumn> open, SurveyedColumn response)
    {
        if (response.Column.Categories is not null || response.Profile.Distinct(FewestValues) <= FewestValues)
            return [];
        static string Frame(string name) => string.Concat(name.Where(letter => !char.IsAsciiDigit(letter))).ToUpperInvariant();
        var near = open.Where(column => column.Column.Categories is null)
            .Select(column => (Column: column, Apart: Apart(response.Column, column.Column)))
            .Where(one => one.Apart is not null)
            .Select(one => (one.Column, Apart: one.Apart!.Value))
            .OrderBy(one => one.Apart.Share)
            .ToList();
        var named = near.FindAll(one => Frame(one.Column.Name) == Frame(response.Name));
        var (draws, fewest) =
            named.Count > 0
                ? (named, Frame(response.Name).Contains("PV") ? 1 : 2)
                : (near.FindAll(one => one.Apart.Share < 0.3), 3);
        if (draws.Count < fewest)
            return [];

        var (nearest, least) = draws[0];
        bool IsAsFar((double Share, int Rows)? apart) =>
            apart is var (share, rows) && Math.Abs(Math.Log(share / least.Share)) < 0.1 + (8 / Math.Sqrt(rows));
        var alike = draws.FindAll(one =>
            IsAsFar(one.Apart) && (one.Column == nearest || IsAsFar(Apart(nearest.Column, one.Column.Column)))
        );
        var remark = new Remark(Concern.Copy, "it looks like another draw of the response, as plausible values are");
        return alike.Count < fewest ? [] : (named.Count > 0 ? named : alike).Select(one => new Finding(one.Column, remark));
    }

    // One less the correlation, for columns that are close and whose means and variances agree. Otherwise null.
    private static (double Share, int Rows)? Apart(RowCursor first, RowCursor second)
    {
        Moments one = default,
            other = default,
            gap = default;
        for (var row = 0; row < Math.Min(first.Length, RowsCompared); row++)
        {
            if (!double.IsNaN(first[row] + second[row]))
                (one, other, gap) = (one.With(first[row]), other.With(second[row]), gap.With(first[row] - second[row]));
        }

        var (share, rows) = (gap.Squares / (one.Squares + other.Squares), gap.Count);
        return
            rows >= FewestRows
            && share is > 0 and < 0.5
            && Math.Abs(gap.Mean) < (0.1 + (4 / Math.Sqrt(rows))) * Math.Sqrt(gap.Squares / rows)
            && Math.Abs(Math.Log(one.Squares / other.Squares)) < 0.05 + (8 * Math.Sqrt(2 * share / rows))
            ? (share, (int)rows)
            : null;
    }
}
