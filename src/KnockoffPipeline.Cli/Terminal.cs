using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary>Messages on standard error, and text that cannot steer the terminal.</summary>
internal static class Terminal
{
    /// <summary>How the caller writes settings; null for a pipeline. The R and Python packages say who they are.</summary>
    public static ISyntax? Syntax { get; set; } =
        Environment.GetEnvironmentVariable("KNOCKOFF_CALLER") switch
        {
            "r" => new RSyntax(),
            "python" => new PythonSyntax(),
            _ => null,
        };

    public static void Error(string message) => Console.Error.WriteLine($"error: {Safe(message.In(Syntax))}");

    public static void Warn(string message) => Console.Error.WriteLine($"warning: {Safe(message.In(Syntax))}");

    public static void Note(string message) => Console.Error.WriteLine(Safe(message));

    /// <summary>Spells out control characters and direction overrides, which users' names and labels may hold.</summary>
    public static string Safe(string text) =>
        text.Any(Steers)
            ? string.Concat(text.Select(letter => Steers(letter) ? $"\\u{(int)letter:x4}" : letter.ToString()))
            : text;

    private static bool Steers(char letter) =>
        char.IsControl(letter) || letter is (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
