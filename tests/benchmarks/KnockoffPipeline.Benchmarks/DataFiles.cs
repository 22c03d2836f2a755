using System.Globalization;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Benchmarks;

internal static class DataFiles
{
    /// <summary>
    /// Writes a CSV file with six decimals. Neighbouring predictors have the correlation 0.5, and every fifth of the first
    /// fifty has an effect. Clusters of one row get no cluster column.
    /// </summary>
    public static void Write(string path, int clusters, int size, int predictors)
    {
        var rng = new Rng(1);
        using var file = new StreamWriter(path);
        file.WriteLine((size > 1 ? "cluster,y," : "y,") + string.Join(',', Enumerable.Range(1, predictors).Select(j => $"X{j}")));
        double[] centres = new double[predictors],
            x = new double[predictors];
        for (var cluster = 1; cluster <= clusters; cluster++)
        {
            rng.FillNormal(centres);
            var intercept = rng.NextNormal();
            for (var row = 0; row < size; row++)
            {
                for (var j = 0; j < predictors; j++)
                    x[j] = (j > 0 ? 0.5 * x[j - 1] : 0) + 0.6 * (centres[j] + rng.NextNormal());
                var y = intercept + rng.NextNormal() + 0.1 * x.Take(50).Where((_, j) => j % 5 == 0).Sum();
                file.Write(size > 1 ? $"{cluster}," : "");
                file.WriteLine(
                    string.Join(',', x.Prepend(y).Select(value => value.ToString("F6", CultureInfo.InvariantCulture)))
                );
            }
        }
    }
}
