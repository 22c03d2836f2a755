using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>Keys of <c>load</c> that the data suggest, and that only the user can confirm.</summary>
internal sealed record Offer(string Why, params (string Key, object Value)[] Keys);

/// <summary>What <c>init</c> writes as comments.</summary>
internal static class Offers
{
    private const int MostSteps = 11;

    public static IEnumerable<Offer> For(TableSurvey survey)
    {
        List<SurveyedColumn> With(Concern concern) => [.. survey.Kept.Where(column => column.Find(concern) is not null)];
        if (survey.Cluster is null)
            yield return new("if the rows come in groups; without it they count as independent", ("cluster", "COLUMN"));
        if (
            survey.Columns.FirstOrDefault(column => column.Role == Role.Candidate && column.Find(Concern.Weight) is not null) is
            { } weights
        )
        {
            yield return new(weights.Find(Concern.Weight)!.Clause, ("sampling-weights", weights.Name));
        }
        foreach (var family in Families(survey))
            yield return family;
        if (With(Concern.Labels) is [_, ..] labels)
            yield return new("if these numbers are labels", ("categorical", labels.ConvertAll(column => column.Name)));
        if (With(Concern.MissingCode) is [_, ..] coded)
        {
            var codes = YamlText.Map([.. coded.Select(column => (column.Name, column.Find(Concern.MissingCode)!.Codes))]);
            yield return new("if these stand for missing values", ("missing-codes", codes));
        }
    }

    /// <summary>The families that may suit the response better than a straight line.</summary>
    public static IEnumerable<Offer> Families(TableSurvey survey)
    {
        var (profile, values) = (survey.Response.Profile, survey.Response.Column.Values);
        if (survey.Load is not { Family: Family.Gaussian, IsFamilyGiven: false, Crossed.Count: 0 } || profile.Least < 0)
            yield break;
        if (survey.Columns.FirstOrDefault(column => column.Find(Concern.Event) is not null) is { } marks)
        {
            var recoding = marks.Profile is { Least: 0, Most: 1 } ? "" : "; recode it as 1 or 0 first";
            var why = $"if the response is a time, and {marks.Shown} says whether it ends in the event{recoding}";
            yield return new(why, ("family", Family.Cox), ("event", marks.Name));
            yield break;
        }

        if (!profile.AllWhole)
            yield break;
        var steps = profile.Distinct(MostSteps);
        if (steps <= MostSteps && steps == profile.Most - profile.Least + 1)
            yield return new($"if the response's {steps} values are the steps of a scale", ("family", Family.Ordinal));

        // Counts come near zero and have a long tail. Measurements in whole units seldom do both.
        var mean = values.Where(double.IsFinite).Average();
        var nearsZero = profile.Least == 0 || (steps > MostSteps && profile.Least <= mean / 4);
        if (nearsZero && mean < profile.Least + (0.4 * (profile.Most - profile.Least)))
        {
            yield return new(
                "if the response counts events; 'exposure' names the time or size at risk",
                ("family", Family.Poisson)
            );
        }
    }
}
