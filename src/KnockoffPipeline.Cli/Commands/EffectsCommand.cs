using System.CommandLine;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff effects DIR</c>: the stored effects, with intervals at any level.</summary>
internal static class EffectsCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder that 'knockoff run' wrote." };
        var level = new Option<string>("--level")
        {
            Description = "Of the intervals.",
            HelpName = "SHARE",
            DefaultValueFactory = _ => "0.95",
        };
        var refit = new Option<bool>("--refit")
        {
            Description = "The refit's coefficients, whose intervals do not allow for the selection.",
        };
        return new Command("effects", "Print the selected effects and their intervals as CSV, on the link's scale.")
        {
            folder,
            level,
            refit,
        }.Does(
            (parsed, _) =>
            {
                var (given, path) = (
                    parsed.GetRequiredValue(level),
                    Path.Combine(parsed.GetRequiredValue(folder), RunJson.FileName)
                );
                if (NumberText.ValueOf(given) is not ({ } share and > 0 and < 1))
                    throw new InputException($"--level takes a number between 0 and 1, such as 0.9, not '{given}'.");
                if (!File.Exists(path))
                    throw new InputException($"There is no {path}. Name the folder that 'knockoff run' wrote.");
                var run = RunJson.Read(path);
                var rows = (parsed.GetValue(refit) ? OfRefit(run, share) : OfSelection(run, share)).ToList();
                Console.Out.Write("level,variable,name,contrast,estimate,se,corrected,low,high\n");
                foreach (var cells in rows)
                    Console.Out.Write(CsvText.Line(cells.Select(cell => cell is string text ? Terminal.Safe(text) : cell)));
                return ExitStatus.Done;
            }
        );
    }

    // A variable without an estimate has a row too.
    private static IEnumerable<object?[]> OfSelection(RunResult run, double share)
    {
        foreach (var (level, variable) in ResultFiles.SelectionRows(run).Where(row => row.Variable.Selected))
        {
            foreach (var effect in variable.Effects.DefaultIfEmpty())
            {
                var ends = effect is { Cutoffs: not null, Se: > 0 } ? Effects.interval(effect, share) : null;
                yield return
                [
                    level.Name,
                    variable.Name,
                    effect?.Name ?? variable.Name,
                    effect?.Contrast,
                    effect?.Estimate,
                    effect?.Se,
                    effect?.Corrected,
                    ends?.Item1,
                    ends?.Item2,
                ];
            }
        }
    }

    private static IEnumerable<object?[]> OfRefit(RunResult run, double share)
    {
        foreach (var term in run.Refit?.Terms ?? [])
        {
            if (term.Freedom is not [var modelled and > 0, var robust and > 0])
            {
                throw new InputException(
                    "These results are of an earlier version, which kept too little for other intervals. Run the analysis again."
                );
            }
            var reach = Math.Max(term.Se * Tails.Reach(modelled, share), term.RobustSe * Tails.Reach(robust, share));
            yield return
            [
                term.Level.Name,
                term.Variable,
                term.Name,
                term.Contrast,
                term.Estimate,
                term.Se,
                null,
                term.Estimate - reach,
                term.Estimate + reach,
            ];
        }
    }
}
