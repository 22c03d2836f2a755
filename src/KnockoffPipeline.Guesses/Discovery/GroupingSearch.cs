using static KnockoffPipeline.Guesses.GroupingSuspects;

namespace KnockoffPipeline.Guesses;

/// <summary>Finds the columns that group the rows: around the clusters, inside them, or across them.</summary>
internal sealed class GroupingSearch
{
    private readonly List<Seen> columns;
    private readonly List<(Seen Column, Partition Rows)> nesting = [];
    private readonly List<Partition> crossed = [];
    private readonly GroupEvidence evidence;

    private GroupingSearch(List<SurveyedColumn> all, List<Partition>? named, int rows)
    {
        columns = all.ConvertAll(column => new Seen(column, FirstRows(column.Column.Store, rows)));
        evidence = new GroupEvidence(columns, columns.Find(column => column.Survey.Role == Role.Response)!.Values);
        foreach (var column in columns.Where(column => column.Survey.Role == Role.Cluster))
            nesting.Add((column, named?[nesting.Count] ?? Partition.Of(column.Values)));
        crossed.AddRange(
            columns.Where(column => column.Survey.Role == Role.Crossed).Select(column => Partition.Of(column.Values))
        );
    }

    public List<Finding> Findings { get; } = [];

    /// <summary>The nested groupings, named or found, outermost first.</summary>
    public List<string> Names => nesting.ConvertAll(level => level.Column.Survey.Name);

    public Partition? Innermost => nesting.Count == 0 ? null : nesting[^1].Rows;

    /// <param name="all">Every column that was read.</param>
    /// <param name="named">The rows of the pipeline's nested groupings, outermost first.</param>
    public static GroupingSearch Run(List<SurveyedColumn> all, List<Partition> named)
    {
        var rows = all[0].Column.Rows;
        var suspects = all.Where(column => IsSuspect(column, named)).OrderByDescending(Likeness).Take(MostSuspects).ToList();

        // In a large table, a column that is probably an amount must first show a sign in the first rows.
        if (rows > 2 * RowsForScreening && !suspects.TrueForAll(IsLikely))
        {
            var first = new GroupingSearch(all, null, RowsForScreening).Search(suspects).Findings;
            suspects.RemoveAll(column => !IsLikely(column) && !first.Exists(finding => ReferenceEquals(finding.Column, column)));
        }

        var search = new GroupingSearch(all, named, rows);
        return suspects.Count == 0 ? search : search.Search(suspects);
    }

    private static ValueStore FirstRows(ValueStore values, int rows)
    {
        if (rows == values.Length)
            return values;
        var first = new double[rows];
        values.CopyTo(0, first);
        return ValueStore.Of(first);
    }

    // The finest first, so that a school is judged on its classes and a school's size on the schools.
    private GroupingSearch Search(List<SurveyedColumn> suspects)
    {
        var seen = suspects.ConvertAll(suspect => columns.Find(column => ReferenceEquals(column.Survey, suspect))!);
        foreach (
            var column in seen.OrderBy(column => IsAmount(column.Survey))
                .ThenByDescending(column => ColumnKinds.DistinctNumbers(column.Values, int.MaxValue).Count)
        )
        {
            var groups = Partition.Of(column.Values);
            var remark =
                groups.Count == groups.Filled ? null
                : crossed.FindLast(other => other.Fixes(column.Values)) is { } members ? AroundCrossed(column, groups, members)
                : groups.Count >= FewestGroups ? Judge(column, groups)
                : Few(column, groups);
            if (remark is not null)
                Findings.Add(new Finding(column.Survey, remark));
        }

        return this;
    }

    private Remark? Judge(Seen column, Partition groups)
    {
        var depth = nesting.FindIndex(level => level.Rows.Fixes(column.Values)) is >= 0 and var found ? found : nesting.Count;
        if (depth < nesting.Count && groups.Count > MostOrdinary(column.Survey))
        {
            var units = nesting[depth].Rows.FirstRows.Count(row => groups.Codes[row] >= 0);
            if (groups.Count > (depth == 0 ? MostGroupsAMember : 0.95) * units)
                return Remark.NoPredictor($"it is {(groups.Count < units ? "almost " : "")}another id of the {Units(depth)}");
        }

        if (depth > 0 && !groups.Fixes(nesting[depth - 1].Column.Values))
        {
            var remark = Across(column, groups);
            crossed.AddRange(remark is null ? [] : [groups]);
            return remark;
        }

        var members = depth < nesting.Count ? nesting[depth].Rows : Partition.OfRows(column.Store.Length);
        var nested =
            depth > 0 ? Inside(column, groups, members, depth)
            : nesting.Count > 0 ? Around(column, groups, members)
            : OfRows(column, groups, members);
        if (nested?.Concern is Concern.Nested or Concern.UnnamedGrouping)
            nesting.Insert(depth, (column, groups));
        return nested;
    }

