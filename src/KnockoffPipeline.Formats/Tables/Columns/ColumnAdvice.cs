using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

internal enum Concern
{
    /// <summary>Row numbers, ids, free text or nothing at all.</summary>
    NoPredictor,

    /// <summary>Groups of clusters, such as the schools of children.</summary>
    HigherGrouping,

    Time,

    /// <summary>Numbers that may be labels.</summary>
    Labels,

    ManyCategories,

    MissingCode,
}

/// <summary>Something to know about a column.</summary>
/// <param name="Concern">What kind of thing.</param>
/// <param name="Clause">A clause about the column, such as "it numbers the rows".</param>
/// <param name="Code">The likely code, for <see cref="Concern.MissingCode"/>.</param>
internal sealed record Remark(Concern Concern, string Clause, string? Code = null)
{
    public bool Disqualifies => Concern is Concern.NoPredictor or Concern.HigherGrouping;
}

/// <summary>Looks for columns that are not what an analysis would take them for.</summary>
internal sealed class ColumnAdvice(TypedColumn typed, Column? cluster)
{
    // Fewer rows than this may all differ by chance.
    private const int FewestIds = 20;
    private const int MostLabels = 100;
    private const int ManyLabels = 30;
    private const int MostLevelTwoLabels = 20;
    private const int MostNumberedLabels = 9;
    private readonly ColumnProfile profile = new(typed.Column, cluster);
    private readonly string name = typed.Plan.Name;

    public ColumnProfile Profile => profile;

    private bool IsUndeclaredWholeNumbers =>
        typed is { Kind: ColumnKind.Numbers, Plan.Type: DeclaredType.None } && profile.AllWhole;

    public List<Remark> Remarks()
    {
        var role = typed.Plan.Role;
        if (role is Role.Predictor or Role.Candidate && (NoPredictor() ?? Grouping()) is { } unfit)
            return [unfit];
        var remarks = new List<Remark>();
        if (role is Role.Predictor or Role.Candidate && IsTime())
        {
            remarks.Add(new Remark(Concern.Time, "it looks like time"));
        }
        else if (role is Role.Predictor or Role.Candidate or Role.Adjust && LooksLikeLabels() is { } clause)
        {
            remarks.Add(new Remark(Concern.Labels, clause));
        }
        else if (
            role is Role.Predictor or Role.Candidate
            && typed is { Plan.Type: DeclaredType.None, Column.Categories.Count: > ManyLabels and var labels }
        )
        {
            remarks.Add(new Remark(Concern.ManyCategories, $"it has {labels} categories"));
        }

        if (!typed.Plan.IsGrouping && MissingCode() is { } code)
            remarks.Add(new Remark(Concern.MissingCode, $"{CellText.Show(code)} may be a code for a missing value", code));
        return remarks;
    }

    private Remark? NoPredictor()
    {
        var clause =
            profile.Filled == 0 ? "it is empty"
            : typed.Column.Categories is { } labels ? TextClause(labels.Count)
            : IdClause();
        if (clause is null && typed.Plan.Role == Role.Candidate && (typed.Plan.Unnamed || ColumnNames.IsPlaceholder(name)))
            clause = "it has no name in the header";
        return clause is null ? null : new Remark(Concern.NoPredictor, clause);
    }

    private string? TextClause(int labels)
    {
        var mostlyDifferent =
            labels * 2L > profile.Filled && (labels >= FewestIds || profile.Filled * 2L < typed.Column.Values.Length);
        return mostlyDifferent || (labels > MostLabels && !profile.IsConstantInClusters())
            ? $"it looks like ids or free text (filled cells: {profile.Filled:N0}, different values: {labels:N0})"
            : null;
    }

    // Measurements repeat long before they fill their range, so whole numbers that do fill it without a repeat count rows.
    private string? IdClause()
    {
        var named = typed.Plan.Unnamed || typed.Code is not null || ColumnNames.IsId(name);
        var span = profile.Most - profile.Least + 1;
        var dense =
            profile.Filled >= FewestIds
            && span <= (double)profile.Filled * profile.Filled / 40 + profile.Filled
            && span <= 10.0 * profile.Filled;
        if (!(named || dense) || span < profile.Filled || !IsUndeclaredWholeNumbers || !profile.AllDifferent())
            return null;
        return span == profile.Filled && profile.Least is 0 or 1
            ? "it numbers the rows"
            : "it looks like an id, with a different whole number in each row";
    }

    private Remark? Grouping()
    {
        if (cluster is null || !(typed.Kind == ColumnKind.Labels || IsUndeclaredWholeNumbers))
            return null;

        // The most values that such a column can have and still pass for a predictor. Numbers need a telling name.
        var most = (typed.Kind == ColumnKind.Labels, ColumnNames.IsId(name), ColumnNames.IsGroup(name)) switch
        {
            (true, false, false) => MostLevelTwoLabels,
            (true, _, _) or (false, true, _) => MostNumberedLabels,
            (false, false, true) => 30,
            _ => int.MaxValue,
        };
        if (
            most == int.MaxValue
            || !profile.IsConstantInClusters()
            || profile.Distinct(int.MaxValue) is var groups && groups <= most
        )
        {
            return null;
        }

        var clusters = cluster.Categories!.Count;
        return groups == clusters
            ? new Remark(Concern.NoPredictor, "it is another id of the clusters")
            : new Remark(
                Concern.HigherGrouping,
                $"it looks like a higher grouping, with the {clusters:N0} clusters in {groups:N0} groups"
            );
    }

    private bool IsTime() =>
        cluster is not null && (typed.Kind == ColumnKind.Dates || ColumnNames.IsTime(name)) && !profile.IsConstantInClusters();

    private string? LooksLikeLabels()
    {
        if (!IsUndeclaredWholeNumbers || profile.Distinct(MostNumberedLabels) is var distinct && distinct <= 2)
            return null;
        if (typed.Code is { } code)
            return $"it has numbers such as {code}";
        if (ColumnNames.IsId(name))
            return "its name is that of an id or a code";
        return distinct <= MostNumberedLabels && profile.Least == 1 && profile.Most == distinct
            ? $"it holds only the numbers 1 to {distinct}"
            : null;
    }

    private static bool SuggestsMissing(string label) =>
        label is "?" or "--" or "Na" or "N.A." or "n.a." or ['#', .., '!' or '?']
        || label.Equals("missing", StringComparison.OrdinalIgnoreCase)
        || (NumberText.ValueOf(label) is < 0 and var value && ColumnProfile.IsUsualCode(value));

    private string? MissingCode()
    {
        if (typed.Column.Categories is { } labels)
            return labels.FirstOrDefault(SuggestsMissing);
        return typed.Kind == ColumnKind.Numbers && profile.LikelyMissingCode() is { } code ? NumberText.Format(code) : null;
    }
}
