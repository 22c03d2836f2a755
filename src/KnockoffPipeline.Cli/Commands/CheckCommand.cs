using System.CommandLine;
using KnockoffPipeline.Core;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Cli;

internal static class CheckCommand
{
    private const int UsualRuns = 100;

    public static Command Create()
    {
        var options = new PipelineOptions();
        var runs = CommonOptions.Positive("--runs", $"How many sets of decoys to try [default: {UsualRuns}].");
        var command = options.Command(
            "check",
            "Add decoy predictors that cannot matter, and count how many the pipeline selects.",
            runs
        );
        return command.Does(
            (parsed, cancellation) =>
            {
                var execution = options.Execution(parsed, cancellation);
                using var analysis = options.Open(options.Document(parsed), parsed, execution);
                foreach (var warning in analysis.Warnings)
                    Terminal.Warn(warning);
                var count = parsed.GetValue(runs) ?? UsualRuns;
                Show(
                    ProgressLine.While(progress => analysis.CheckWithDecoys(count, execution with { Progress = progress })),
                    count
                );
                return ExitStatus.Done;
            }
        );
    }

    private static void Show(DecoyVerdict[] verdicts, int runs)
    {
        var table = new TextTable("level", "method", "decoys", "selected a run", "measured", "target allows", "verdict")
        {
            RightAligned = [2],
        };
        foreach (var verdict in verdicts)
        {
            var (level, method) = (verdict.Example.Name.Name, verdict.Example.Method);
            if (method is null || verdict.Offered == 0)
            {
                table.Add(
                    level,
                    "",
                    "0",
                    "",
                    "",
                    "",
                    $"not checked. {(method is null ? verdict.Example.WhyEmpty : "Every decoy is a copy of a predictor.")}"
                );
                continue;
            }

            var control = verdict.Example.Control;
            var rate = control.Kind switch
            {
                ControlKind.Fdr => "FDR",
                ControlKind.Kfwer => $"{control.K}-FWER",
                _ => "PFER",
            };
            var name = method.Generator is null ? method.Selector : $"{method.Generator} + {method.Selector}";
            table.Add(
                level,
                name,
                $"{verdict.Offered}",
                Text(verdict.Selected),
                $"{rate} {Text(verdict.Rate)}",
                $"{control.Target}",
                Judgement(verdict)
            );
        }

        Console.Out.Write($"Decoy check over {Words.count(runs, "run")}; ± is one standard error.\n\n{table}\n");
        Console.Out.WriteLine(
            verdicts.Any(IsAbove)
                ? "The pipeline selects more decoys than its target allows, so do not rely on its bound for these data.\n"
                    + "Try the default method, and adjust for time if predictors and response share a trend."
                : "No level is clearly above its target. Only decoys are counted, so this supports the bound but does not prove it."
        );
    }

    private static bool IsAbove(DecoyVerdict verdict) =>
        verdict.Rate.Mean - 2 * (verdict.Rate.Se ?? 0) > verdict.Example.Control.Target;

    private static string Judgement(DecoyVerdict verdict) =>
        IsAbove(verdict) ? "ABOVE THE TARGET"
        : verdict.Rate.Mean > verdict.Example.Control.Target ? "unclear; use more --runs"
        : "within the target";

    private static string Text(Estimate estimate) =>
        estimate.Se is { } se ? $"{estimate.Mean:0.00} ± {se:0.00}" : $"{estimate.Mean:0.00}";
}
