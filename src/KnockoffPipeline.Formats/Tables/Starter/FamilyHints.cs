using System.Text.RegularExpressions;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A family that may suit the response better than a straight line, with the keys that would choose it.</summary>
internal sealed record FamilyHint(string Why, params string[] Keys);

/// <summary>Points out counts, ordered scales, and a time with its event. Only the user can tell that they are such.</summary>
internal static partial class FamilyHints
{
    private const int MostSteps = 11;
    private const int FewestAtEnd = 5;

    public static IEnumerable<FamilyHint> For(TableSurvey survey)
    {
        var (profile, values) = (survey.Response.Profile, survey.Response.Column.Values);
        if (survey.Load is not { Family: Family.Gaussian, IsFamilyGiven: false, Crossed.Count: 0 } || profile.Least < 0)
            yield break;
        if (EventColumnOf(survey) is { } marks)
        {
            var recoding = marks.Profile is { Least: 0, Most: 1 } ? "" : "; recode it as 1 or 0 first";
            yield return new FamilyHint(
                $"if the response is a time, and {marks.Shown} says whether it ends in the event{recoding}",
                "family: cox",
                $"event: {YamlText.Value(marks.Name)}"
            );
            yield break;
        }

        if (!profile.AllWhole)
            yield break;
        var steps = profile.Distinct(MostSteps);
        if (steps <= MostSteps && steps == profile.Most - profile.Least + 1)
            yield return new FamilyHint($"if the response's {steps} values are the steps of a scale", "family: ordinal");

        // Counts come near zero and have a long tail. Measurements in whole units seldom do both.
        var mean = values.Where(double.IsFinite).Average();
        if (
            (profile.Least == 0 || (steps > MostSteps && profile.Least <= mean / 4))
            && mean < profile.Least + (0.4 * (profile.Most - profile.Least))
        )
        {
            yield return new FamilyHint(
                "if the response counts events; 'exposure' names the time or size at risk",
                "family: poisson"
            );
        }
    }

    /// <summary>The predictor that seems to say where the response, a time, is censored, if the pipeline names no family.</summary>
    public static SurveyedColumn? EventColumnOf(TableSurvey survey)
    {
        var response = survey.Response;
        var mayBeTime =
            survey.Load is { Family: Family.Gaussian, IsFamilyGiven: false }
            && response.Profile.Least >= 0
            && response.Profile.Distinct(MostSteps) > MostSteps
            && (TimeName().IsMatch(response.Name) || response.Column.Values.AsSpan().Count(response.Profile.Most) >= FewestAtEnd);
        return mayBeTime
            ? survey.Kept.FirstOrDefault(column => column.Role == Role.Candidate && MarksEvents(column, response))
            : null;
    }

    // By its name, or because all of the many rows that last to the end of the study have the same value.
    private static bool MarksEvents(SurveyedColumn column, SurveyedColumn response)
    {
        if (column.Profile.Distinct(2) != 2)
            return false;
        if (EventName().IsMatch(column.Name) && TimeName().IsMatch(response.Name))
            return true;
        var times = response.Column.Values;
        var marks = column.Column.Values;
        var atEnd = marks.Where((_, row) => times[row] == response.Profile.Most).ToList();
        var share = (double)marks.Count(mark => mark == column.Profile.Least) / column.Profile.Filled;
        return atEnd.TrueForAll(mark => mark == column.Profile.Least) && Math.Pow(share, atEnd.Count) < 1e-4;
    }

    [GeneratedRegex(
        "^(f|fu|vital|surv|os|pfs)?[ _.]?stat(us)?$|event|died|dead|death|cens|fail|relapse|recur|^delta$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex EventName();

    [GeneratedRegex("time|surv|dur|follow|days|weeks|months|years|^(t|y|os|pfs|dfs|fu)$", RegexOptions.IgnoreCase)]
    private static partial Regex TimeName();
}
