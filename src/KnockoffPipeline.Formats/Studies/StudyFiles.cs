namespace KnockoffPipeline.Formats;

/// <summary>The row-by-row CSV files of simulations.</summary>
internal static class StudyFiles
{
    public const string TruthHeader = "variable,level,";

    public static string Replicates(IEnumerable<Replicate> replicates) =>
        string.Concat(
            replicates
                .SelectMany(replicate => replicate.Tallies.Select(tally => Row(replicate, tally)))
                .Prepend("scenario,method,level,replicate,selected,false_selections,true_selections,true_effects,seconds,error\n")
        );

    /// <summary>The lines of a simulated table; data with one level have no cluster and no time.</summary>
    public static IEnumerable<string> Data(Table table, double[] time)
    {
        Column?[] roles =
        [
            .. table.Outer,
            table.Cluster,
            .. table.Crossed,
            table.Cluster is null ? null : new Column(Scenario.TimeColumn, time),
            table.RowWeights,
            table.ClusterWeights,
            table.Response,
            table.Event,
            table.Exposure,
        ];
        Column[] columns = [.. roles.OfType<Column>(), .. table.Predictors];
        static object? Cell(Column column, int row) =>
            double.IsNaN(column.Values[row]) ? null : column.Categories?[(int)column.Values[row]] ?? (object)column.Values[row];
        return Enumerable
            .Range(0, time.Length)
            .Select(row => CsvText.Line(columns.Select(column => Cell(column, row))))
            .Prepend(CsvText.Line(columns.Select(column => column.Name)));
    }

    /// <summary>One row for each variable of each level, and one for each effect of a product.</summary>
    public static string Truth(Scenario scenario)
    {
        string Line(string name, Level level, Effect effect) =>
            CsvText.Line(name, scenario.IsClustered ? level : Level.Pooled, !effect.IsNull, effect.Linear, effect.Squared);
        IEnumerable<string> Lines(Level level) =>
            [
                .. scenario
                    .Predictors.Where(one => scenario.LevelsOf(one).Contains(level))
                    .Select(one => Line(one.Name, level, scenario.EffectOf(one, level))),
                .. scenario
                    .Products.Where(product => product.Level == level)
                    .Select(product =>
                        Line(
                            $"{scenario.Predictors[product.First].Name}:{scenario.Predictors[product.Second].Name}",
                            level,
                            new Effect(product.Coefficient, 0)
                        )
                    ),
            ];
        return string.Concat(
            scenario.Levels.SelectMany(Lines).Prepend(TruthHeader + "has_effect,coefficient,squared_coefficient\n")
        );
    }

    private static string Row(Replicate replicate, Tally tally)
    {
        object?[] counts = tally.Error is null
            ? [tally.FalseSelections + tally.TrueSelections, tally.FalseSelections, tally.TrueSelections, tally.TrueEffects]
            : new object?[4];
        return CsvText.Line([
            replicate.Scenario,
            tally.Method,
            tally.Level,
            replicate.Number,
            .. counts,
            Math.Round(tally.Seconds, 6),
            tally.Error,
        ]);
    }
}
