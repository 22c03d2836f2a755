namespace KnockoffPipeline.Guesses;

/// <summary>Finds the column that numbers the copies of a table, where several imputations stand one below the other.</summary>
internal static class StackedCopies
{
    private const int MostCopies = 200;
    private const int FewestRows = 20;
    private const int RowsCompared = 5_000;
    private const int FewValues = 12;

    // What SPSS, SAS, Stata, its ice, and mice call it.
    private static readonly string[] Declared = ["imputation_", "_imputation_", "_mi_m", "_mj", ".imp"];

    /// <summary>That column, and the ids that the copies share; nothing if the table is no stack.</summary>
    public static List<Finding> Find(List<SurveyedColumn> all, List<SurveyedColumn> open, SurveyedColumn response)
    {
        foreach (var column in open.Where(column => column.Profile is { Least: 0 or 1, Most: <= MostCopies, AllWhole: true }))
        {
            var (first, second) = LastTwo(column);
            var isDeclared = Declared.Contains(column.Name, StringComparer.OrdinalIgnoreCase);
            double Agreement(SurveyedColumn other) => Kappa(other.Column, first, second);

            // The waves of a panel in which little changes agree too, but not in a measured response. Two rows a person may be two kinds of event.
            bool Repeats() =>
                Agreement(response) >= (response.Profile.Distinct(FewValues) > FewValues ? 0.5 : 0.99)
                && column.Profile.Distinct(2) > 2
                && !TimeSearch.IsPlainlyTime(column)
                && all.TrueForAll(other => other == column || !other.IsInModel || !(Agreement(other) < 0.3));
            bool IsNamed() =>
                ColumnNames.Says(column.Name, "imp imputation impnum mi")
                && 2 * all.Count(other => Agreement(other) >= 0.3) >= all.Count;
            if (!isDeclared && (first.Length < FewestRows || !(Repeats() || IsNamed())))
                continue;

            var copies = $"it numbers {column.Profile.Distinct(MostCopies)} copies of the same rows, as stacked imputations are";
            var ids = open.Where(other =>
                other != column
                && other.Profile.AllWhole
                && Agreement(other) == 1
                && first.DistinctBy(row => other.Column.Values[row]).Count() == first.Length
            );
            return
            [
                new Finding(column, new Remark(Concern.Stack, copies) { Disqualifies = true }),
                .. ids.Select(id => new Finding(id, Remark.NoPredictor("it numbers the rows of each copy"))),
            ];
        }

        return [];
    }

    // The first rows of the last two copies, if these are of one size. Copy 0 is the original, which in Stata may be longer.
    private static (int[] First, int[] Second) LastTwo(SurveyedColumn column)
    {
        var (values, last) = (column.Column.Values, column.Profile.Most);
        int[] Rows(double copy) => [.. Enumerable.Range(0, values.Length).Where(row => values[row] == copy).Take(RowsCompared)];
        return values.AsSpan().Count(last) == values.AsSpan().Count(last - 1) ? (Rows(last - 1), Rows(last)) : ([], []);
    }

    // The share of paired cells that are equal, beyond what chance gives (Cohen's kappa).
    private static double Kappa(RowCursor values, int[] first, int[] second)
    {
        double[] own = Array.ConvertAll(first, row => values[row]),
            next = Array.ConvertAll(second, row => values[row]);
        var counts = own.CountBy(value => value).ToDictionary();
        var chance = next.Sum(value => (double)counts.GetValueOrDefault(value)) / own.Length / own.Length;
        return (((double)own.Where((value, at) => value.Equals(next[at])).Count() / own.Length) - chance) / (1 - chance);
    }
}
