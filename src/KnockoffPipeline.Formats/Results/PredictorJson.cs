namespace KnockoffPipeline.Formats;

/// <summary>predictor.json, from which <c>knockoff predict</c> works.</summary>
internal static class PredictorJson
{
    public const string FileName = "predictor.json";
    private const int Format = 1;

    /// <summary>Without a refit it has no steps, and still replaces that of an earlier run.</summary>
    public static (string Name, Action<Stream> Write) For(RunResult run)
    {
        var predictor = run.Refit?.Predictor?.Invoke() ?? new Predictor(run.Data.Family, [], [], []);
        return (FileName, stream => JsonOutput.Write(stream, Format, predictor, isIndented: false));
    }

    public static Predictor Read(string folder)
    {
        var path = Path.Combine(folder, FileName);
        if (!File.Exists(path))
        {
            throw new InputException(
                File.Exists(Path.Combine(folder, RunJson.FileName))
                    ? $"'{folder}' has no {FileName}, which earlier versions did not write. Run the analysis again."
                    : $"'{folder}' holds no results. Name the folder that 'knockoff run' wrote."
            );
        }

        var predictor = JsonInput.Read(path, Format, ResultJson.Stored.Predictor);
        if (predictor.Steps.Count == 0)
            throw new InputException($"No model was refitted in '{folder}', so nothing can be predicted. Its report says why.");
        return HangsTogether(predictor)
            ? predictor
            : throw new InputException(
                $"{path} is damaged: its parts do not fit together. Restore the file, or run the analysis again."
            );
    }

    private static bool HangsTogether(Predictor whole) =>
        whole.Steps.Count >= 2
        && whole.Categories.Count == (whole.Family == Family.Ordinal ? whole.Thresholds.Count + 1 : 0)
        && (whole.Features is not { Transform: not Transform.None } scale || scale.Needed.All(one => one.Values.Count > 0))
        && whole.Inputs.All(input => input.Labels.Count == input.Values.Count)
        && whole
            .Groupings.Index()
            .All(one => one.Item.Outer is null || (one.Item.Outer < one.Index && one.Item.Holders.Count == one.Item.Units.Count))
        && whole.Steps.Index().All(one => one.Item.Of.All(place => place < one.Index) && IsComplete(whole, one.Item));

    private static bool IsComplete(Predictor whole, PredictorStep step) =>
        (step.Operation, step.Of.Count) switch
        {
            (Operation.Input, 0) => step.Index < whole.Inputs.Count,
            (Operation.Is, 1) => step.Values.Count == 1,
            (Operation.Log, 1) or (Operation.Product, 2) => true,
            (Operation.Spline, 1) => step.Index < step.Values.Count - 1,
            (Operation.Sum, var parts) => step.Values.Count == parts + 1,
            (Operation.ByUnit, 1) => step.Values.Count == whole.Groupings.ElementAtOrDefault(step.Index)?.Units.Count,
            _ => false,
        };
}
