using System.Globalization;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Cli;

/// <summary>A plugin's options as they are written on the command line.</summary>
internal static class OptionText
{
    /// <summary>The value that the text stands for; null if the option does not take it.</summary>
    public static object? Parse(PluginOption option, string text)
    {
        bool InBounds(double value) => double.IsFinite(value) && value >= option.Minimum && value <= option.Maximum;
        return option.Kind switch
        {
            OptionKind.WholeNumber when int.TryParse(text, CultureInfo.InvariantCulture, out var whole) && InBounds(whole) =>
                whole,
            OptionKind.Number
                when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    && InBounds(number) => number,
            OptionKind.Flag when bool.TryParse(text, out var flag) => flag,
            OptionKind.Choice when option.Choices.Contains(text) => text,
            OptionKind.File when File.Exists(text) => Path.GetFullPath(text),
            OptionKind.Text => text,
            _ => null,
        };
    }

    public static string Expected(PluginOption option) =>
        option.Kind switch
        {
            OptionKind.WholeNumber => FormattableString.Invariant($"a whole number from {option.Minimum} to {option.Maximum}"),
            OptionKind.Number => FormattableString.Invariant($"a number from {option.Minimum} to {option.Maximum}"),
            OptionKind.Flag => "true or false",
            OptionKind.Choice => string.Join(" | ", option.Choices),
            OptionKind.File => "a file that exists",
            _ => "text",
        };
}
