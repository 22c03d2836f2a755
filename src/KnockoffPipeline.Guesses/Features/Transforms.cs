namespace KnockoffPipeline.Guesses;

/// <summary>The transforms of features. Each makes new columns, and leaves gaps as they are.</summary>
internal static class Transforms
{
    public static List<Column> Apply(Transform transform, List<Column> columns, string source) =>
        transform switch
        {
            Transform.None => columns,
            Transform.Rank => columns.ConvertAll(column => column with { Values = Ranks(column.Values) }),
            Transform.Log => Logs(columns, source),
            Transform.Clr => CentredLogs(columns, source),
        };

    public static FeatureBasis Basis(Transform transform, Column column) =>
        new(
            column.Name,
            transform switch
            {
                Transform.None => [],
                Transform.Rank => [.. column.Values.Where(double.IsFinite).Order()],
                Transform.Log or Transform.Clr => [HalfLeast(column.Values)],
            }
        );

    /// <summary>Puts the features of new samples, in the order of the scale's, on the scale of those that were analysed.</summary>
    public static List<Column> Again(FeatureScale scale, List<Column> columns, string source)
    {
        double Change(IReadOnlyList<double> basis, double value) =>
            scale.Transform switch
            {
                Transform.Rank when !double.IsNaN(value) => basis.Average(old => (Math.Sign(value - old) + 1) / 2.0),
                Transform.Log or Transform.Clr when value == 0 => basis[0],
                _ => value,
            };
        List<Column> changed =
        [
            .. columns.Zip(scale.Needed, (column, basis) =>
                column with
                {
                    Values = Array.ConvertAll(column.Values, value => Change(basis.Values, value)),
                }
            ),
        ];
        return scale.Transform == Transform.Rank ? changed : Apply(scale.Transform, changed, source);
    }

    /// <summary>Half the least positive value; 0 if there is none.</summary>
    public static double HalfLeast(double[] values)
    {
        var least = double.PositiveInfinity;
        foreach (var value in values)
            least = value > 0 && value < least ? value : least;
        return double.IsFinite(least) ? least / 2 : 0;
    }

    /// <summary>The share of the values that lie below each, with half of its ties.</summary>
    public static double[] Ranks(double[] values)
    {
        var groups = Partition.Of(values);
        var (ranks, below) = (new double[groups.Count], 0);
        for (var group = 0; group < ranks.Length; below += groups.Sizes[group++])
            ranks[group] = (below + (groups.Sizes[group] / 2.0)) / groups.Filled;
        return Array.ConvertAll(groups.Codes, group => group < 0 ? double.NaN : ranks[group]);
    }

    private static List<Column> Logs(List<Column> columns, string source)
    {
        if (columns.Find(column => Array.Exists(column.Values, value => value < 0)) is { } negative)
        {
            throw new InputException(
                $"{source}: {CellText.Show(negative.Name)} has the value {NumberText.Format(negative.Values.Where(value => value < 0).Min())}, which has no logarithm. "
                    + "If the features are logged already, set 'transform: none'."
            );
        }

        return columns.ConvertAll(column =>
        {
            var floor = HalfLeast(column.Values);
            return column with { Values = Array.ConvertAll(column.Values, value => Math.Log(value == 0 ? floor : value)) };
        });
    }

    private static List<Column> CentredLogs(List<Column> columns, string source)
    {
        if (columns.Count < 3)
        {
            throw new InputException(
                $"{source}: 'transform: clr' compares features with each other, and needs at least 3. Use 'transform: log'."
            );
        }

        var logs = Logs(columns, source);
        var means = new Moments[logs[0].Rows];
        foreach (var values in logs.Select(column => column.Values))
        {
            for (var row = 0; row < means.Length; row++)
                means[row] = double.IsNaN(values[row]) ? means[row] : means[row].With(values[row]);
        }

        foreach (var values in logs.Select(column => column.Values))
        {
            for (var row = 0; row < means.Length; row++)
                values[row] -= means[row].Mean;
        }

        return logs;
    }
}
