namespace KnockoffPipeline.Guesses;

/// <summary>A column, with what was found out about it.</summary>
internal sealed record SurveyedColumn(TypedColumn Typed, ColumnProfile Profile, IReadOnlyList<Remark> Remarks)
{
    public Column Column => Typed.Column;

    public ColumnPlan Plan => Typed.Plan;

    public string Name => Column.Name;

    public string Shown => CellText.Show(Name);

    public Role Role => Plan.Role;

    public int Missing => Column.Rows - Profile.Filled;

    /// <summary>Whether the pipeline has given it no part in the design.</summary>
    public bool IsFree => Plan.IsPredictor || Role == Role.Adjust || !Plan.IsInUse;

    /// <summary>Why it is no predictor after all. Whatever the pipeline says about a column outweighs a guess.</summary>
    public Remark? SetAsideFor =>
        Role == Role.Candidate && (Plan.Type == DeclaredType.None || Profile.Filled == 0)
            ? Remarks.FirstOrDefault(remark => remark.Disqualifies)
            : null;

    public bool IsInModel => Plan.IsInUse && SetAsideFor is null;

    public Remark? Find(Concern concern) => Remarks.FirstOrDefault(remark => remark.Concern == concern);
}

/// <summary>All that reading a table found.</summary>
/// <param name="Source">What messages call the table.</param>
/// <param name="Description">How it was read.</param>
/// <param name="DecimalMark">Its decimal mark, unless that goes without saying.</param>
/// <param name="Load">What the pipeline says about it.</param>
/// <param name="Design">Its columns, and the design that they show.</param>
internal sealed record TableSurvey(string Source, string Description, char? DecimalMark, LoadSettings Load, FoundDesign Design)
{
    /// <summary>Guesses about the file that the user should check.</summary>
    public required IReadOnlyList<string> ReadingWarnings { get; init; }

    public required IReadOnlyList<string> ReadingDoubts { get; init; }

    public required IReadOnlyList<Offer> ReadingOffers { get; init; }

    public required IReadOnlyList<RandomSlopes> Slopes { get; init; }

    public FeatureColumns? Features { get; init; }

    /// <summary>Those in use, those set aside, and as many of the others as were looked at.</summary>
    public IReadOnlyList<SurveyedColumn> Columns => Design.Columns;

    public Column? Cluster => Columns.LastOrDefault(column => column.Role == Role.Cluster)?.Column;

    public SurveyedColumn Response => Columns.First(column => column.Role == Role.Response);

    public IEnumerable<SurveyedColumn> Kept => Columns.Where(column => column.IsInModel);

    /// <summary>Why a column is better left out than a predictor, or null. One that is mostly missing would cost most of the rows.</summary>
    public string? ReasonToExclude(SurveyedColumn column)
    {
        static bool IsSparse(SurveyedColumn column) => column.Missing > column.Profile.Filled;
        if (column.Role is not (Role.Candidate or Role.Excluded))
            return null;
        var remark =
            column.Role == Role.Excluded ? column.Remarks.FirstOrDefault(remark => remark.Disqualifies) : column.SetAsideFor;
        var reason = (remark ?? column.Find(Concern.Lag) ?? column.Find(Concern.Copy))?.Clause;
        if (remark is not null || (reason is null && !IsSparse(column)))
            return reason;
        var isReplaceable = Kept.Any(other =>
            other.Plan.IsPredictor && !IsSparse(other) && (other.Find(Concern.Lag) ?? other.Find(Concern.Copy)) is null
        );
        return isReplaceable ? reason ?? "most of its values are missing" : null;
    }

