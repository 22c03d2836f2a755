namespace KnockoffPipeline.Guesses;

/// <summary>
/// Reads the columns that a pipeline uses. Problems with its names are added to those that the caller has found, and
/// all are thrown together before the body of the table is read.
/// </summary>
internal static class TableLoader
{
    private const int RowsForThreads = 50_000;

    /// <summary>A table that goes to disk can be used until its room is disposed.</summary>
    public static LoadedTable Load(
        LoadSettings load,
        Problems problems,
        int threads,
        CancellationToken cancellation,
        Room? room = null
    )
    {
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var token = abandoned.Token;
        Task<string> Hash() =>
            Task.Factory.StartNew(
                () => TableFiles.Sha256(load.File!, token),
                token,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        try
        {
            // A pipe has no length, and is refused before anything waits on it.
            var early = File.Exists(load.File) && new FileInfo(load.File) is { LinkTarget: null, Length: > 0 } ? Hash() : null;
            using var source = Open(load, problems, cancellation);
            var hash = early ?? Hash();
            return Survey(source, load, problems, room ?? new Room(), threads, cancellation)
                .ToTable(hash.GetAwaiter().GetResult());
        }
        finally
        {
            abandoned.Cancel();
        }
    }

    /// <summary>The same rules for columns in memory. Null and NaN are missing.</summary>
    public static LoadedTable FromMemory(
        IReadOnlyList<(string Name, IReadOnlyList<object?> Values)> columns,
        LoadSettings load,
        Problems problems
    )
    {
        using var source = Bounded(new MemorySource(columns));
        var room = new Room { Obstacle = "a table that a program hands over" };
        return Survey(source, load, problems, room, 1, CancellationToken.None).ToTable(null);
    }

    /// <summary>The settings with the names in <c>terms</c> as the table spells them, which is how the stages look for them.</summary>
    public static LoadSettings Respell(LoadSettings load, Table table)
    {
        List<Column> columns = [.. table.Predictors.Concat(table.Adjust).Append(table.Time).OfType<Column>()];
        return load with
        {
            Terms = load.Terms.Spelled(given => given with { Name = Header.Among(columns, given)?.Name ?? given.Name }),
        };
    }

    /// <summary>Reads a file as <see cref="Load"/> does, and keeps what was found out about each column. A wide one is made long.</summary>
    /// <param name="load">What the user said.</param>
    /// <param name="cancellation">Ends the reading.</param>
    /// <param name="features">The features, if an earlier survey has read them.</param>
    public static TableSurvey Survey(LoadSettings load, CancellationToken cancellation, FeatureTable? features = null)
    {
        var problems = new Problems();
        using var source = Open(load, problems, cancellation);
        return Survey(
            source,
            WideTable.Adopt(source, load),
            problems,
            new Room(),
            Environment.ProcessorCount,
            cancellation,
            features
        );
    }

    public static TableSource Open(LoadSettings load, Problems problems, CancellationToken cancellation)
    {
        try
        {
            if (load.File is not null)
                return Bounded(TableFiles.Open(load.File, load, cancellation));
        }
        catch (InputException failure)
        {
            problems.Add(load.FilePlace, failure.Message);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            var cause = failure is InvalidDataException ? "It is damaged. Copy or compress it again." : failure.Message;
            problems.Add(load.FilePlace, $"'{load.File}' cannot be read. {cause}");
        }

        problems.ThrowIfAny();
        throw new InputException("The pipeline names no data. Set 'file' under 'load'.");
    }

    private static TableSource Bounded(TableSource source)
    {
        if (source.Headers.Length <= DataLimits.Columns)
            return source;
        source.Dispose();
        throw new InputException($"{source.HeaderPlace}: there are more columns than the limit of {DataLimits.Columns:N0}.");
    }

    private static TableSurvey Survey(
        TableSource source,
        LoadSettings load,
        Problems problems,
        Room room,
        int threads,
        CancellationToken cancellation,
        FeatureTable? joined = null
    )
    {
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        var header = new Header(source, source.Headers);
        if (load.Features is { File: not null } && joined is null)
        {
            var cells = FeatureReader.Settings(load);
            using var file = Open(cells, problems, cancellation);
            joined = new FeatureReader(file, cells, problems, parallel).Read(source, header, load);
            room.Reserve(joined.Source, source.LikelyRows, source.Headers.Length + joined.Columns.Count, "a table of 'features'");
        }

        header = joined is null
            ? header
            : new Header(source, [.. source.Headers, .. joined.Columns.Select(column => column.Name)]);
        var wide = load.Wide.Count > 0 ? WideTable.Of(source, header, load, problems, room) : null;
        var plans = new ColumnPlanner(wide?.Header ?? header, load, problems).Plan();
        problems.ThrowIfAny();
        if (load.Response is null)
            throw new InputException("The pipeline names no response. Set 'response' under 'load'.");

        // The samples' ids are no predictor, and need no warning to say so.
        var ofFeatures = plans.FindAll(plan => joined is not null && plan.Index >= source.Headers.Length);
        plans.RemoveAll(plan =>
            joined is not null
            && (
                plan.Index >= source.Headers.Length
                || (plan.Index == joined.IdIndex && plan.Role is Role.Candidate or Role.Unused)
            )
        );
        var reader = new ColumnReader(source, load, problems, parallel, room);
        List<TypedColumn> Read(bool inUse, Func<List<ColumnPlan>, List<TypedColumn>> read) =>
            plans.FindAll(plan => plan.IsInUse == inUse) is var some && wide is null ? read(some) : wide!.Read(some, read);
        var typed = Read(inUse: true, reader.Read);
        typed.AddRange(Read(inUse: false, new Bystanders(source, load, reader.DecimalMark, parallel, room.Spill).Read));
        typed = joined is null ? typed : typed.ConvertAll(joined.Restrict);
        var features = joined is null
            ? null
            : new FeatureColumns(joined, ofFeatures, load, typed.Find(column => column.Plan.Role == Role.Response)?.Column);
        typed.AddRange(features?.Typed ?? []);

        var sheet = new Sheet(
            source.Name,
            typed,
            row => source.PlaceOfRow(joined?.Rows[row] ?? row / (wide?.Periods ?? 1)),
            problems
        );
        SummaryRows.Refuse(sheet);
        IdColumns.Mend(sheet, load);
        GapLabels.Blank(sheet, load);
        DesignColumns.Fit(sheet);
        ResponseRules.Of(load.Family).Fit(sheet, sheet.With(Role.Response)[0], load);
        var slopes = SlopeColumns.Of(sheet, load, problems);
        problems.ThrowIfAny();
        List<Partition> nesting = sheet.With(Role.Cluster).ConvertAll(column => Partition.Of(column.Column.Values));
        if (wide is null)
            FirstRowValues.Spread(sheet, nesting);

        var columns = new List<SurveyedColumn>(new SurveyedColumn[typed.Count]);
        Threads.For(typed.Count, source.LikelyRows > RowsForThreads, parallel, index =>
            columns[index] = new ColumnAdvice(typed[index], nesting.LastOrDefault()).Survey()
        );
        columns.RemoveAll(column => column is { Typed.Plan: { Unnamed: true, Role: Role.Candidate }, Profile.Filled: 0 });
        var design = DesignSearch.Run(columns, nesting, load, cancellation);
        if (wide is null && joined is null && nesting.All(level => level.Count == level.Filled))
        {
            sheet.Warnings.AddRange(
                WideNames.Warning(header.Names, design.Columns.First(column => column.Role == Role.Response).Name)
            );
        }

        var mark = source.PresumesPoint && reader.DecimalMark == '.' ? load.DecimalMark : reader.DecimalMark;
        if (joined is not null)
            load = load with { Features = load.Features! with { Id = new ColumnName(header.Names[joined.IdIndex]) } };
        var survey = new TableSurvey(source.Name, source.Description, mark, load, design)
        {
            ReadingWarnings = [.. source.Warnings, .. sheet.Warnings, .. features?.Warnings ?? []],
            Features = features,
            ReadingDoubts = sheet.Doubts,
            ReadingOffers = sheet.Offers,
            Slopes = slopes,
        };
        survey.Check(problems);
        problems.ThrowIfAny();
        return survey;
    }
}
