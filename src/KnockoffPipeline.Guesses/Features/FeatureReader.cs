namespace KnockoffPipeline.Guesses;

/// <summary>Reads a table of features, with its samples in rows or in columns.</summary>
internal sealed class FeatureReader(TableSource source, LoadSettings cells, Problems problems, ParallelOptions parallel)
{
    // Names and annotation stand before the numbers, or after them.
    private const int FirstColumns = 16;
    private const int LastColumns = 4;
    private const int LongestLabel = 200;
    private readonly HashSet<string> codesFound = [];

    /// <summary>The data's keys about single cells hold here too. A code such as 99 would be a count.</summary>
    public static LoadSettings Settings(LoadSettings load) =>
        new()
        {
            File = load.Features!.File!.Name,
            FilePlace = load.Features.File.Place,
            IsOfFeatures = true,
            Sheet = load.Features.Sheet,
            DecimalMark = load.Features.DecimalMark,
            MissingCodes = [.. load.MissingCodes.Where(code => !IdColumns.CouldBeId(code))],
        };

    public FeatureTable Read(TableSource data, Header header, LoadSettings load)
    {
        var width = source.Headers.Length;
        var edges = TextColumn.Read(
            source,
            Enumerable.Range(0, width).Where(index => index < FirstColumns || index >= width - LastColumns),
            parallel
        );
        if (edges[0].Cells.Length == 0)
            throw new InputException($"{source.Name}: has a header but no rows.");
        var join = new SampleJoin(data, header, source, load);
        var match = join.Find(edges, problems, parallel);
        var places = match
            .Samples.Index()
            .Where(sample => sample.Item is not null)
            .ToDictionary(sample => sample.Item!, sample => sample.Index);
        int[] rows =
        [
            .. Enumerable.Range(0, match.Ids.Cells.Length).Where(row => places.ContainsKey(match.Ids.Cells[row] ?? "")),
        ];
        var partners = Array.ConvertAll(rows, row => places[match.Ids.Cells[row]!]);
        var others = match.Key is null ? edges.FindAll(edge => !partners.Contains(edge.Index)) : [];
        var names = match.Key is null ? Names(others) : null;
        var notes = others.FindAll(column => column != names && column.IsWords);
        var columns = names is null ? FromColumns(match.Key!, edges, partners) : FromRows(names, notes, partners);
        if (columns.Count == 0)
            throw new InputException($"{source.Name}: has no column of numbers beside the samples' ids.");
        if (TextColumn.Repeated(columns.Select(column => column.Name)) is { Count: > 0 } twice)
        {
            throw new InputException(
                $"{source.Name}: each feature needs a name of its own, but these are repeated: {CellText.ShowSome(twice)}."
            );
        }

        columns.Sort((first, second) => string.CompareOrdinal(first.Name, second.Name));
        foreach (var (name, codes) in load.ColumnMissingCodes)
            codesFound.UnionWith(Header.Among(columns, name) is { } column ? MissingNumbers.Remove(column.Values, codes) : []);
        FillBelowLimit(columns, load.Features!.BelowLimit);
        RemoveTotal(columns);

        var annotation = notes.Append(names).Select(column => column?.Index).ToList();
        source.Warn(
            join.Unmatched(match, [.. places.Where(place => !annotation.Contains(place.Value)).Select(place => place.Key)])
        );
        return new FeatureTable(source.Name, match.Ids.Index, rows, columns, source.Warnings)
        {
            Description =
                $"{columns.Count:N0} features in {(names is null ? "columns" : "rows")}, joined to {rows.Length:N0} samples by {CellText.Show(header.Names[match.Ids.Index])}",
            CodesFound = [.. codesFound],
            Sha256 = TableFiles.Sha256(cells.File!, parallel.CancellationToken),
        };
    }

    // The first column that tells the rows apart. Where none does, the first is refused for its repeats.
    private TextColumn Names(List<TextColumn> others)
    {
        var usable = others.FindAll(column => column.IsWords || column.Index == 0);
        return usable
            .Where(column => column.Filled.Distinct().Count() == column.Cells.Length)
            .OrderBy(column => column.IsRowNumbers)
            .FirstOrDefault()
            ?? usable.FirstOrDefault()
            ?? throw new InputException(
                $"{source.Name}: has the samples in its columns, so its first column must name the features."
            );
    }

