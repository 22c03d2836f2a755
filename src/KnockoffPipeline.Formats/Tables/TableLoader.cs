using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>
/// Reads the columns that a pipeline uses. Problems with its names are added to those that the caller has found, and
/// all are thrown together before the body of the table is read.
/// </summary>
internal static class TableLoader
{
    private const int RowsForThreads = 50_000;

    public static LoadedTable Load(LoadSettings load, Problems problems, int threads, CancellationToken cancellation)
    {
        using var source = Open(load, problems, cancellation);
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var token = abandoned.Token;
        var hash = Task.Factory.StartNew(
            () => TableFiles.Sha256(load.File!, token),
            token,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            return Survey(source, load, problems, threads, cancellation).ToTable(hash.GetAwaiter().GetResult());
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
        using var source = new MemorySource(columns);
        return Survey(source, load, problems, 1, CancellationToken.None).ToTable(null);
    }

    /// <summary>Reads a file as <see cref="Load"/> does, and keeps what was found out about each column.</summary>
    public static TableSurvey Survey(LoadSettings load, CancellationToken cancellation)
    {
        var problems = new Problems();
        using var source = Open(load, problems, cancellation);
        return Survey(source, load, problems, Environment.ProcessorCount, cancellation);
    }

    private static TableSource Open(LoadSettings load, Problems problems, CancellationToken cancellation)
    {
        try
        {
            if (load.File is not null)
                return TableFiles.Open(load.File, load, cancellation);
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

    private static TableSurvey Survey(
        TableSource source,
        LoadSettings load,
        Problems problems,
        int threads,
        CancellationToken cancellation
    )
    {
        var plans = ColumnPlanner.Plan(source, load, problems);
        problems.ThrowIfAny();
        if (load.Response is null)
            throw new InputException("The pipeline names no response. Set 'response' under 'load'.");

        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        var reader = new ColumnReader(source, load, problems, parallel);
        var typed = reader.Read(plans);
        var cluster = typed.Find(column => column.Plan.Role == Role.Cluster)?.Column;
        var columns = new List<SurveyedColumn>(new SurveyedColumn[typed.Count]);
        Threads.For(typed.Count, source.LikelyRows > RowsForThreads, parallel, index =>
        {
            var advice = new ColumnAdvice(typed[index], cluster);
            columns[index] = new SurveyedColumn(typed[index], advice.Profile, advice.Remarks());
        });
        columns.RemoveAll(column => column is { Typed.Plan: { Unnamed: true, Role: Role.Candidate }, Profile.Filled: 0 });

        var mark = source.PresumesPoint && reader.DecimalMark == '.' ? load.DecimalMark : reader.DecimalMark;
        var survey = new TableSurvey(source.Name, source.Description, mark, source.Warnings, columns);
        survey.Check(problems);
        problems.ThrowIfAny();
        return survey;
    }
}
