namespace KnockoffPipeline.Guesses;

/// <summary>Which columns could name groups, by what is quick to tell of each.</summary>
internal static class GroupingSuspects
{
    // With fewer groups there can be no level, and a factor in the model does all that a grouping would.
    public const int FewestGroups = 10;
    public const int FewestAbsorbed = 4;
    public const int MostOrdinaryLabels = 20;
    public const int MostUsableLabels = 100;
    public const int MostSuspects = 300;
    public const int RowsForScreening = 20_000;

    // Groups that seldom have a second member are another id of the members.
    public const double MostGroupsAMember = 0.8;

    public static bool IsLabels(SurveyedColumn column) => column.Column.Categories is not null;

    public static bool IsAmount(SurveyedColumn column) => !IsLabels(column) && !column.Profile.AllWhole;

    public static bool IsSuspect(SurveyedColumn column, List<Partition> named) =>
        column is { IsFree: true, Plan.Type: not DeclaredType.Numeric, Typed.Kind: not ColumnKind.Dates, Profile.Varies: true }
        && !(column.Role == Role.Adjust && IsLabels(column))
        && (
            IsAmount(column)
                ? column.Plan.IsInUse && named.Count > 0 && IsShared(column.Column, named[0])
                : column.Profile.Most - column.Profile.Least + 1 is var span
                    && (span >= FewestGroups || (span >= FewestAbsorbed && column.Profile.IsConstantInClusters))
        )
        && (column.Profile.IsConstantInClusters || !TimeSearch.IsPlainlyTime(column));

    // Whether an amount belongs to the units, and the first of them often have the same.
    private static bool IsShared(RowCursor values, Partition units)
    {
        var first = new double[Math.Min(units.Count, RowsForScreening / 10)];
        for (var unit = 0; unit < first.Length; unit++)
            first[unit] = values[units.FirstRows[unit]];
        var distinct = ColumnKinds.DistinctNumbers(first, first.Length).Count;
        return distinct >= FewestGroups && distinct <= MostGroupsAMember * first.Length && units.Fixes(values);
    }

    public static bool IsLikely(SurveyedColumn column) =>
        !IsAmount(column)
        && (
            column.Profile.IsConstantInClusters
            || column.Column.Categories?.Count > MostOrdinaryLabels
            || ColumnNames.IsId(column.Name)
        );

    // Of columns that group the rows alike, the one most like an id names the groups and the others describe them.
    public static int Likeness(SurveyedColumn column) =>
        IsAmount(column)
            ? -1
            : (ColumnNames.IsId(column.Name) || ColumnNames.IsGroup(column.Name) ? 4 : 0)
                + (IsLabels(column) ? 2 : 0)
                + (column.Profile.Least is 0 or 1 ? 1 : 0);

    // The most values that a column which is constant in clusters can have and still pass for a predictor without other signs.
    public static int MostOrdinary(SurveyedColumn column) =>
        (IsLabels(column), ColumnNames.IsId(column.Name), ColumnNames.IsGroup(column.Name)) switch
        {
            _ when IsAmount(column) => int.MaxValue,
            (true, false, false) when 2 * column.Column.Categories!.Count(TimeSearch.HasYear) > column.Column.Categories!.Count =>
                MostUsableLabels,
            (true, false, false) => MostOrdinaryLabels,
            (true, _, _) or (false, true, _) => FewestGroups - 1,
            (false, false, true) => 30,
            _ => int.MaxValue,
        };
}
