using System.CommandLine;
using System.Numerics;

namespace KnockoffPipeline.Cli;

/// <summary>The options that several commands share.</summary>
internal static class CommonOptions
{
    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    public static Argument<string> StudyFile() => new("STUDY.yaml") { Description = "The study's scenarios and methods." };

    public static Option<string?> Out() =>
        new("--out")
        {
            Description = "The folder for the results [default: results/NAME, after the YAML file].",
            HelpName = "DIR",
        };

    /// <summary>The value of <see cref="Out"/>, or its default for a YAML file.</summary>
    public static string OutFolder(string? given, string yamlPath) =>
        given ?? Path.Combine("results", Path.GetFileNameWithoutExtension(yamlPath));

    public static Option<long?> Seed() =>
        Whole<long>(
            "--seed",
            "Overrides the seed in the YAML file.",
            -999_999_999_999_999,
            999_999_999_999_999,
            "of up to 15 digits"
        );

    public static Option<int?> Threads() =>
        Positive("--threads", "The number of threads; results do not depend on it [default: all processors].");

    public static Option<string[]> Plugins() =>
        new("--plugins") { Description = "A further folder of plugins; may be repeated.", HelpName = "DIR" };

    public static Option<int?> Positive(string name, string description) =>
        Whole(name, description, 1, 10_000_000, "from 1 to 10,000,000");

    private static Option<T?> Whole<T>(string name, string description, T least, T most, string range)
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                if (T.TryParse(result.Tokens[0].Value, null, out var value) && value >= least && value <= most)
                    return value;
                result.AddError($"{name} takes a whole number {range}, not '{result.Tokens[0].Value}'.");
                return null;
            },
        };
}