    private List<Column> FromRows(TextColumn names, List<TextColumn> notes, int[] partners)
    {
        if (Array.IndexOf(names.Cells, null) is >= 0 and var blank)
            throw new InputException($"{source.PlaceOfRow(blank)}: the feature has no name. Give it one, or remove the row.");
        var read = Numbers([.. partners.Distinct()]).ToDictionary(typed => typed.Plan.Index, typed => typed.Column.Values);
        var samples = Array.ConvertAll(partners, index => read[index]);
        string? Label(int row) =>
            string.Join(", ", notes.Select(note => note.Cells[row]).Where(text => text is not null && !GapMarks.IsUsual(text)))
                is { Length: > 0 } label
                ? label.Length > LongestLabel
                    ? $"…{label[^LongestLabel..]}"
                    : label
                : null;
        return
        [
            .. names.Cells.Select(
                (name, row) =>
                    new Column(name!, Array.ConvertAll(samples, sample => sample[row])) { Label = Label(row), IsFeature = true }
            ),
        ];
    }

    private List<Column> FromColumns(TextColumn key, List<TextColumn> edges, int[] partners)
    {
        var words = edges
            .FindAll(edge => edge != key && edge.IsWords && !edge.Cells.SequenceEqual(key.Cells))
            .ConvertAll(edge => source.Headers[edge.Index]);
        if (words.Count > 0)
        {
            source.Warn(
                $"In {source.Name}, columns of text are no features: {CellText.ShowSome(words)}. To use one, put it in the table of samples."
            );
        }

        bool IsFeature(int index) =>
            index != key.Index
            && source.Headers[index] is { Length: > 0 } name
            && !ColumnNames.IsPandasIndex(name)
            && !ColumnNames.IsPlaceholder(name)
            && edges.Find(edge => edge.Index == index) is not { IsWords: true };
        return Numbers([.. Enumerable.Range(0, source.Headers.Length).Where(IsFeature)])
            .ConvertAll(typed =>
                typed.Column with
                {
                    Values = Array.ConvertAll(partners, row => typed.Column.Values[row]),
                    IsFeature = true,
                }
            );
    }

    private List<TypedColumn> Numbers(List<int> indices)
    {
        var plans = indices.ConvertAll(index => new ColumnPlan(
            index,
            CellText.Tidy(source.Headers[index]),
            Unnamed: false,
            Role.Predictor,
            DeclaredType.Numeric,
            cells.MissingCodes
        )
        {
            MarksBelowLimit = true,
        });
        var read = new ColumnReader(source, cells, problems, parallel, new Room { Obstacle = "a table of 'features'" }).Read(
            plans
        );
        codesFound.UnionWith(read.SelectMany(typed => typed.CodesFound));
        return read;
    }

    // Whatever it is called.
    private void RemoveTotal(List<Column> columns)
    {
        var sums = Sums.OfRows(columns);
        bool IsTotal(Column column) =>
            column.Values.Zip(sums).All(row => Math.Abs((2 * row.First) - row.Second) <= 1e-3 * Math.Abs(row.First))
            && Array.Exists(sums, sum => sum != 0);
        if (columns.Count <= 3 || columns.Find(IsTotal) is not { } total)
            return;
        columns.Remove(total);
        source.Warn($"In {source.Name}, {CellText.Show(total.Name)} is the sum of all other features, and is left out.");
    }

    private void FillBelowLimit(List<Column> columns, BelowLimit? rule)
    {
        var marked = columns.FindAll(column => column.Values.AsSpan().Contains(double.NegativeInfinity));
        if (marked.Count == 0)
            return;
        var count = marked.Sum(column => column.Values.AsSpan().Count(double.NegativeInfinity));
        var what =
            $"cells such as '<LOD' say that a value is below the limit of detection ({count:N0}, in {CellText.ShowSome(marked.ConvertAll(column => column.Name), 3)})";
        if (rule is null)
        {
            throw new InputException(
                $"{source.Name}: {what}. Such a value is small, and not missing. "
                    + "To take half the feature's least value, set 'below-limit: half' under 'features' (for init: --below-limit half)."
            );
        }

        foreach (var values in marked.Select(column => column.Values))
            values.AsSpan().Replace(double.NegativeInfinity, rule == BelowLimit.Half ? Transforms.HalfLeast(values) : 0);
        source.Warn(
            $"In {source.Name}, {what}. Each counts as {(rule == BelowLimit.Half ? "half its feature's least value" : "zero")}."
        );
    }
}
