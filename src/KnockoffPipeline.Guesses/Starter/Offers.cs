using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>Keys of <c>load</c> that the data suggest, and that only the user can confirm.</summary>
internal sealed record Offer(string Why, params (string Key, object Value)[] Keys)
{
    /// <summary>A label as a value that is written without quotes if it is a digit.</summary>
    public static object Plain(string label) => label is [>= '0' and <= '9'] ? label[0] - '0' : label;
}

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
        if (With(Concern.Time) is [var time, ..] && time.Find(Concern.Time)!.IsUnsure)
            yield return new("if it is time, and no dose or condition", ("time", time.Name));
        foreach (var offer in Families(survey).Concat(survey.ReadingOffers))
            yield return offer;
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
        if (!survey.Load.IsFamilyOpen || profile.Least < 0)
            yield break;
        if (survey.Columns.FirstOrDefault(column => column.Find(Concern.Event) is not null) is { } marks)
        {
            List<(string, object)> keys = [("family", Family.Cox), ("event", marks.Name)];
            keys.AddRange(
                survey
                    .Columns.Where(column => column.Find(Concern.Start) is not null)
                    .Select(start => ("start", (object)start.Name))
            );
            var isPlain = marks.Profile is { Least: 0, Most: 1 };
            keys.AddRange(isPlain ? [] : [("event-value", Offer.Plain(Sheet.TextOf(marks.Column, marks.Profile.Most)))]);
            yield return new(
                $"if the response is a time, and {marks.Shown} says whether it ends in the event{(isPlain ? "" : "; check which value does")}",
                [.. keys]
            );
            yield break;
        }

        if (survey.Kept.FirstOrDefault(column => AreTrials(column, survey.Response)) is { } trials)
        {
            yield return new(
                $"if the response is the successes among the trials in {trials.Shown}",
                ("family", Family.Binomial),
                ("trials", trials.Name)
            );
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

    // Counts that the response reaches but never passes, or of which it is a share; or that it never passes and a name calls trials.
    private static bool AreTrials(SurveyedColumn column, SurveyedColumn response)
    {
        if (
            column
            is not { Role: Role.Candidate, Typed.Kind: ColumnKind.Numbers, Profile: { Least: >= 0, Most: > 2, AllWhole: true } }
        )
        {
            return false;
        }

        var (values, trials) = (response.Column.Values, column.Column.Values);
        if (!response.Profile.AllWhole)
        {
            return BinomialResponse.Successes(values, trials) is not null
                && (column.Profile.Least * ColumnProfile.Step(values)) < 0.25;
        }

        return !values.Where((count, row) => count > trials[row]).Any()
            && (
                values.Where((count, row) => count > 0 && count == trials[row]).Count() >= 3
                || ColumnNames.Says(column.Name, "n trials total size tested attempts")
            );
    }
}
