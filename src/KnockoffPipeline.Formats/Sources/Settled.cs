namespace KnockoffPipeline.Formats;

internal enum ColumnKind
{
    Numbers,
    Labels,
    Dates,
}

/// <summary>What a source knows a column to hold, so that nothing about it is guessed. Its cells are added as numbers.</summary>
/// <param name="Kind">Dates are days since 1970-01-01. Labels are in the order of their numbers; the first is the reference.</param>
internal sealed record Settled(ColumnKind Kind)
{
    public static Settled Numbers { get; } = new(ColumnKind.Numbers);

    public static Settled Dates { get; } = new(ColumnKind.Dates);

    /// <summary>The label of a number, or null if it has none.</summary>
    public Func<double, string?> LabelOf { get; private init; } = _ => null;

    /// <summary>The numbers are only positions in a list of labels, which the user has never seen.</summary>
    public bool Indexed { get; private init; }

    /// <summary>Whether the labels are the steps of a scale; null if the source does not say.</summary>
    public bool? IsOrdered { get; init; }

    /// <summary>Each cell is the index of its label.</summary>
    public static Settled Factor(IReadOnlyList<string> labels) =>
        new(ColumnKind.Labels) { LabelOf = index => labels[(int)index], Indexed = true };

    /// <summary>Each cell is a code. The column holds labels if every code in it has one, and otherwise numbers.</summary>
    public static Settled Coded(Func<double, string?> labelOf) =>
        new(ColumnKind.Labels) { LabelOf = code => labelOf(code) is { Length: > 0 } label ? label : null };
}
