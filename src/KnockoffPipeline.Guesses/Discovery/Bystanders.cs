namespace KnockoffPipeline.Guesses;

/// <summary>Reads the columns that a pipeline does not use, since they may show its design. Nothing in them is ever an error.</summary>
internal sealed class Bystanders(
    TableSource source,
    LoadSettings load,
    char? decimalMark,
    ParallelOptions parallel,
    SpillFile? spill
)
{
    // They must not cost much beside the columns in use.
    private const int MostColumns = 500;
    private const long MostCells = 20_000_000;

    /// <summary>As many as the limits allow: first those whose names suggest a design, then those that are excluded.</summary>
    public List<TypedColumn> Read(List<ColumnPlan> plans)
    {
        static bool IsTelling(ColumnPlan plan) =>
            ColumnNames.IsId(plan.Name) || ColumnNames.IsGroup(plan.Name) || ColumnNames.IsTime(plan.Name);
        if (plans.Count == 0)
            return [];
        var room = (int)Math.Min(MostColumns, MostCells / Math.Max(1, source.LikelyRows));
        return ReadSome([.. plans.OrderByDescending(IsTelling).Take(room).OrderBy(plan => plan.Index)]);
    }

    private List<TypedColumn> ReadSome(List<ColumnPlan> plans)
    {
        if (plans.Count == 0)
            return [];
        var buffers = new CellBuffer?[source.Headers.Length];
        foreach (var plan in plans)
            buffers[plan.Index] = new CellBuffer((int)source.LikelyRows, asText: false, decimalMark, spill);
        var said = source.Warnings.Count;
        try
        {
            source.Read(buffers, parallel);
            return plans.ConvertAll(plan => Convert(plan, buffers[plan.Index]!));
        }
        catch (InputException)
        {
            // The columns in use were read, so the fault lies in some of these, such as a Parquet column of lists.
            return plans.Count == 1 ? [] : [.. ReadSome(plans[..(plans.Count / 2)]), .. ReadSome(plans[(plans.Count / 2)..])];
        }
        finally
        {
            source.Warnings.RemoveRange(said, source.Warnings.Count - said);
        }
    }

    private TypedColumn Convert(ColumnPlan plan, CellBuffer cells)
    {
        if (source.SettledAt(plan.Index) is { } settled)
            return new SettledColumn(plan, settled, cells, source, load).Convert(ColumnReader.NeedsLabels(plan), new Problems());
        var raw = new RawColumn(plan, cells, source, load);
        var (numbers, words) = (raw.CountNumbers(), raw.Words.Sum(word => word.Count));
        var isLabels = words > numbers || plan.Type == DeclaredType.Categorical;
        Column column;
        if (isLabels && numbers > 0)
        {
            column = Categories.Encode(raw, load.MatchCase, []);
        }
        else
        {
            // Labels stay in the order of their first rows: sorting a million notes would take longer than reading them.
            raw.ReplaceWords([.. raw.Words.Select((_, index) => isLabels ? index : double.NaN)]);
            column = new Column(plan.Name, raw.Store, isLabels ? raw.Words.ConvertAll(word => word.Text) : null);
        }

        return new TypedColumn(plan, column, isLabels ? ColumnKind.Labels : ColumnKind.Numbers, cells.FirstCode?.Text, [])
        {
            CodesFound = raw.CodesFound,
        };
    }
}
