namespace KnockoffPipeline.Guesses;

/// <summary>The features that a pipeline uses, filtered and transformed.</summary>
internal sealed class FeatureColumns
{
    // Rather than lose more of the samples than this to scattered gaps, the features that have them go.
    private const double MostRowsLost = 0.1;

    private readonly List<Column> raw;

    /// <param name="table">The features.</param>
    /// <param name="plans">What the pipeline says about each. They are numbered after the data's columns.</param>
    /// <param name="load">The pipeline.</param>
    /// <param name="response">Unless it is a feature. Only the samples that have one count towards a filter.</param>
    public FeatureColumns(FeatureTable table, List<ColumnPlan> plans, LoadSettings load, Column? response)
    {
        (Table, Warnings) = (table, [.. table.Warnings]);
        var (first, least, transform) = (
            plans.Min(plan => plan.Index),
            load.Features!.MinPrevalence ?? 0,
            load.Features.Transform ?? Transform.None
        );
        int[] rows = [.. Enumerable.Range(0, table.Rows.Length).Where(row => !double.IsNaN(response?.Values[row] ?? 0))];
        double[] Values(ColumnPlan plan) =>
            table.Columns[plan.Index - first].Values is var all && (rows.Length == all.Length || rows.Length == 0)
                ? all
                : Array.ConvertAll(rows, row => all[row]);

        // 'predictors' narrows the features only if it names one of them.
        var named = (load.Predictors ?? []).Select(column => column.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var isNarrowed = plans.Exists(plan => named.Contains(plan.Name));
        bool IsOpen(ColumnPlan plan) => plan.Role is Role.Candidate or Role.Unused;
        var kept = plans.Where(plan => plan.Role != Role.Excluded).OrderBy(plan => plan.Index).ToList();
        void Drop(Predicate<double[]> isUnfit, string reason, string remedy = "")
        {
            var unfit = kept.FindAll(plan => IsOpen(plan) && isUnfit(Values(plan)));
            if (unfit.Count == 0)
                return;
            kept = [.. kept.Except(unfit)];
            SetAside.AddRange(unfit.Select(plan => new LeftOut(plan.Name, $"it {reason}")));
            Warnings.Add(
                $"Of the {plans.Count:N0} features, {unfit.Count:N0} are set aside because each {reason}: {CellText.ShowSome(unfit.ConvertAll(plan => plan.Name), 3)}.{remedy}"
            );
        }

        Drop(values => ColumnKinds.DistinctNumbers(values, 1).Count < 2, "has the same value in every sample");
        Drop(
            values => values.Count(value => Math.Abs(value) > 0) < (least * values.Count(double.IsFinite)) - 1e-9,
            $"is other than zero in under {NumberText.Format(Math.Round(100 * least, 6))}% of the samples",
            " To keep more, lower 'min-prevalence'."
        );
        if (
            load.Missing.Rule == MissingRule.Drop
            && RowsWithGaps(kept.ConvertAll(Values)) is var (some, whole)
            && some.Count(gap => gap) - whole.Count(gap => gap) > MostRowsLost * some.Length
        )
        {
            Drop(
                values => values.Where((value, row) => double.IsNaN(value) && !whole[row]).Any(),
                "has gaps, which together would cost too many samples",
                " If they are values too small to measure, write them as 0."
            );
        }

        if (kept.Count == 0)
            throw new InputException($"{table.Source}: no feature is left. {string.Join(' ', Warnings)}");
        raw = kept.ConvertAll(plan => table.Columns[plan.Index - first]);
        var changed = Transforms.Apply(transform, raw, table.Source);
        if (
            transform is Transform.Log or Transform.Clr
            && raw.Count(column => column.Values.AsSpan().Contains(0)) is > 0 and var zeros
        )
        {
            Warnings.Add(
                $"Before the logarithm, a zero becomes half its feature's least positive value. That concerns {zeros:N0} of the {raw.Count:N0} features."
            );
        }

        if (transform == Transform.Clr)
            BlankEmptySamples(changed);
        Typed =
        [
            .. kept.Zip(changed)
                .Where(one => !isNarrowed || !IsOpen(one.First))
                .Select(one => new TypedColumn(
                    IsOpen(one.First) ? one.First with { Role = Role.Predictor } : one.First,
                    one.Second,
                    ColumnKind.Numbers,
                    null,
                    []
                )
                {
                    CodesFound = table.CodesFound,
                }),
        ];
        Summary = new FeatureSummary(
            table.Source,
            table.Sha256,
            plans.Count,
            Typed.Count(typed => typed.Plan.IsPredictor),
            transform,
            least
        );
    }

    public FeatureTable Table { get; }

    public List<TypedColumn> Typed { get; }

    public List<LeftOut> SetAside { get; } = [];

    public List<string> Warnings { get; }

    public FeatureSummary Summary { get; }

    public FeatureScale? ScaleOf(IReadOnlySet<string> names, FeatureSettings settings) =>
        raw.FindAll(column => names.Contains(column.Name)) is { Count: > 0 } used
            ? new(
                settings.Id!.Name,
                Summary.Transform,
                settings.BelowLimit,
                (Summary.Transform == Transform.Clr ? raw : used).ConvertAll(column =>
                    Transforms.Basis(Summary.Transform, column)
                )
            )
            : null;

    private static (bool[] Some, bool[] All)? RowsWithGaps(List<double[]> columns)
    {
        if (columns.Count == 0)
            return null;
        var gaps = new int[columns[0].Length];
        foreach (var values in columns)
        {
            for (var row = 0; row < gaps.Length; row++)
                gaps[row] += double.IsNaN(values[row]) ? 1 : 0;
        }

        return (Array.ConvertAll(gaps, count => count > 0), Array.ConvertAll(gaps, count => count == columns.Count));
    }

    // A sample with nothing in it has no composition.
    private void BlankEmptySamples(List<Column> changed)
    {
        var empty = Enumerable.Range(0, raw[0].Rows).Where(row => raw.TrueForAll(column => column.Values[row] == 0)).ToList();
        foreach (var row in empty)
            changed.ForEach(column => column.Values[row] = double.NaN);
        if (empty.Count > 0)
            Warnings.Add($"Samples in which every feature is zero have no log-ratios, and count as missing: {empty.Count:N0}.");
    }
}
