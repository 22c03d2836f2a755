namespace KnockoffPipeline.Guesses;

/// <summary>Puts what was found about the columns into words: one warning for each kind of thing, however many columns have it.</summary>
internal sealed class SurveyWarnings(TableSurvey survey)
{
    // A questionnaire may have hundreds of columns with the same flaw.
    private const int MostNamed = 8;

    public List<string> All() =>
        [
            .. survey.ReadingWarnings,
            .. new DesignWarnings(survey).All(),
            .. new[] { UnusedCodes(), SetAside(), Excluded(), Unfit(), Codes(), Many(), Labels() }.OfType<string>(),
            .. OfReading(),
        ];

    /// <summary>Such as <c>'a' (it is empty), 'b' (it numbers the rows)</c>.</summary>
    public static string List(IReadOnlyList<(SurveyedColumn Column, string Clause)> found) =>
        string.Join(", ", found.Take(MostNamed).Select(one => $"{one.Column.Shown} ({one.Clause})"))
        + (found.Count > MostNamed ? $" and {found.Count - MostNamed:N0} more" : "");

    private List<(SurveyedColumn Column, string Clause)> With(Concern concern, Func<SurveyedColumn, bool>? isWanted = null) =>
        [
            .. survey
                .Columns.Where(column => column.Find(concern) is not null && (isWanted?.Invoke(column) ?? column.IsInModel))
                .Select(column => (column, column.Find(concern)!.Clause)),
        ];

    // Sentences that differ only in the column's name.
    private IEnumerable<string> OfReading() =>
        survey
            .Kept.SelectMany(column =>
                column.Typed.Warnings.Select(warning => (column.Name, Text: warning, Kind: warning.Replace(column.Shown, "")))
            )
            .GroupBy(warning => warning.Kind)
            .Select(alike =>
                alike.First().Text
                + (
                    alike.Skip(1).Any()
                        ? $" The same holds for {CellText.ShowSome([.. alike.Skip(1).Select(one => one.Name)], MostNamed)}."
                        : ""
                )
            );

    // Most often a code with an accent, in a pipeline that was saved in the wrong encoding.
    private string? UnusedCodes()
    {
        static IEnumerable<string> Found(IEnumerable<SurveyedColumn> columns) =>
            columns.SelectMany(column => column.Typed.CodesFound);
        var unused = survey.Load.MissingCodes.Except(Found(survey.Columns)).Select(CellText.Show).ToList();
        foreach (var (name, codes) in survey.Load.ColumnMissingCodes)
        {
            if (survey.Kept.FirstOrDefault(column => CellText.Alike(column.Name, name.Name)) is { } column)
                unused.AddRange(codes.Except(column.Typed.CodesFound).Select(code => $"{CellText.Show(code)} in {column.Shown}"));
        }

        return unused.Count == 0
            ? null
            : $"Of the 'missing-codes', no cell matches {string.Join(", ", unused.Take(MostNamed))}{(unused.Count > MostNamed ? " and more" : "")}. "
                + "If the data have such a code, spell it as they do.";
    }

    private string? SetAside() =>
        With(Concern.NoPredictor, column => column.SetAsideFor is not null) switch
        {
            [] => null,
            [var (column, clause)] =>
                $"{column.Shown} is set aside: {clause}.{(column.Profile.Filled == 0 ? "" : " List it under 'predictors' to use it.")}",
            var found => $"These columns are set aside: {List(found)}. To use one, list it under 'predictors'.",
        };

    // The reasons for which init excludes a column, which would otherwise live only in the pipeline's comments.
    private string? Excluded()
    {
        List<(SurveyedColumn, string)> found =
        [
            .. survey
                .Columns.Where(column => column.Role == Role.Excluded && !DesignWarnings.SpeaksOf(column))
                .Select(column => (Column: column, Clause: survey.ReasonToExclude(column)!))
                .Where(one => one.Clause is not null),
        ];
        return found.Count == 0 ? null : $"The pipeline excludes {List(found)}.";
    }

    private string? Unfit() =>
        With(Concern.NoPredictor) switch
        {
            [] => null,
            [var (column, clause)] => $"{column.Shown} is kept as a predictor, but {clause}.",
            var found => $"These columns are kept as predictors, but may be none: {List(found)}.",
        };

    private string? Codes() =>
        With(Concern.MissingCode) switch
        {
            [] => null,
            [var (column, clause)] when column.Find(Concern.MissingCode)!.Codes.Count == 1 =>
                $"In {column.Shown}, {clause}, but it is analysed as it stands. If it is one, list it under 'missing-codes'.",
            var found => "Values that may be codes for a missing value are analysed as they stand: "
                + $"{List(found.ConvertAll(one => (one.Column, string.Join(", ", one.Column.Find(Concern.MissingCode)!.Codes))))}. "
                + "List those that are under 'missing-codes'; 'knockoff init' writes the line.",
        };

    private string? Many()
    {
        const string Remedy = "So many cost power. Merge the rare ones; if they are numbers with a unit, remove the unit.";
        return With(Concern.ManyCategories) switch
        {
            [] => null,
            [var (column, clause)] => $"{column.Shown} is kept as a predictor, but {clause}. {Remedy}",
            var found => $"These predictors have many categories: {List(found)}. {Remedy}",
        };
    }

    private string? Labels() =>
        With(Concern.Labels) is { Count: > 0 } found
            ? $"Numbers that may be labels are analysed as amounts: {List(found)}. List each such column under 'categorical' or 'numeric'."
            : null;
}
