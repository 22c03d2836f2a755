namespace KnockoffPipeline.Guesses;

/// <summary>Makes a table with a column for each period long. Each of its rows becomes a row for each period.</summary>
internal sealed class WideTable
{
    private readonly Header file;
    private readonly List<string> periods;
    private readonly bool matchCase;

    // For each column of the long table, the file's column in each period, or -1. Null for the periods and the rows' numbers.
    private readonly List<int[]?> origins = [];
    private readonly int periodColumn = -1;
    private int rows;

    private WideTable(TableSource source, Header file, LoadSettings load, List<Dictionary<string, int>> variables)
    {
        (this.file, matchCase) = (file, load.MatchCase);
        periods = [.. variables.SelectMany(columns => columns.Keys).Distinct(StringComparer.OrdinalIgnoreCase)];
        var (names, taken) = (new List<string>(), variables.SelectMany(columns => columns.Values).ToHashSet());
        void Add(string name, int[]? origin)
        {
            names.Add(name);
            origins.Add(origin);
        }

        foreach (var index in Enumerable.Range(0, file.Names.Length).Except(taken))
            Add(file.IsUnnamed(index) ? "" : file.Names[index], [.. periods.Select(_ => index)]);
        foreach (var (variable, columns) in load.Wide.Zip(variables))
            Add(variable.Name.Name, [.. periods.Select(period => columns.GetValueOrDefault(period, -1))]);
        bool Lacks(string name) => !names.Exists(other => CellText.Alike(other, name));
        if (load.Time is { } time && Lacks(time.Name))
        {
            periodColumn = names.Count;
            Add(time.Name, null);
        }

        if (load.Nesting.Any(column => column.Name == WideVariable.RowColumn) && Lacks(WideVariable.RowColumn))
            Add(WideVariable.RowColumn, null);
        Header = new Header(source, [.. names]);
    }

    /// <summary>That of the long table.</summary>
    public Header Header { get; }

    public int Periods => periods.Count;

    /// <summary>Throws the problems so far if a variable's columns cannot be found.</summary>
    public static WideTable Of(TableSource source, Header file, LoadSettings load, Problems problems, Room room)
    {
        var variables = load
            .Wide.Select(variable =>
                variable.Columns.Count == 0
                    ? ByStem(file, variable.Name, ReferenceEquals(variable, load.Wide[0]), problems)
                    : AsListed(file, variable, load.Wide[0], problems)
            )
            .ToList();
        if (
            load.Time is { } time
            && file.Has(time.Name)
            && !load.Wide.Any(variable => CellText.Alike(variable.Name.Name, time.Name))
        )
        {
            problems.Add(
                time.Place,
                $"{CellText.Show(time.Name)} has one value for all periods. Under 'wide', give 'time' a new name, such as 'period'."
            );
        }
        problems.ThrowIfAny();
        var wide = new WideTable(source, file, load, variables);
        room.Reserve(source.Name, source.LikelyRows * wide.Periods, wide.origins.Count, "'wide'");
        return wide;
    }

    /// <summary>For <c>init</c>: the settings that make a table long, if it is said to be wide or the response is the stem of several columns.</summary>
    public static LoadSettings Adopt(TableSource source, LoadSettings load)
    {
        var file = new Header(source, source.Headers);
        var wide =
            load is { Wide.Count: 0, Response: { } response } && !file.Has(response.Name)
                ? [.. WideNames.Suggest(file.Names, response.Name).Select(stem => new WideVariable(new ColumnName(stem), []))]
                : load.Wide;
        if (wide.Count == 0)
            return load;
        return load with
        {
            Wide = wide,
            Cluster = load.Cluster ?? new ColumnName(WideVariable.RowColumn),
            Time = load.Time ?? new ColumnName(file.Has("wave") ? "wave of column" : "wave"),
        };
    }

    /// <summary>Some columns of the long table, but for those of which <paramref name="read"/> leaves a part out.</summary>
    public List<TypedColumn> Read(List<ColumnPlan> plans, Func<List<ColumnPlan>, List<TypedColumn>> read)
    {
        IEnumerable<int> Parts(ColumnPlan plan) => (origins[plan.Index] ?? []).Where(index => index >= 0).Distinct();
        var wanted = plans.SelectMany(plan => Parts(plan).Select(index => plan with { Index = index, Name = file.Names[index] }));
        var parts = read([.. wanted.DistinctBy(plan => plan.Index)]).ToDictionary(part => part.Plan.Index);
        rows = parts.Values.FirstOrDefault()?.Column.Rows ?? rows;
        return
        [
            .. plans
                .Where(plan => Parts(plan).All(parts.ContainsKey))
                .Select(plan =>
                    origins[plan.Index] is { } origin ? Stack(plan, [.. origin.Select(parts.GetValueOrDefault)]) : Made(plan)
                ),
        ];
    }

