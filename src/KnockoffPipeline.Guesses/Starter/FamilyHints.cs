using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>A family that may suit the response better than a straight line, with the keys that would choose it.</summary>
internal sealed record FamilyHint(string Why, params string[] Keys);

/// <summary>Points out counts, ordered scales, and a time with its event. Only the user can tell that they are such.</summary>
internal static class FamilyHints
{
    private const int MostSteps = 11;

    public static IEnumerable<FamilyHint> For(TableSurvey survey)
    {
        var (profile, values) = (survey.Response.Profile, survey.Response.Column.Values);
        if (survey.Load is not { Family: Family.Gaussian, IsFamilyGiven: false, Crossed.Count: 0 } || profile.Least < 0)
            yield break;
        if (survey.Columns.FirstOrDefault(column => column.Find(Concern.Event) is not null) is { } marks)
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
}
