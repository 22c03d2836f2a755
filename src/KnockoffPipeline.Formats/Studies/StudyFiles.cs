namespace KnockoffPipeline.Formats;

/// <summary>The row-by-row CSV files of simulations.</summary>
internal static class StudyFiles
{
    public const string TruthHeader = "variable,level,",
        FeaturesFile = "features.csv";

    public static string Replicates(IEnumerable<Replicate> replicates) =>
        string.Concat(
            replicates
                .SelectMany(replicate => replicate.Tallies.Select(tally => Row(replicate, tally)))
                .Prepend("scenario,method,level,replicate,selected,false_selections,true_selections,true_effects,seconds,error\n")
        );

    /// <summary>The files of a simulated table, by lines. Data with one level have no cluster and no time.</summary>
    public static IEnumerable<(string Name, IEnumerable<string> Lines)> Data(Scenario scenario, Table table, double[] time)
    {
        var predictors = table.Predictors.Index().ToLookup(one => scenario.Predictors[one.Index].IsFeature, one => one.Item);
        var rows = Enumerable.Range(0, time.Length);
        string[] samples = predictors.Contains(true) ? [.. rows.Select(row => $"s{row + 1}")] : [];
        var hasTime = table.Cluster is not null && (table.Start is null || scenario.Response.FollowUp == FollowUp.None);
        Column?[] roles =
        [
            samples.Length == 0 ? null : new Column(Scenario.SampleColumn, [.. rows.Select(row => (double)row)], samples),
            .. table.Outer,
            table.Cluster,
            .. table.Crossed,
            hasTime ? new Column(Scenario.TimeColumn, time) : null,
            table.RowWeights,
            table.ClusterWeights,
            .. table.Strata,
            table.Start,
            table.Response,
            table.Event,
            table.Trials,
            table.Exposure,
            table.Offset,
        ];
        Column[] columns = [.. roles.OfType<Column>(), .. predictors[false]];
        static object? Cell(Column column, int row) =>
            double.IsNaN(column.Values[row]) ? null : column.Categories?[(int)column.Values[row]] ?? (object)column.Values[row];
        var lines = rows.Select(row => CsvText.Line(columns.Select(column => Cell(column, row))));
        yield return ("data.csv", lines.Prepend(CsvText.Line(columns.Select(column => column.Name))));

        // As an instrument writes them: a row for each feature, and amounts to a few digits.
        static object? Amount(double logarithm) => double.IsNaN(logarithm) ? null : Math.Round(1000 * Math.Exp(logarithm), 1);
        var amounts = predictors[true].Select(feature => CsvText.Line([feature.Name, .. feature.Values.Select(Amount)]));
        if (samples.Length > 0)
            yield return (FeaturesFile, amounts.Prepend(CsvText.Line(samples.Prepend("feature"))));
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