    // Headers that are periods and nothing else can belong to one variable only.
    private static Dictionary<string, int> ByStem(Header file, ColumnName stem, bool takesBare, Problems problems)
    {
        var columns = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        for (var index = 0; index < file.Names.Length; index++)
        {
            if (
                !file.IsUnnamed(index)
                && WideNames.Split(file.Names[index]) is var (own, period)
                && CellText.Alike(own, stem.Name)
                && !columns.TryAdd(period, index)
            )
            {
                problems.Add(
                    stem.Place,
                    $"{CellText.Show(file.Names[index])} and {CellText.Show(file.Names[columns[period]])} are of the same period. Rename one."
                );
            }
        }

        if (columns.Count == 0 && takesBare)
        {
            foreach (var (index, name) in file.Names.Index())
            {
                if (WideNames.Bare(name) is { } period && !columns.TryAdd(period, index))
                    problems.Add(stem.Place, $"two columns are of the period {CellText.Show(period)}. Rename one.");
            }
        }

        if (columns.Count == 0)
        {
            problems.Add(
                stem.Place,
                $"no column has the name {CellText.Show(stem.Name)} with a period, such as {CellText.Show(stem.Name + "_2020")}. "
                    + "List each variable's columns, earliest first, as in 'wide: {score: [first, second]}'."
            );
        }

        return columns;
    }

    // The first variable's headers give the periods if they can be read so. Otherwise these are 1, 2 and so on.
    private static Dictionary<string, int> AsListed(Header file, WideVariable variable, WideVariable first, Problems problems)
    {
        if (variable.Columns.Count != first.Columns.Count)
        {
            problems.Add(
                variable.Name.Place,
                $"{CellText.Show(variable.Name.Name)} needs as many columns as {CellText.Show(first.Name.Name)}, one for each period."
            );
        }
        var periods = first.Columns.Select(column => WideNames.Split(column.Name)?.Period ?? column.Name).ToList();
        if (
            periods.Distinct(StringComparer.OrdinalIgnoreCase).Count() < periods.Count
            || TimeScale.OfLabels(new Column("", [], periods), isOrdered: false) is null
        )
        {
            periods = [.. periods.Select((_, index) => $"{index + 1}")];
        }
        return periods
            .Zip(variable.Columns)
            .ToDictionary(pair => pair.First, pair => file.Find(pair.Second, problems).FirstOrDefault());
    }

    private TypedColumn Made(ColumnPlan plan)
    {
        var isPeriod = plan.Index == periodColumn;
        double[] codes =
        [
            .. Enumerable.Range(0, rows * Periods).Select(row => (double)(isPeriod ? row % Periods : row / Periods)),
        ];
        var labels = isPeriod ? periods : [.. Enumerable.Range(1, rows).Select(row => $"{row}")];
        return new TypedColumn(plan, new Column(plan.Name, codes, labels), ColumnKind.Labels, null, []) { IsSettled = true };
    }

    // The period with the most labels comes first, since its order is the best guide to that of them all.
    private TypedColumn Stack(ColumnPlan plan, TypedColumn?[] parts)
    {
        var given = parts.OfType<TypedColumn>().Distinct().OrderByDescending(part => part.Column.Categories?.Count ?? 0).ToList();
        var main = given.Find(part => part.Column.Values.Any(double.IsFinite)) ?? given[0];
        var labels = main.Column.Categories?.ToList();
        var codes = new Dictionary<string, int>(
            matchCase || main.IsSettled ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
        );
        for (var index = 0; index < labels?.Count; index++)
            codes.TryAdd(labels[index], index);
        double Code(Column part, double value)
        {
            var label = Sheet.TextOf(part, value);
            if (codes.TryAdd(label, labels!.Count))
                labels.Add(label);
            return codes[label];
        }

        var values = new double[rows * Periods];
        for (var row = 0; row < values.Length; row++)
        {
            var part = parts[row % Periods]?.Column;
            var value = part?.Values[row / Periods] ?? double.NaN;
            values[row] =
                labels is null || double.IsNaN(value) || ReferenceEquals(part, main.Column) ? value : Code(part!, value);
        }

        return main with
        {
            Plan = plan,
            Column = new Column(plan.Name, values, labels) { Label = given.Count == 1 ? main.Column.Label : null },
            IsSettled = main.IsSettled && labels?.Count == main.Column.Categories?.Count,
            Warnings = [.. given.SelectMany(part => part.Warnings)],
            CodesFound = [.. given.SelectMany(part => part.CodesFound).Distinct()],
        };
    }
}
