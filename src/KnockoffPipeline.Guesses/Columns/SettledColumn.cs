namespace KnockoffPipeline.Guesses;

/// <summary>Gives a column the type that its source has settled, unless the pipeline gives it another.</summary>
internal sealed class SettledColumn(ColumnPlan plan, Settled settled, CellBuffer cells, TableSource source, LoadSettings load)
{
    private readonly List<string> codesFound = [];
    private readonly List<string> warnings = [];
    private double[] values = [];

    /// <param name="asLabels">The pipeline needs categories.</param>
    /// <param name="problems">Gets the cells that do not fit.</param>
    public TypedColumn Convert(bool asLabels, Problems problems)
    {
        var (store, kind, labels) = (cells.TakeValues(), default(ColumnKind), default(List<string>));
        store.Edit(numbers =>
        {
            values = numbers;
            kind = Settle(asLabels, problems);
            labels = kind == ColumnKind.Labels ? Encode() : null;
        });
        var column = new Column(plan.Name, store, labels);
        return new TypedColumn(plan, column, kind, null, warnings)
        {
            IsSettled = true,
            IsFactor = settled.Indexed,
            CodesFound = [.. codesFound.Distinct()],
            IsOrdered = settled.IsOrdered,
        };
    }

    private ColumnKind Settle(bool asLabels, Problems problems)
    {
        RemoveInfinities(problems);
        RemoveMissingCodes();
        var kind =
            asLabels ? ColumnKind.Labels
            : settled.Kind != ColumnKind.Labels ? settled.Kind
            : plan.Type != DeclaredType.Numeric && AllLabelled() ? ColumnKind.Labels
            : ColumnKind.Numbers;
        if (kind == ColumnKind.Numbers && settled.Indexed)
            ReadLabelsAsNumbers(problems);
        else if (kind == ColumnKind.Numbers && settled.Kind == ColumnKind.Labels)
            RemoveLabelledGaps();
        return kind;
    }

    private string PlaceOf(int row) => $"{source.PlaceOfRow(row)}, column {CellText.Show(plan.Name)}";

    // A 0 that is labelled "not applicable" is mostly an amount of none.
    private void RemoveLabelledGaps()
    {
        var gaps = Array.FindAll(ColumnKinds.SortedNumbers(values), code =>
            code != 0 && settled.LabelOf(code) is { } label && GapLabels.MeansGap(label, load)
        );
        foreach (var code in gaps)
            values.AsSpan().Replace(code, double.NaN);
        if (gaps.Length > 0)
            warnings.Add(GapLabels.Warning(plan.Name, Array.ConvertAll(gaps, TextOf)));
    }

    private string TextOf(double value) =>
        settled.LabelOf(value) ?? (settled.Kind == ColumnKind.Dates ? DateText.Format(value) : NumberText.Format(value));

    // The only words that numbers can give are the two infinities.
    private void RemoveInfinities(Problems problems)
    {
        if (cells.Words.Count == 0)
            return;
        foreach (var word in cells.Words.Where(word => !IsCode(code => StrayWords.SameInfinity(code, word.Text))))
            problems.Add(PlaceOf(word.Row), StrayWords.Message([word], []));
        foreach (ref var value in values.AsSpan())
            value = double.IsNaN(value) ? double.NaN : value;
    }

    private void RemoveMissingCodes()
    {
        if (plan.MissingCodes.Count == 0)
            return;
        if (!settled.Indexed)
            codesFound.AddRange(MissingNumbers.Remove(values, plan.MissingCodes));
        foreach (var value in settled.Kind == ColumnKind.Numbers ? [] : ColumnKinds.SortedNumbers(values))
        {
            if (IsCode(code => CellText.Alike(code, TextOf(value))))
                values.AsSpan().Replace(value, double.NaN);
        }
    }

    private bool IsCode(Func<string, bool> matches)
    {
        var before = codesFound.Count;
        codesFound.AddRange(plan.MissingCodes.Where(matches));
        return codesFound.Count > before;
    }

    private bool AllLabelled() =>
        settled.Indexed || Array.TrueForAll(values, value => double.IsNaN(value) || settled.LabelOf(value) is not null);

    private void ReadLabelsAsNumbers(Problems problems)
    {
        var indices = ColumnKinds.SortedNumbers(values);
        var numbers = Array.ConvertAll(indices, index => NumberText.ValueOf(TextOf(index).Trim()) ?? double.NaN);
        if (Array.FindIndex(numbers, double.IsNaN) is >= 0 and var stray)
        {
            problems.Add(
                PlaceOf(Array.IndexOf(values, indices[stray])),
                $"the label {CellText.Show(TextOf(indices[stray]))} is not a number. Recode the column, or take it out of 'numeric'."
            );
        }

        Replace(indices, position => numbers[position]);
    }

    // Codes that share a label stay apart, as two schools of one name must.
    private List<string> Encode()
    {
        var codes = ColumnKinds.SortedNumbers(values);
        var labels = codes.Select(TextOf).ToList();
        var shared = labels.CountBy(label => label).Where(pair => pair.Value > 1).Select(pair => pair.Key).ToHashSet();
        Replace(codes, position => position);
        return [.. labels.Select((label, at) => shared.Contains(label) ? $"{label} ({NumberText.Format(codes[at])})" : label)];
    }

    private void Replace(double[] distinct, Func<int, double> byPosition)
    {
        foreach (ref var value in values.AsSpan())
        {
            if (!double.IsNaN(value))
                value = byPosition(Array.BinarySearch(distinct, value));
        }
    }
}
