using System.CommandLine;

namespace KnockoffPipeline.Cli;

/// <summary>The options that several commands share.</summary>
internal static class CommonOptions
{
    public static Option<string?> Out() =>
        new("--out") { Description = "The folder for the results [default: results/NAME, after the YAML file].", HelpName = "DIR" };

    /// <summary>The value of <see cref="Out"/>, or its default for a YAML file.</summary>
    public static string OutFolder(string? given, string yamlPath) =>
        given ?? Path.Combine("results", Path.GetFileNameWithoutExtension(yamlPath));

    public static Option<long?> Seed() => new("--seed") { Description = "Overrides the seed in the YAML file.", HelpName = "N" };

    public static Option<int?> Threads() =>
        Positive("--threads", "The number of threads; results do not depend on it [default: all processors].");

    public static Option<string[]> Plugins() =>
        new("--plugins") { Description = "A further folder of plugins; may be repeated.", HelpName = "DIR" };

    /// <summary>An option that takes a whole number of at least 1.</summary>
    public static Option<int?> Positive(string name, string description)
    {
        var option = new Option<int?>(name) { Description = description, HelpName = "N" };
        option.CustomParser = result =>
        {
            if (int.TryParse(result.Tokens[0].Value, out var value) && value > 0)
                return value;
            result.AddError($"{name} takes a whole number of at least 1, not '{result.Tokens[0].Value}'.");
            return null;
        };
        return option;
    }
}
