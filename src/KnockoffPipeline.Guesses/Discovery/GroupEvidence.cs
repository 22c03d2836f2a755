using static KnockoffPipeline.Guesses.GroupingSuspects;

namespace KnockoffPipeline.Guesses;

/// <summary>A column with its values in the rows that are searched.</summary>
internal sealed record Seen(SurveyedColumn Survey, ValueStore Store)
{
    public double[] Values => Store.Whole();
}

/// <summary>Weighs the signs that a column names groups, and words those that suffice. Null means that they do not.</summary>
internal sealed class GroupEvidence(List<Seen> columns, double[] response)
{
    // Normal scores that chance gives once in 30,000 times, and once in a hundred.
    private const double StrongScore = 4;
    private const double WeakScore = 2.33;

    /// <summary>One strong sign, or two that an amount may show by chance.</summary>
    public string? OfNumbers(Seen column, GroupSigns signs, string? pattern, bool areJumpsEnough = true)
    {
        const string Differs = "the response differs between them as it would not with an amount";
        if (Properties(column, signs, null, amountsOnly: false) is { } properties)
            return properties;
        var (survey, jumps) = (column.Survey, signs.Jumps(response));
        if (areJumpsEnough && jumps >= StrongScore)
            return Differs;
        if (areJumpsEnough && !IsLabels(survey) && signs.AreSerialNumbers(survey.Profile))
            return "they are numbered without a gap";
        string?[] weak =
        [
            !IsLabels(survey) && signs.AreNumbered(column.Values) ? "they are numbered in turn" : null,
            TimeSearch.IsPlainlyTime(survey) ? null : pattern,
            jumps >= WeakScore ? Differs : null,
            ColumnNames.IsId(survey.Name) || ColumnNames.IsGroup(survey.Name) ? "its name says so" : null,
        ];
        return weak.OfType<string>().ToList() is [var first, var second, ..] ? $"{first}, and {second}" : null;
    }

    /// <summary>A factor with one amount of its own, such as a degree with its years of study, is still a factor.</summary>
    public string? Properties(Seen column, GroupSigns signs, Partition? outer, bool amountsOnly)
    {
        var names = Others(column)
            .Where(other => !(amountsOnly && IsLabels(other.Survey)))
            .Where(other => signs.Describes(other.Store, outer) && (!amountsOnly || signs.Measures(other.Store)))
            .Take(3)
            .ToList();
        var needed =
            amountsOnly && column.Survey is { Plan.IsInUse: true, Column.Categories.Count: <= MostOrdinaryLabels } ? 2 : 1;
        return names.Count < needed ? null : AreConstant(names);
    }

    public IEnumerable<Seen> Others(Seen column) =>
        columns.Where(other =>
            other.Survey is { IsFree: true, Profile.Varies: true, Plan.Unnamed: false }
            && !ReferenceEquals(other, column)
            && !ColumnNames.IsPandasIndex(other.Survey.Name)
        );

    public static string AreConstant(List<Seen> properties) =>
        $"{string.Join(", ", properties.Select(other => other.Survey.Shown))} {(properties.Count == 1 ? "is" : "are")} constant in each";
}
