using System.Globalization;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Plugins.Script;

/// <summary>The lines that pass between the host and a script, as docs/script-selector.md describes them.</summary>
internal static class Protocol
{
    public const string Greeting = "knockoff-script";
    public const string Version = "1";
    public const string Answer = "W";
    public const string Warning = "knockoff-warning";

    /// <summary>Splits a line into its first word and the rest.</summary>
    public static (string Word, string Text) Parse(string line) =>
        line.Trim().Split([' ', '\t'], 2) is [var word, var text] ? (word, text.Trim()) : (line.Trim(), "");

    public static void WriteDraw(
        TextWriter to,
        IReadOnlyList<Variable> variables,
        KnockoffPairs pairs,
        Response response,
        int seed
    )
    {
        var rows = response.Values.Length;
        var kind = response.Kind == ResponseKind.Binary ? "binary" : "numeric";
        to.Write(FormattableString.Invariant($"draw {rows} {pairs.First.Length} {response.Covariates.Length} {seed} {kind}\n"));
        double[][] lines =
        [
            [.. variables.Select(variable => (double)variable.Width)],
            response.Values,
            response.Weights ?? [.. Enumerable.Repeat(1.0, rows)],
            .. response.Covariates,
            .. pairs.First,
            .. pairs.Second,
        ];
        foreach (var line in lines)
            WriteNumbers(to, line);
        to.Flush();
    }

    /// <exception cref="InvalidDataException">The answer is not one finite number for each variable.</exception>
    public static double[] ReadScores(string answer, IReadOnlyList<Variable> variables)
    {
        var words = answer.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        if (words.Length != variables.Count)
        {
            throw new InvalidDataException(
                $"answered with {words.Length} values of W for {variables.Count} variables. A factor gets one W."
            );
        }

        return
        [
            .. words.Select(
                (word, v) =>
                    double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var score)
                    && double.IsFinite(score)
                        ? score
                        : throw new InvalidDataException(
                            $"answered '{word}' for '{variables[v].Name}'. Each W must be a finite number."
                        )
            ),
        ];
    }

    private static void WriteNumbers(TextWriter to, double[] values)
    {
        Span<char> digits = stackalloc char[32];
        for (var i = 0; i < values.Length; i++)
        {
            values[i].TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
            to.Write(digits[..length]);
            to.Write(i + 1 < values.Length ? ' ' : '\n');
        }
    }
}
