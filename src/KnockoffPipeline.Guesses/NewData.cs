namespace KnockoffPipeline.Guesses;

/// <summary>Reads rows to predict. Nothing is guessed: each column is what it was in the analysis.</summary>
internal static class NewData
{
    public static NewRows Read(
        string file,
        string? features,
        Predictor predictor,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        var labels = predictor.Inputs.SelectMany(input => input.Labels).Concat(predictor.Groupings.SelectMany(one => one.Units));
        var load = new LoadSettings
        {
            File = file,
            MatchCase = true,
            NotMissing = [.. labels.Where(label => label.Length > 0 && (GapMarks.IsUsual(label) || GapMarks.IsMark(label)))],
        };
        var problems = new Problems();
        using var source = TableLoader.Open(load, problems, cancellation);
        var (header, parallel) = (
            new Header(source, source.Headers),
            new ParallelOptions { MaxDegreeOfParallelism = 1, CancellationToken = cancellation }
        );
        ColumnPlan Plan(string name, DeclaredType type, IReadOnlyList<string> codes) =>
            new(
                header.Find(new ColumnName(name), problems) is [var index, ..] ? index : 0,
                name,
                false,
                Role.Adjust,
                type,
                codes
            );
        foreach (var grouping in predictor.Groupings.Where(grouping => !header.Has(grouping.Name)))
        {
            throw new InputException(
                $"{source.Name} needs the column {CellText.Show(grouping.Name)}, since the model tells its units' means from what varies "
                    + "inside them. Give each new unit an id that the analysed data did not have."
            );
        }

        static DeclaredType TypeOf(PredictorInput input) =>
            input.Labels.Count == 0 ? DeclaredType.Numeric
            : input.IsSmooth || IsOfDates(input) ? DeclaredType.None
            : DeclaredType.Categorical;
        var joined = predictor.Features is null ? [] : Features(features, predictor, source, parallel);
        List<PredictorInput> own = [.. predictor.Inputs.Where(input => !joined.ContainsKey(input.Name))];
        List<ColumnPlan> inputs = [.. own.Select(input => Plan(input.Name, TypeOf(input), input.MissingCodes))];
        List<ColumnPlan> ids = [.. predictor.Groupings.Select(grouping => Plan(grouping.Name, DeclaredType.Categorical, []))];
        problems.ThrowIfAny();

        // A column may be both an amount and an id, so the two are read apart.
        List<TypedColumn> Read(List<ColumnPlan> plans) =>
            plans.Count == 0
                ? []
                : new ColumnReader(source, load, problems, parallel, new Room { Obstacle = "prediction" }).Read(plans);
        var (values, units) = (Read(inputs), Read(ids));
        var any = values.Concat(units).FirstOrDefault()
            ?? Read([new(0, header.Names[0], false, Role.Adjust, DeclaredType.Categorical, [])])[0];
        warnings.AddRange(source.Warnings);
        var codes = new int[units.Count][];
        foreach (var (place, grouping) in predictor.Groupings.Index())
        {
            codes[place] = Units(
                grouping,
                units[place],
                grouping.Outer is { } outer ? (predictor.Groupings[outer], codes[outer]) : null
            );
        }

        var rows = any.Column.Rows;
        double[] Of(PredictorInput input) =>
            joined.TryGetValue(input.Name, out var feature) ? feature(rows) : Numbers(input, values[own.IndexOf(input)], source);
        return new NewRows(rows, [.. predictor.Inputs.Select(Of)], codes);
    }