    public LoadedTable ToTable(string? sha256)
    {
        List<Column> With(params Role[] roles) =>
            [.. Kept.Where(column => roles.Contains(column.Role)).Select(column => column.Column)];
        var table = new Table(Cluster, Response.Column, Predictors(), With(Role.Adjust))
        {
            Outer = [.. With(Role.Cluster).SkipLast(1)],
            Crossed = With(Role.Crossed),
            Time = With(Role.Time).FirstOrDefault(),
            RowWeights = With(Role.RowWeights).FirstOrDefault(),
            ClusterWeights = With(Role.ClusterWeights).FirstOrDefault(),
            Family = Load.Family,
            Event = With(Role.Event).FirstOrDefault(),
            Start = With(Role.Start).FirstOrDefault(),
            Strata = With(Role.Strata),
            Trials = With(Role.Trials).FirstOrDefault(),
            Exposure = With(Role.Exposure).FirstOrDefault(),
            Offset = With(Role.Offset).FirstOrDefault(),
            Slopes = Slopes,
        };
        var shares = Composition.Find([.. Kept.Where(column => column.Plan.IsPredictor)], table, Features?.Summary);
        table = table with { Predictors = shares.Aggregate(table.Predictors, (predictors, set) => set.Arrange(predictors)) };
        var setAside = Columns
            .Where(column => !column.IsInModel)
            .Select(column => ReasonToExclude(column) is { } reason ? new LeftOut(column.Name, reason) : null);
        return new LoadedTable(
            table,
            sha256,
            [.. setAside.OfType<LeftOut>(), .. shares.Select(set => set.LeftOut), .. Features?.SetAside ?? []],
            [.. new SurveyWarnings(this).All(), .. shares.Select(set => set.Warning)]
        )
        {
            Features = Features?.Summary,
            ScaleOf = Features is null ? null : names => Features.ScaleOf(names, Load.Features!),
            Doubts = [.. ReadingDoubts, .. new DesignWarnings(this).Doubts()],
        };
    }

    /// <summary>Adds what makes an analysis impossible to the problems.</summary>
    public void Check(Problems problems)
    {
        foreach (var column in Kept)
        {
            if (Flaw(column) is { } flaw)
                problems.Add($"{Source}, column {column.Shown}", flaw);
        }

        if (!Kept.Any(column => column.Plan.IsPredictor))
        {
            var reasons = Columns
                .Where(column => column.SetAsideFor is not null)
                .Take(5)
                .Select(column => $" {column.Shown} is set aside: {column.SetAsideFor!.Clause}.");
            problems.Add(
                Source,
                $"no column is left as a predictor.{string.Concat(reasons)} List the columns to select from under 'predictors'."
            );
        }
    }

    // Of columns that determine each other the last is dropped, and that should be a plot's number and not its treatment.
    private List<Column> Predictors()
    {
        var all = Kept.Where(column => column.Plan.IsPredictor).ToList();
        bool IsLabelOfOthers(SurveyedColumn column) =>
            (column.Find(Concern.Labels) is not null || (column.Role == Role.Candidate && ColumnNames.IsId(column.Name)))
            && Partition.Of(column.Column.Values) is var groups
            && all.Exists(other =>
                !other.Column.IsFeature && other != column && other.Profile.Varies && groups.Fixes(other.Column)
            );
        return [.. all.OrderBy(IsLabelOfOthers).Select(column => column.Column)];
    }

    private string? Flaw(SurveyedColumn column) =>
        (column.Role, column.Column.Categories) switch
        {
            _ when column.Profile.Filled == 0 => "every value is missing.",
            (Role.Response, var labels) when !column.Profile.Varies && (Load.Trials is null || column.Profile.Most == 0) =>
                $"the response is {CellText.Show(labels?[0] ?? NumberText.Format(column.Profile.Least))} in every row, so there is nothing to explain.",
            (_, not null) when Load.Terms.Curves.Any(curve => CellText.Alike(curve.Name, column.Column.Name)) =>
                "a curve needs numbers, and this column holds labels. Take it out of 'curves': as a factor it may have any shape already.",
            (not (Role.Cluster or Role.Crossed or Role.Strata), { Count: > DataLimits.Categories } labels) =>
                $"there are {labels.Count:N0} categories, and the limit is {DataLimits.Categories:N0}. Merge some, or leave the column out.",
            _ when Math.Max(-column.Profile.Least, column.Profile.Most) is > DataLimits.Magnitude and var size =>
                $"a value of size {NumberText.Format(size)} is beyond the limit of {DataLimits.Magnitude}. Rescale the column, or list the value under 'missing-codes'.",
            _ => null,
        };
}