    // A few groups have no level, but unless a factor absorbs them their properties are judged as if each cluster had its own.
    private Remark? Few(Seen column, Partition groups)
    {
        if (groups.Count < FewestAbsorbed || IsAmount(column.Survey) || nesting is not [var (_, members), ..])
            return null;
        bool Absorbs(Seen other) =>
            other.Survey is { IsInModel: true, IsFree: true, Column.Categories: not null }
            && Partition.Of(other.Values).Fixes(column.Values);
        if (members.Count < 3 * groups.Count || !members.Fixes(column.Values))
            return null;

        var signs = new GroupSigns(groups, members, !IsLabels(column.Survey));
        var names = evidence
            .Others(column)
            .Where(other => !IsLabels(other.Survey) && signs.Describes(other.Store, null) && signs.Identifies(other.Store))
            .Take(3)
            .ToList();
        if (names.Count < (groups.Count < 6 || IsLabels(column.Survey) ? 2 : 1) || columns.Exists(Absorbs))
            return null;
        var what = $"it looks like a higher grouping, with the {members.Count:N0} {Units(0)} in {groups.Count:N0} groups";
        nesting.Insert(0, (column, groups));
        return Grouping(Concern.Nested, column.Survey, what, GroupEvidence.AreConstant(names));
    }

    private string Units(int depth) =>
        nesting[depth].Column.Survey is var level && level.Role == Role.Cluster && depth == nesting.Count - 1
            ? "clusters"
            : $"units of {level.Shown}";

    private Remark? Around(Seen column, Partition groups, Partition members)
    {
        var survey = column.Survey;
        var (count, isBeyondOrdinary) = (
            members.FirstRows.Count(row => groups.Codes[row] >= 0),
            groups.Count > MostOrdinary(survey)
        );
        if (groups.Count > MostGroupsAMember * count)
            return null;

        var units = Units(0);
        var signs = new GroupSigns(groups, members, !IsLabels(survey));
        if (IsAmount(survey))
        {
            return evidence.Properties(column, signs, null, amountsOnly: true) is { } shared
                ? new Remark(
                    Concern.UnnamedGrouping,
                    $"it shows the {count:N0} {units} in {groups.Count:N0} groups that no column names; {shared}"
                )
                : null;
        }

        var isMeantAsFactor = survey.Plan is { IsPredictor: true, Type: DeclaredType.Categorical };
        var sign = IsLabels(survey)
            ? evidence.Properties(column, signs, null, amountsOnly: true)
            : evidence.OfNumbers(column, signs, signs.ComeInBlocks() ? $"each holds a run of {units}" : null);
        return sign is null && (!isBeyondOrdinary || isMeantAsFactor)
            ? null
            : Grouping(
                Concern.Nested,
                survey,
                $"it looks like a higher grouping, with the {count:N0} {units} in {groups.Count:N0} groups",
                sign,
                isBeyondOrdinary
            );
    }

    // That equal values never come in two outer units is itself a sign, unless they are an amount that seldom changes.
    private Remark? Inside(Seen column, Partition groups, Partition members, int depth)
    {
        var (survey, (above, outer)) = (column.Survey, nesting[depth - 1]);
        var repeats = members.FirstRows.Count(row => groups.Codes[row] >= 0) - groups.Count;
        if (groups.Count < 1.1 * outer.Count && groups.Count > MostOrdinary(survey) && !IsLabels(survey))
            return Remark.NoPredictor($"it is almost another id of the {Units(depth - 1)}");
        if (IsAmount(survey) || repeats < Math.Max(20, 0.1 * groups.Count) || outer.Count < 2 || groups.Count < 1.1 * outer.Count)
            return null;
        var sign = evidence.Properties(column, new GroupSigns(groups, members, !IsLabels(survey)), outer, amountsOnly: false);

        // Amounts in so narrow a range would often coincide between outer units.
        var coincidences = (double)groups.Count * groups.Count / (2 * (survey.Profile.Most - survey.Profile.Least + 1));
        var looksLikeIds = IsLabels(survey) || ColumnNames.IsId(survey.Name) || coincidences >= Math.Min(15, groups.Count / 3.0);
        return sign is null && !looksLikeIds
            ? null
            : Grouping(
                Concern.Nested,
                survey,
                $"it looks like an inner grouping, with {groups.Count:N0} groups that each lie in one {above.Survey.Shown}",
                sign
            );
    }

