// Written against release 0.1.0. It must compile unchanged, and print output.txt.
using Deedle;

namespace KnockoffPipeline.Stored;

internal static class LibraryProgram
{
    private const string Pipeline = """
        load: {cluster: id, response: y, predictors: [x1, x2, x3, treated, shift, z1, z2]}
        decompose: {errors: independent}
        knockoffs: {generator: fixed-x, draws: 21}
        select: {selector: lasso}
        """;

    public static void Run(string data, string folder, TextWriter output)
    {
        var frame = Frame.ReadCsv(data, inferTypes: false);
        KnockoffResult result = Knockoffs.Run(Pipeline, frame, threads: 1, cancellation: CancellationToken.None);
        foreach (KnockoffLevel level in result.Levels)
        {
            KnockoffLevelKind kind = level.Kind;
            output.WriteLine(
                $"{kind} ({(int)kind}): guaranteed {level.Guarantee is not null}, empty {level.WhyEmpty is not null}"
            );
            foreach (KnockoffVariable variable in level.Variables)
            {
                output.WriteLine(
                    $"  {variable.Name} {variable.Selected} {Math.Round(21 * variable.Frequency)} {variable.Borderline}"
                );
            }
        }

        result.Save(folder);
        foreach (var file in new[] { "result.json", "selection.csv", "pipeline.yaml", "report.html" })
            output.WriteLine($"{file} {File.Exists(Path.Combine(folder, file))}");

        try
        {
            IReadOnlyList<string> warnings = Knockoffs.Run("load: {response: absent}", frame).Warnings;
            output.WriteLine(warnings.Count);
        }
        catch (Exception failure) when (failure is KnockoffInputException or KnockoffPluginException)
        {
            output.WriteLine(failure.GetType().Name);
        }
    }
}
