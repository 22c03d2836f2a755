namespace KnockoffPipeline.Reporting;

/// <summary>What the variables of a run stand for.</summary>
internal sealed class TermWording
{
    private const int MostMembersNamed = 12;
    private readonly Dictionary<string, ColumnSummary> columns = [];

    public TermWording(DataSummary data)
    {
        foreach (var column in data.Columns)
            columns[column.Name] = column;
    }

    /// <summary>The label that its file gives a column, if that says more than the name.</summary>
    public string? Label(string name) =>
        columns.GetValueOrDefault(name)?.Label is { Length: > 0 } label && label != name ? label : null;

    /// <summary>A variable's label, or what it is made of; null for a plain column without a label.</summary>
    public string? About(VariableResult variable) =>
        variable.Kind switch
        {
            TermKind.Group => $"the group of {Members(variable.Members)}",
            TermKind.Product => $"the product of {RunWording.Series([.. variable.Members.Select(name => Label(name) ?? name)])}",
            TermKind.Curve => Label(variable.Column) is { } label ? $"{label}, as a curve" : "as a curve",
            _ => Label(variable.Column),
        };

    /// <summary>Whether a variable is the units' mean of something that varies inside them.</summary>
    public bool IsMean(VariableResult variable) =>
        variable.IsMean || (variable.Part == Part.Between && columns.GetValueOrDefault(variable.Column)?.Level == Level.Within);

    /// <summary>For a column of two categories, what its direction compares.</summary>
    public string? Contrast(string name) =>
        columns.GetValueOrDefault(name)?.Categories is [var first, var second] ? $"{second} vs {first}" : null;

    private static string Members(IReadOnlyList<string> names) =>
        RunWording.Series(
            names.Count <= MostMembersNamed
                ? names
                : [.. names.Take(MostMembersNamed - 1), $"{Numbers.Whole(names.Count - MostMembersNamed + 1)} more"]
        );
}
