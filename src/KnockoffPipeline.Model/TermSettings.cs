namespace KnockoffPipeline.Model;

/// <summary>The <c>terms</c> block: candidates other than single columns.</summary>
internal sealed record TermSettings
{
    public IReadOnlyList<TermGroup> Groups { get; init; } = [];

    /// <summary><c>groups: auto</c>: join columns that are too alike to tell apart.</summary>
    public bool AutoGroups { get; init; }

    public IReadOnlyList<Interaction> Interactions { get; init; } = [];

    /// <summary>The treatment whose products with each predictor are the only candidates.</summary>
    public ColumnName? ModifiersOf { get; init; }

    public IReadOnlyList<ColumnName> Curves { get; init; } = [];

    /// <summary>Every column that the block names.</summary>
    public IEnumerable<ColumnName> Columns =>
        Groups
            .SelectMany(group => group.Members)
            .Concat(Interactions.SelectMany(pair => new[] { pair.First, pair.Second }))
            .Concat(Curves)
            .Append(ModifiersOf)
            .OfType<ColumnName>();

    /// <summary>With each column's name as the table spells it. A pipeline's may differ in letter case and spacing.</summary>
    public TermSettings Spelled(Func<ColumnName, ColumnName> spell) =>
        this with
        {
            Groups = [.. Groups.Select(group => group with { Members = [.. group.Members.Select(spell)] })],
            Interactions = [.. Interactions.Select(pair => new Interaction(spell(pair.First), spell(pair.Second)))],
            ModifiersOf = ModifiersOf is null ? null : spell(ModifiersOf),
            Curves = [.. Curves.Select(spell)],
        };
}

/// <summary>Columns that are judged as one.</summary>
internal sealed record TermGroup(ColumnName Name, IReadOnlyList<ColumnName> Members);

internal sealed record Interaction(ColumnName First, ColumnName Second);

/// <summary>What a variable is made of.</summary>
internal enum TermKind
{
    Column,
    Group,
    Product,
    Curve,
}
