using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A column in use, with what was found out about it.</summary>
internal sealed record SurveyedColumn(TypedColumn Typed, ColumnProfile Profile, IReadOnlyList<Remark> Remarks)
{
    public Column Column => Typed.Column;

    public Role Role => Typed.Plan.Role;

    public int Missing => Column.Values.Length - Profile.Filled;

    /// <summary>Why it is no predictor after all. Whatever the pipeline says about a column outweighs a guess.</summary>
    public Remark? SetAsideFor =>
        Role == Role.Candidate
        && (Typed.Plan.Type == DeclaredType.None || Profile.Filled == 0)
        && Remarks is [{ Disqualifies: true } remark]
            ? remark
            : null;
}

/// <summary>All that reading a table found.</summary>
/// <param name="Source">What messages call the table.</param>
/// <param name="Description">How it was read.</param>
/// <param name="DecimalMark">Its decimal mark, unless that goes without saying.</param>
/// <param name="SourceWarnings">Guesses about the file that the user should check.</param>
/// <param name="Columns">The columns in use, and those set aside.</param>
/// <param name="Load">What the pipeline says about them.</param>
internal sealed record TableSurvey(
    string Source,
    string Description,
    char? DecimalMark,
    IReadOnlyList<string> SourceWarnings,
    IReadOnlyList<SurveyedColumn> Columns,
    LoadSettings Load
)
{
    public Column? Cluster => Columns.LastOrDefault(column => column.Role == Role.Cluster)?.Column;

    public Column Response => Columns.First(column => column.Role == Role.Response).Column;

    public IEnumerable<SurveyedColumn> Kept => Columns.Where(column => column.SetAsideFor is null);

    public LoadedTable ToTable(string? sha256)
    {
        List<Column> With(params Role[] roles) =>
            [.. Kept.Where(column => roles.Contains(column.Role)).Select(column => column.Column)];
        var table = new Table(Cluster, Response, With(Role.Predictor, Role.Candidate), With(Role.Adjust))
        {
            Outer = [.. With(Role.Cluster).SkipLast(1)],
            Crossed = With(Role.Crossed),
            Time = With(Role.Time).FirstOrDefault(),
            RowWeights = With(Role.RowWeights).FirstOrDefault(),
            ClusterWeights = With(Role.ClusterWeights).FirstOrDefault(),
            Family = Load.Family,
            Event = With(Role.Event).FirstOrDefault(),
            Exposure = With(Role.Exposure).FirstOrDefault(),
        };
        var setAside = Columns
            .Where(column => column.SetAsideFor is not null)
            .Select(column => new LeftOut(column.Column.Name, column.SetAsideFor!.Clause));
        return new LoadedTable(table, sha256, [.. setAside], Warnings());
    }

    /// <summary>Adds what makes an analysis impossible to the problems.</summary>
    public void Check(Problems problems)
    {
        foreach (var column in Kept)
        {
            if (Flaw(column) is { } flaw)
                problems.Add($"{Source}, column {CellText.Show(column.Column.Name)}", flaw);
        }

        if (!Kept.Any(column => column.Role is Role.Predictor or Role.Candidate))
        {
            var reasons = Columns
                .Where(column => column.SetAsideFor is not null)
                .Take(5)
                .Select(column => $" {CellText.Show(column.Column.Name)} is set aside: {column.SetAsideFor!.Clause}.");
            problems.Add(
                Source,
                $"no column is left as a predictor.{string.Concat(reasons)} List the columns to select from under 'predictors'."
            );
        }
    }

    public List<string> Warnings()
    {
        List<string> warnings = [.. SourceWarnings, .. Kept.SelectMany(column => column.Typed.Warnings)];
        foreach (var column in Columns)
        {
            warnings.AddRange(
                column.Remarks.Where(remark => remark.Concern != Concern.Labels).Select(remark => Sentence(column, remark))
            );
        }

        // A questionnaire may have hundreds of these.
        var labels = Columns
            .SelectMany(column =>
                column
                    .Remarks.Where(remark => remark.Concern == Concern.Labels)
                    .Select(remark => $"{CellText.Show(column.Column.Name)} ({remark.Clause})")
            )
            .ToList();
        if (labels.Count > 0)
        {
            warnings.Add(
                $"Numbers that may be labels are analysed as amounts: {string.Join(", ", labels.Take(8))}"
                    + $"{(labels.Count > 8 ? $" and {labels.Count - 8} more" : "")}. List each such column under 'categorical' or 'numeric'."
            );
        }

        return warnings;
    }

    private string? Flaw(SurveyedColumn column) =>
        (column.Role, column.Column.Categories) switch
        {
            _ when column.Profile.Filled == 0 => "every value is missing.",
            (Role.Response, var labels) when column.Profile.Least == column.Profile.Most =>
                $"the response is {CellText.Show(labels?[0] ?? NumberText.Format(column.Profile.Least))} in every row, so there is nothing to explain.",
            (_, not null) when Load.Terms.Curves.Any(curve => CellText.Alike(curve.Name, column.Column.Name)) =>
                "a curve needs numbers, and this column holds labels. Take it out of 'curves': as a factor it may have any shape already.",
            (not (Role.Cluster or Role.Crossed), { Count: > DataLimits.Categories } labels) =>
                $"there are {labels.Count:N0} categories, and the limit is {DataLimits.Categories:N0}. Merge some, or leave the column out.",
            _ when Math.Max(-column.Profile.Least, column.Profile.Most) is > DataLimits.Magnitude and var size =>
                $"a value of size {NumberText.Format(size)} is beyond the limit of {DataLimits.Magnitude}. Rescale the column, or list the value under 'missing-codes'.",
            _ => null,
        };

    private static string Sentence(SurveyedColumn column, Remark remark)
    {
        var name = CellText.Show(column.Column.Name);
        var fate = column.SetAsideFor is null
            ? $"{name} is kept as a predictor, but {remark.Clause}."
            : $"{name} is set aside: {remark.Clause}.";
        return remark.Concern switch
        {
            Concern.HigherGrouping =>
                $"{fate} Clusters in one group may not be independent, which the error bound between clusters assumes. "
                    + "To allow for that, list it under both 'adjust' and 'categorical'.",
            Concern.Time =>
                $"{name} looks like time. Predictors that merely share a trend with the response can be selected unless time is "
                    + "in the model: list it under 'adjust', and under 'categorical' too for an effect of each period.",
            Concern.ManyCategories =>
                $"{fate} So many cost power. Merge the rare ones; if they are numbers with a unit, remove the unit.",
            Concern.MissingCode =>
                $"In {name}, {remark.Clause}, but it is analysed as it stands. If it is one, list it under 'missing-codes'.",
            _ => column.SetAsideFor is null || column.Profile.Filled == 0
                ? fate
                : $"{fate} List it under 'predictors' to use it.",
        };
    }
}
