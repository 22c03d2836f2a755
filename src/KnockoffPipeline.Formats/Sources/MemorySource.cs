namespace KnockoffPipeline.Formats;

/// <summary>The columns of a library user's frame.</summary>
internal sealed class MemorySource : TableSource
{
    private readonly IReadOnlyList<(string Name, IReadOnlyList<object?> Values)> columns;

    public MemorySource(IReadOnlyList<(string Name, IReadOnlyList<object?> Values)> columns)
        : base("the data")
    {
        this.columns = columns;
        Headers = [.. columns.Select(column => column.Name.Trim())];
        LikelyRows = columns.Count == 0 ? 0 : columns[0].Values.Count;
        foreach (var (name, values) in columns)
        {
            if (values.Count != LikelyRows)
            {
                throw new InputException(
                    $"{Name}: column '{name}' has {values.Count} values, but '{columns[0].Name}' has {LikelyRows}."
                );
            }
        }
    }

    protected override void ReadBody(CellBuffer?[] buffers, ParallelOptions parallel)
    {
        foreach (var (buffer, (_, values)) in buffers.Zip(columns).Where(pair => pair.First is not null))
        {
            foreach (var value in values)
                buffer!.AddValue(value);
        }
    }
}
