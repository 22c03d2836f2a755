namespace KnockoffPipeline.Model;

/// <summary>
/// The name of a part of the variation. The rows' level is <c>within</c> and the innermost cluster's is <c>between</c>.
/// An outer or crossed grouping's level goes by its column's name.
/// </summary>
internal readonly record struct Level(string Name)
{
    public static Level Within { get; } = new("within");

    public static Level Between { get; } = new("between");

    /// <summary>All rows at once: data without clusters, or <c>by: none</c>.</summary>
    public static Level Pooled { get; } = new("pooled");

    /// <summary>Whether it is named after an outer or crossed grouping's column.</summary>
    public bool IsOfColumn => this != Within && this != Between && this != Pooled;

    public override string ToString() => Name;
}