    /// <summary>By name, each feature's values in so many rows. A row without a partner has none.</summary>
    private static Dictionary<string, Func<int, double[]>> Features(
        string? file,
        Predictor predictor,
        TableSource data,
        ParallelOptions parallel
    )
    {
        var (scale, problems, header) = (predictor.Features!, new Problems(), new Header(data, data.Headers));
        if (file is null)
        {
            throw new InputException(
                $"The model has features, such as {CellText.Show(scale.Needed[0].Name)}. Name the new samples' table under 'features'."
            );
        }

        var load = new LoadSettings
        {
            Crossed = [.. predictor.Groupings.Select(grouping => new ColumnName(grouping.Name))],
            Features = new()
            {
                File = new(file, "features"),
                Id = header.Has(scale.Id) ? new(scale.Id) : null,
                BelowLimit = scale.BelowLimit,
            },
        };
        var cells = FeatureReader.Settings(load);
        using var source = TableLoader.Open(cells, problems, parallel.CancellationToken);
        var table = new FeatureReader(source, cells, problems, parallel).Read(data, header, load);
        var byName = table.Columns.ToDictionary(column => column.Name);
        if (scale.Needed.Select(one => one.Name).Where(name => !byName.ContainsKey(name)).ToList() is { Count: > 0 } lacking)
        {
            throw new InputException(
                $"{table.Source}: the model needs the features {CellText.ShowSome(lacking)}, which are not there."
            );
        }

        double[] Spread(Column column, int rows)
        {
            var all = Enumerable.Repeat(double.NaN, rows).ToArray();
            foreach (var (row, value) in table.Rows.Zip(column.Values))
                all[row] = value;
            return all;
        }

        return Transforms
            .Again(scale, [.. scale.Needed.Select(one => byName[one.Name])], table.Source)
            .ToDictionary(column => column.Name, column => (Func<int, double[]>)(rows => Spread(column, rows)));
    }

    private static bool IsOfDates(PredictorInput input) => input.Labels.All(DateText.IsDate);

    private static double[] Numbers(PredictorInput input, TypedColumn typed, TableSource source)
    {
        var column = typed.Column;
        if (input.Labels.Count == 0)
            return column.Values;
        var find = Finder(input.Labels, typed.IsSettled);
        var isInDays = input.IsSmooth && input.Labels.Zip(input.Values).All(time => DateText.Format(time.Second) == time.First);
        var meanings = new Dictionary<double, double> { [double.NaN] = double.NaN };
        double Meaning(double value, int row)
        {
            var text = column.Categories?[(int)value]
                ?? (typed.Kind == ColumnKind.Dates ? DateText.Format(value) : NumberText.Format(value));
            if (find(text) is >= 0 and var known)
                return input.Values[known];
            var days =
                typed.Kind == ColumnKind.Dates ? value
                : DateText.Days(text, dayFirst: true) is var read && read == DateText.Days(text, dayFirst: false) ? read
                : double.NaN;
            return isInDays && !double.IsNaN(days)
                ? days
                : throw new InputException(
                    $"{source.PlaceOfRow(row)}, column {CellText.Show(input.Name)}: the model has no effect for {CellText.Show(text)}. "
                        + $"It knows {CellText.ShowSome(input.Labels)}."
                );
        }

        return
        [
            .. column.Values.Select(
                (value, row) => meanings.TryGetValue(value, out var meaning) ? meaning : meanings[value] = Meaning(value, row)
            ),
        ];
    }

    // An inner id is a known unit only in the outer unit that held it.
    private static int[] Units(PredictorGrouping grouping, TypedColumn ids, (PredictorGrouping Grouping, int[] Units)? outer)
    {
        var (find, numbers, next) = (
            Finder(grouping.Units, ids.IsSettled),
            new Dictionary<(int, double), int>(),
            grouping.Units.Count
        );
        int Number(int holder, string id)
        {
            var path = outer?.Grouping.Units.ElementAtOrDefault(holder) is { } above ? $"{above}/{id}" : id;
            int[] found = [find(path), find(id)];
            return
                found.FirstOrDefault(unit => unit >= 0 && (outer is null || grouping.Holders[unit] == holder), -1)
                    is >= 0
                        and var known
                ? known
                : next++;
        }

        int Unit(double code, int row)
        {
            var holder = outer?.Units[row] ?? 0;
            if (double.IsNaN(code) || holder < 0)
                return -1;
            return numbers.TryGetValue((holder, code), out var unit)
                ? unit
                : numbers[(holder, code)] = Number(holder, ids.Column.Categories![(int)code]);
        }

        return [.. ids.Column.Values.Select(Unit)];
    }

    /// <summary>Gives a label's place, or −1. In text, as in the analysis, letter case counts only where it tells two apart.</summary>
    private static Func<string, int> Finder(IReadOnlyList<string> labels, bool isExact)
    {
        var (exact, alike) = (new Dictionary<string, int>(), new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase));
        foreach (var (place, label) in labels.Index())
        {
            exact.TryAdd(label, place);
            if (!isExact && !alike.TryAdd(label, place))
                alike[label] = -1;
        }

        return label => exact.TryGetValue(label, out var place) ? place : alike.GetValueOrDefault(label, -1);
    }
}
