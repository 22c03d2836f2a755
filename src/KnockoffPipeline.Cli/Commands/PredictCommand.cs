using System.CommandLine;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff predict DIR DATA</c>.</summary>
internal static class PredictCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder that 'knockoff run' wrote." };
        var data = new Argument<string>("DATA") { Description = "The rows to predict, in any format that 'run' reads." };
        var isFixed = new Option<bool>("--fixed") { Description = "Leave out the random effects, as for units that are new." };
        var features = new Option<string?>("--features")
        {
            Description = "Their table of features, if the model has any.",
            HelpName = "FILE",
        };
        var frame = new Option<string?>("--frame")
        {
            Description = "For the R and Python packages: write both parts of the linear predictor to this file.",
            HelpName = "FILE",
        };
        var command = new Command("predict", "Print the refit's prediction for each row of a table, as CSV.")
        {
            folder,
            data,
            features,
            isFixed,
            frame,
        };
        return command.Does(
            (parsed, cancellation) =>
            {
                Terminal.Syntax ??= new OptionSyntax();
                var (predictor, warnings) = (PredictorJson.Read(parsed.GetRequiredValue(folder)), new List<string>());
                var rows = NewData.Read(
                    parsed.GetRequiredValue(data),
                    parsed.GetValue(features),
                    predictor,
                    warnings,
                    cancellation
                );
                var (fixedPart, random) = Predict.linear(predictor, rows);
                if (parsed.GetValue(frame) is { } path)
                {
                    FrameFile.Write(path, [new Column("fixed", fixedPart), new Column("random", random)]);
                    return ExitStatus.Done;
                }

                double[] link = parsed.GetValue(isFixed)
                    ? fixedPart
                    : [.. fixedPart.Zip(random, (first, second) => first + second)];
                Print([new Column("link", link), .. Predict.response(predictor, link)]);
                foreach (var warning in warnings.Concat(Remarks(predictor, rows, link)))
                    Terminal.Warn(warning);
                return ExitStatus.Done;
            }
        );
    }

    private static void Print(Column[] columns)
    {
        using var output = new StreamWriter(Console.OpenStandardOutput());
        output.Write(CsvText.Line(["row", .. columns.Select(column => Terminal.Safe(column.Name))]));
        var all = Array.ConvertAll(columns, column => column.Values);
        for (var row = 0; row < all[0].Length; row++)
        {
            output.Write(
                CsvText.Line([row + 1, .. all.Select(values => double.IsNaN(values[row]) ? null : (object)values[row])])
            );
        }
    }

    private static IEnumerable<string> Remarks(Predictor predictor, NewRows rows, double[] link)
    {
        foreach (var (grouping, units) in predictor.Groupings.Zip(rows.Units))
        {
            if (units.Count(unit => unit >= grouping.Units.Count) is > 0 and var count)
                yield return $"New units of '{grouping.Name}', in {Words.count(count, "row")}, have their own rows' means and no random effect.";
        }

        if (link.Count(double.IsNaN) is > 0 and var gaps)
            yield return $"There is no prediction for {Words.count(gaps, "row")}, where a value is missing.";
    }
}
