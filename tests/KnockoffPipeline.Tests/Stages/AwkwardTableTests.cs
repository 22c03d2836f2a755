using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Tests;

/// <summary>A property over random tiny tables and random settings: each gives a whole result or a message, and nothing else.</summary>
public class AwkwardTableTests
{
    private static readonly string[] Methods =
    [
        "knockoffs: {draws: 3}",
        "knockoffs: {draws: 1}, select: {control: {fdr: 0.5}}",
        "knockoffs: {draws: 4, options: {s: sdp}}, select: {control: {fdr: 0.3}}",
        "knockoffs: {draws: 2}, select: {selector: mlr, control: {kfwer: {alpha: 0.2}}}",
        "knockoffs: {draws: 2, options: {s: equi}}, select: {selector: lasso-entry}",
        "knockoffs: {generator: fixed-x, draws: 2}, select: {selector: lasso-cv, options: {lambdas: 20}}",
        "knockoffs: {generator: gaussian, draws: 2}, select: {selector: lasso}",
        "knockoffs: {generator: sequential, draws: 1}, select: {options: {lambdas: 20}}",
        "knockoffs: {draws: 1}, select: {selector: forest, options: {trees: 10}}",
        "select: {selector: elastic-net, options: {lambdas: 20}}",
    ];

    private static readonly string[] Splits =
    [
        "",
        "",
        "weights: size",
        "errors: robust",
        "means: false",
        "by: none",
        "by: none, means: false",
    ];

    [Fact]
    public void Any_table_gives_a_result_with_a_report_or_is_refused_in_words()
    {
        var faults = new List<string>();
        var analysed = 0;
        for (ulong seed = 0; seed < 600; seed++)
        {
            try
            {
                analysed += Analyse(new Rng(seed)) ? 1 : 0;
            }
            catch (Exception failure) when (failure.GetBaseException() is not InputException)
            {
                faults.Add($"Seed {seed}: {failure.GetBaseException()}");
            }
            catch (Exception)
            {
                // A refusal is one of the two right outcomes.
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.InRange(analysed, 200, 600);
    }

    // Whether any level got as far as its draws.
    private static bool Analyse(Rng rng)
    {
        var missing = rng.NextCoin() ? "missing: impute, imputations: 2" : "missing: drop";
        var settings = Stages.Settings($"{Pick(rng, Methods)}, decompose: {{{Pick(rng, Splits)}}}, load: {{{missing}}}");

        var result = new Analysis(Bundled.Catalog, settings, new LoadedTable(RandomTable(rng), null, [], [])).Run(
            new Execution(1)
        );

        Assert.All(result.Levels, level => Assert.Equal(level.Selected().Length == 0, level.WhyEmpty is not null));
        Assert.All(result.Levels.Frequencies(), frequency => Assert.InRange(frequency, 0, 1));
        Assert.All(ResultFiles.ForRun(result).Concat(RunReport.Render(result)), file => Assert.DoesNotContain("NaN", file.Text));
        return result.Levels.Any(level => level.Method is not null);
    }

    private static T Pick<T>(Rng rng, params T[] choices) => choices[rng.NextIndex(choices.Length)];

    private static Table RandomTable(Rng rng)
    {
        var (clusters, largest) = (Pick(rng, 1, 2, 3, 6, 12, 12, 30, 30), Pick(rng, 1, 2, 5, 12));
        int[] ofRow = [.. Enumerable.Range(0, clusters).SelectMany(j => Enumerable.Repeat(j, 1 + rng.NextIndex(largest)))];
        var columns = new List<Column>();
        var count = 2 + rng.NextIndex(Pick(rng, 3, 8, 16));
        while (columns.Count < count)
            columns.Add(RandomColumn(rng, ofRow, columns));
        var adjusted = rng.NextIndex(Math.Min(3, columns.Count - 1));
        var cluster = new Column("id", [.. ofRow.Select(j => (double)j)], [.. Enumerable.Range(0, clusters).Select(j => $"{j}")]);
        return new Table(
            rng.NextIndex(5) == 0 ? null : cluster,
            columns[0],
            columns[(1 + adjusted)..],
            columns[1..(1 + adjusted)]
        );
    }

    private static Column RandomColumn(Rng rng, int[] ofRow, List<Column> earlier)
    {
        var name = $"c{earlier.Count}";
        var (latent, isLevel2) = (rng.NormalMatrix(ofRow.Length, 1)[0], rng.NextIndex(3) == 0);
        var normal = new Column(name, isLevel2 ? Matrices.Pick(latent, ofRow) : latent);
        var (scale, source) = (Pick(rng, 1e-9, 1, 1e12), earlier.Count == 0 ? normal : Pick(rng, [.. earlier]));
        var column = rng.NextIndex(earlier.Count == 0 ? 4 : 9) switch
        {
            0 or 1 => normal.Map((z, _) => scale * (z + 100)),
            2 => normal.Map((z, _) => z > 0 ? 1 : 0),
            3 => normal.Map((z, _) => z > 1.3 ? 1 : 0),
            4 or 5 => normal.Map((z, _) => Math.Clamp(Math.Floor(z + 2), 0, 3)) with { Categories = ["a", "b", "c", "d"] },
            6 => source with { Name = name },
            7 => normal.Map((z, row) => source.Values[row] + Pick(rng, 1e-8, 1e-4) * z),
            _ => normal.Map((_, _) => 0.1),
        };
        var gaps = rng.NextIndex(8) == 0 ? 0.2 : 0;
        return column.Map((value, _) => rng.NextUniform() < gaps ? double.NaN : value);
    }
}
