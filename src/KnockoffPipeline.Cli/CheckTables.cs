using KnockoffPipeline.Core;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Cli;

/// <summary>What <c>knockoff check</c> prints.</summary>
internal static class CheckTables
{
    private const int MostNamed = 12;

    /// <param name="decoys">A verdict for each level.</param>
    /// <param name="planted">One for each level that could take effects.</param>
    /// <param name="runs">Of each check.</param>
    /// <param name="family">Of the response.</param>
    public static string Text(DecoyVerdict[] decoys, PlantedVerdict[] planted, int runs, Family family)
    {
        var (source, scale) =
            family == Family.Gaussian
                ? ("", "the response")
                : (" The response is drawn from the model, so this cannot show that the model is wrong.", "the linear predictor");
        var cap = planted.Any(verdict => verdict.Example.Fit?.Method == Fitting.ScaledLasso)
            ? $" (at most {Core.Planted.mostIfWide} where candidates are many)"
            : "";
        var isAbove =
            decoys.Any(verdict => IsAbove(verdict.Example, verdict.Rate))
            || planted.Any(verdict => IsAbove(verdict.Example, verdict.Rate));
        return $"Decoy check over {Words.count(runs, "run")}; ± is one standard error.\n\n{Decoys(decoys)}\n"
            + (
                planted.Length == 0
                    ? "No level has residuals enough to plant effects in.\n\n"
                    : $"Effects planted in a third of the variables{cap}, over {Words.count(runs, "run")}.{source}\n\n{Planted(planted)}\n{Sizes(planted, scale)}"
            )
            + (
                isAbove
                    ? "The pipeline makes more false selections than its target allows, so do not rely on its bound for these data.\n"
                        + "Try the default method, and name the time and every grouping under 'load'.\n"
                    : "No level is clearly above its target. That supports the bound, but does not prove it.\n"
            );
    }

    private static TextTable Decoys(DecoyVerdict[] verdicts)
    {
        var table = new TextTable("level", "method", "decoys", "selected a run", "measured", "target allows", "verdict")
        {
            RightAligned = [2],
        };
        foreach (var verdict in verdicts)
        {
            var level = verdict.Example;
            string[] cells =
                level.Method is null ? ["", "0", "", "", "", $"not checked. {level.WhyEmpty}"]
                : verdict.Offered == 0 ? ["", "0", "", "", "", "not checked. Every decoy is a copy of a predictor."]
                : [Name(level.Method), $"{verdict.Offered}", Text(verdict.Selected), .. Rate(level, verdict.Rate)];
            table.Add([level.Name.Name, .. cells]);
        }

        return table;
    }

    private static TextTable Planted(PlantedVerdict[] verdicts)
    {
        var table = new TextTable("level", "method", "found 4 times in 5", "measured", "target allows", "verdict");
        foreach (var verdict in verdicts)
        {
            var size = verdict.Findable is { } found ? $"{found:0.0}" : $"over {Core.Planted.sizes[^1]}";
            table.Add([
                verdict.Example.Name.Name,
                Name(verdict.Example.Method),
                $"{size} standard errors",
                .. Rate(verdict.Example, verdict.Rate),
            ]);
        }

        return table;
    }

    private static string Sizes(PlantedVerdict[] verdicts, string scale)
    {
        static string Line(PlantedVerdict verdict)
        {
            var sizes = verdict
                .StandardErrors.Select(term => $"{term.Item1} {Numbers.RoundedUp(term.Item2 * verdict.Findable!.Value)}")
                .ToList();
            var rest = sizes.Count > MostNamed ? $" and {sizes.Count - MostNamed} more" : "";
            return $"  {Terminal.Safe($"{verdict.Example.Name}: {string.Join(", ", sizes.Take(MostNamed))}{rest}")}\n";
        }

        var lines = verdicts
            .Where(verdict => verdict is { Findable: not null, StandardErrors.Length: > 0 })
            .Select(Line)
            .ToList();
        return lines.Count == 0
            ? ""
            : $"As a change in {scale} for one unit of a variable, that is about:\n{string.Concat(lines)}\n";
    }

    private static string Name(MethodUsed? method) =>
        method is { Generator: { } generator } ? $"{generator} + {method.Selector}" : method?.Selector ?? "";

    private static string[] Rate(LevelResult level, Estimate rate) =>
        [
            $"{RunWording.RateName(level.Control)} {Text(rate)}",
            Words.number(level.Control.Target),
            IsAbove(level, rate) ? "ABOVE THE TARGET"
            : rate.Mean > level.Control.Target ? "at the target, within error"
            : "within the target",
        ];

    private static bool IsAbove(LevelResult level, Estimate rate) => rate.Mean - 2 * (rate.Se ?? 0) > level.Control.Target;

    private static string Text(Estimate estimate) =>
        estimate.Se is { } se ? $"{estimate.Mean:0.00} ± {se:0.00}" : $"{estimate.Mean:0.00}";
}
