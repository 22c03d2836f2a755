using System.Globalization;

namespace KnockoffPipeline.Benchmarks;

/// <summary>Prints the rows of a Markdown table of ratios.</summary>
internal static class Rows
{
    public static void Header() => Console.WriteLine("| Work | Ours | Yardstick | Ratio | Target |\n|---|--:|--:|--:|---|");

    public static void Faster(string work, double ours, double yardstick, double target) =>
        Row(work, ours, yardstick, "s", $"{yardstick / ours:0.00}× faster", $"at least {target}×", yardstick / ours >= target);

    public static void AtMost(string work, double ours, double yardstick, double? target, string unit = "s") =>
        Row(
            work,
            ours,
            yardstick,
            unit,
            $"{ours / yardstick:0.00}×",
            target is null ? "" : $"at most {target}×",
            !(ours / yardstick > target)
        );

    private static void Row(string work, double ours, double yardstick, string unit, string ratio, string target, bool isMet)
    {
        string Amount(double value) => value.ToString(value >= 100 ? "0" : "G3", CultureInfo.InvariantCulture) + " " + unit;
        Console.WriteLine($"| {work} | {Amount(ours)} | {Amount(yardstick)} | {ratio} | {target}{(isMet ? "" : ", missed")} |");
    }
}
