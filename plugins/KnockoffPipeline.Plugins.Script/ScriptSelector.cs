using System.Collections.Concurrent;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Plugins.Script;

/// <summary>Hands each draw to a long-lived script. There is one process for each thread that needs one.</summary>
internal sealed class ScriptSelector : IRowSelector, IDisposable
{
    private readonly ConcurrentDictionary<string, ConcurrentStack<Child>> idle = new();

    public PluginInfo Info { get; } =
        new("script", "Your own statistic, computed by an R or Python script.")
        {
            Options =
            [
                PluginOption.File("file", "The script. It runs with your rights."),
                PluginOption.Text("interpreter", "", "The program that runs it; if empty, Rscript for .R and python3 for .py."),
                PluginOption.Number(
                    "timeout",
                    120,
                    0.1,
                    604_800,
                    "The seconds that one draw may take, starting the script included."
                ),
            ],
        };

    public double[] Score(Design design, double[][] knockoffs, Response response, PluginContext context)
    {
        var file = context.Options.Text("file");
        if (!File.Exists(file))
            throw new UnsuitableInputException($"The script {file} does not exist.");
        var interpreter = context.Options.Text("interpreter") is { Length: > 0 } given ? given : InterpreterFor(file);
        var limit = TimeSpan.FromSeconds(context.Options.Number("timeout"));
        var pairs = new KnockoffPairs(design, knockoffs);
        var seed = context.Random.NextIndex(int.MaxValue);

        var pool = idle.GetOrAdd($"{interpreter}\0{file}", _ => new());
        var child = pool.TryPop(out var waiting) ? waiting : new Child(interpreter, file);
        try
        {
            var answer = child.Ask(to => Protocol.WriteDraw(to, design.Variables, pairs, response, seed), limit, context);
            var w = pairs.Restore(Protocol.ReadScores(answer, design.Variables));
            pool.Push(child);
            return w;
        }
        catch (Exception failure)
        {
            child.Dispose();
            if (failure is not InvalidDataException)
                throw;
            var output = child.LastOutput.Count > 0 ? $" Its last output:\n  {string.Join("\n  ", child.LastOutput)}" : "";
            throw new InvalidDataException($"The script {file} {failure.Message}{output}");
        }
    }

    /// <summary>Ends the scripts.</summary>
    public void Dispose()
    {
        foreach (var (_, pool) in idle)
        {
            while (pool.TryPop(out var child))
            {
                using (child)
                    child.Dismiss();
            }
        }
    }

    private static string InterpreterFor(string file) =>
        Path.GetExtension(file).ToUpperInvariant() switch
        {
            ".R" => "Rscript",
            ".PY" => OperatingSystem.IsWindows() ? "python" : "python3",
            _ => throw new UnsuitableInputException(
                $"The script {file} ends in neither .R nor .py. Set the option 'interpreter'."
            ),
        };
}