    private Remark? OfRows(Seen column, Partition groups, Partition rows)
    {
        if (groups.Count > MostGroupsAMember * groups.Filled)
            return null;
        var (survey, signs) = (column.Survey, new GroupSigns(groups, rows, !IsLabels(column.Survey)));
        var sign =
            IsLabels(survey) && groups.Count <= MostUsableLabels
                ? evidence.Properties(column, signs, null, amountsOnly: true)
                : evidence.OfNumbers(column, signs, null);
        return sign is null && !(CellText.Alike(survey.Name, "id") && groups.Count > MostOrdinaryLabels)
            ? null
            : Grouping(
                Concern.Nested,
                survey,
                $"it looks like a cluster, with the {groups.Filled:N0} rows in {groups.Count:N0} groups",
                sign
            );
    }

    private Remark? Across(Seen column, Partition groups)
    {
        var (survey, clusters) = (column.Survey, nesting[^1].Rows);
        var cells = clusters.Cross(groups);
        bool IsOfTime(Seen other) => ColumnNames.Holds(survey.Name, other.Survey.Name) && TimeSearch.IsPlainlyTime(other.Survey);
        if (IsAmount(survey) || cells.Count < 2 * groups.Count || evidence.Others(column).Any(IsOfTime))
            return null;

        // In an experiment, each subject meets each of many items equally often. No ordinary factor is spread so.
        var signs = new GroupSigns(groups, cells, !IsLabels(survey));
        var isPlanned =
            cells.Count >= 4 * clusters.Count && cells.Sizes.CountBy(size => size).Max(size => size.Value) >= 0.95 * cells.Count;

        // Amounts that were reported in round numbers, or that stand in for a factor, make the response jump too.
        var isFull = groups.Count >= 0.8 * (survey.Profile.Most - survey.Profile.Least + 1);
        var sign =
            IsLabels(survey) && groups.Count <= MostUsableLabels
                ? evidence.Properties(column, signs, null, amountsOnly: !isPlanned)
            : TimeSearch.CountsRows(column.Values, clusters) ? evidence.Properties(column, signs, null, amountsOnly: !isPlanned)
            : evidence.OfNumbers(
                column,
                signs,
                signs.AreKeptBy(clusters) ? "the rows of a cluster keep to a few of them" : null,
                (isFull || (cells.Count >= 4 * groups.Count && !signs.ThinOut())) && groups.Count > MostOrdinaryLabels
            );
        return sign is null ? null : Grouping(Concern.Crossed, survey, CutsAcross(groups), sign);
    }

    // As the schools of teachers who are crossed with their pupils. Labels may stay a factor, which absorbs them.
    private Remark? AroundCrossed(Seen column, Partition groups, Partition members)
    {
        var (survey, signs) = (column.Survey, new GroupSigns(groups, members, isNumbers: true));
        if (
            IsLabels(survey)
            || IsAmount(survey)
            || groups.Count < FewestGroups
            || groups.Count > MostGroupsAMember * members.Count
        )
        {
            return null;
        }

        if (
            nesting.Exists(level => level.Rows.Fixes(column.Values))
            || evidence.OfNumbers(column, signs, signs.ComeInBlocks() ? "each holds a run of another" : null) is not { } sign
        )
        {
            return null;
        }

        crossed.Add(groups);
        return Grouping(Concern.Crossed, survey, CutsAcross(groups), sign);
    }

    private static string CutsAcross(Partition groups) =>
        $"it looks like a crossed grouping, with {groups.Count:N0} groups that cut across the clusters";

    // Labels can stay a predictor, whose effects absorb the groups. Numbers that name groups cannot.
    private static Remark Grouping(
        Concern concern,
        SurveyedColumn column,
        string what,
        string? sign,
        bool isBeyondOrdinary = false
    ) => new(concern, sign is null ? what : $"{what}; {sign}") { Disqualifies = isBeyondOrdinary || !IsLabels(column) };
}
