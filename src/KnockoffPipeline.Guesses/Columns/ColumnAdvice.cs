namespace KnockoffPipeline.Guesses;

/// <summary>Looks, in a column's own values, for signs that it is not what an analysis would take it for.</summary>
internal sealed class ColumnAdvice(TypedColumn typed, Partition? clusters)
{
    public const string RowNumbers = "it numbers the rows";

    // Fewer rows than this may all differ by chance.
    private const int FewestIds = 20;
    private const int MostLabels = 100;
    private const int ManyLabels = 30;
    private const int MostNumberedLabels = 9;
    private readonly ColumnProfile profile = new(typed.Column, clusters);
    private readonly ColumnPlan plan = typed.Plan;

    private bool IsUndeclaredWholeNumbers =>
        typed is { Kind: ColumnKind.Numbers, Plan.Type: DeclaredType.None } && profile.AllWhole;

    public SurveyedColumn Survey() => new(typed, profile, Remarks());

    private List<Remark> Remarks()
    {
        if (typed.Column.IsFeature)
            return [];
        if ((plan.IsPredictor || !plan.IsInUse) && NoPredictor() is { } unfit)
            return [Remark.NoPredictor(unfit)];
        var remarks = new List<Remark>();
        if (!plan.IsInUse || plan.IsGrouping)
            return remarks;
        if ((plan.IsPredictor || plan.Role == Role.Adjust) && LooksLikeLabels() is { } clause)
        {
            remarks.Add(new Remark(Concern.Labels, clause));
        }
        else if (
            plan is { IsPredictor: true, Type: DeclaredType.None }
            && typed.Column.Categories is { Count: > ManyLabels } labels
        )
        {
            remarks.Add(new Remark(Concern.ManyCategories, $"it has {labels.Count} categories"));
        }

        if (LikelyCodes.In(typed, profile) is { Count: > 0 } codes)
        {
            var guess = codes.Count == 1 ? "may be a code for a missing value" : "may be codes for missing values";
            remarks.Add(new Remark(Concern.MissingCode, $"{CellText.ShowSome(codes, 12)} {guess}") { Codes = codes });
        }

        return remarks;
    }

    private string? NoPredictor()
    {
        var clause =
            profile.Filled == 0 ? "it is empty"
            : plan.Role != Role.Predictor && ColumnNames.IsPandasIndex(plan.Name) ? "it is an index that pandas wrote"
            : typed.Column.Categories is { } labels ? TextClause(labels.Count)
            : IdClause() ?? PlaceClause();
        var isNameless = plan.Role != Role.Predictor && (plan.Unnamed || ColumnNames.IsPlaceholder(plan.Name));
        return clause ?? (isNameless ? "it has no name in the header" : null);
    }

    private string? TextClause(int labels)
    {
        var mostlyDifferent = labels * 2L > profile.Filled && (labels >= FewestIds || profile.Filled * 2L < typed.Column.Rows);
        return mostlyDifferent || (labels > MostLabels && !profile.IsConstantInClusters)
            ? $"it looks like ids or free text (filled cells: {profile.Filled:N0}, different values: {labels:N0})"
            : null;
    }

    // Measurements repeat long before they fill their range, so whole numbers that do fill it without a repeat count rows.
    private string? IdClause()
    {
        var named = plan.Unnamed || typed.Code is not null || ColumnNames.IsId(plan.Name) || ColumnNames.IsGroup(plan.Name);
        var span = profile.Most - profile.Least + 1;
        var dense =
            profile.Filled >= FewestIds
            && span <= (double)profile.Filled * profile.Filled / 40 + profile.Filled
            && span <= 10.0 * profile.Filled;
        if (!(named || dense) || span < profile.Filled || !IsUndeclaredWholeNumbers || !profile.AllDifferent())
            return null;
        return span == profile.Filled && profile.Least is 0 or 1
            ? RowNumbers
            : "it looks like an id, with a different whole number in each row";
    }

    // Doses and visits never repeat in a cluster either, so the name must say it.
    private string? PlaceClause() =>
        clusters is not null
        && clusters.Filled >= 2 * clusters.Count
        && ColumnNames.IsIndividual(plan.Name)
        && IsUndeclaredWholeNumbers
        && profile.Distinct(2) > 2
        && clusters.Cross(Partition.Of(typed.Column.Values)) is var cells
        && cells.Count >= 0.95 * cells.Filled
            ? "it numbers the members of each cluster"
            : null;

    private string? LooksLikeLabels()
    {
        if (!IsUndeclaredWholeNumbers || profile.Distinct(MostNumberedLabels) is var distinct && distinct <= 2)
            return null;
        if (typed.Code is { } code)
            return $"it has numbers such as {code}";
        if (ColumnNames.IsId(plan.Name))
            return "its name is that of an id or a code";
        return distinct <= MostNumberedLabels && profile.Least == 1 && profile.Most == distinct
            ? $"it holds only the numbers 1 to {distinct}"
            : null;
    }
}
